// The words that a column's type or its CHECKs allow, where they list them.
import { isUnusualWord } from '../meaning/columns/flags.js';
import type { Column } from '../schema/model.js';
import { distinct } from '../support/collections.js';
import { fromSqlValue } from './checks/column-value.js';
import { isMet, type Reader } from './checks/evaluation.js';
import { partsOf } from './checks/expression.js';
import { type CheckRule, constraintsOf, defaultValue } from './constraints.js';
import { observationsOf } from './observations.js';
import { toSqlValue } from './sql-value.js';
import { canHold, shapeOf } from './types/column-shapes.js';

const ownChecksOf = (column: Column): CheckRule[] =>
  constraintsOf(column.table).checks.filter(({ columns }) => columns.length === 1 && columns[0] === column);

/** False if a CHECK on this column alone is known to refuse the value. */
export function passesOwnChecks(column: Column, value: unknown): boolean {
  const reader: Reader = { exactClock: true, read: () => toSqlValue(column, value) };
  return ownChecksOf(column).every((check) => isMet(check, reader) !== false);
}

function textsIn(checks: readonly CheckRule[], column: Column): string[] {
  const texts = checks.flatMap(({ condition }) =>
    [...partsOf(condition)].flatMap((part) => (part.is === 'value' ? part.value : [])),
  );
  return distinct(texts.filter((text) => typeof text === 'string')).filter((text) => passesOwnChecks(column, text));
}

/** Undefined if the column takes other words too. */
export function closedValues(column: Column): readonly string[] | undefined {
  const shape = shapeOf(column);
  if (shape?.literals.length && !shape.isOpen) return shape.literals.map(String);
  if (column.type.values) return column.type.values;
  const texts = textsIn(ownChecksOf(column), column);
  // Tell a list from a pattern or a length: only a list refuses near misses of its words.
  const isList = texts.length > 0 && texts.every((text) => !passesOwnChecks(column, `${text}x`));
  return isList && !passesOwnChecks(column, 'x'.repeat(texts[0]!.length)) ? texts : undefined;
}

/** The default as a value of the column, if it is the same for every row. */
export function fixedDefault(column: Column): unknown {
  const { default: fallback, type } = column;
  if (fallback?.kind !== 'sql') return fallback?.kind === 'constant' ? (fallback.value ?? undefined) : undefined;
  return type.custom || fallback.gives ? undefined : fromSqlValue(column, defaultValue(column, Date.now));
}

/**
 * The values that the application's source has for the column, and its default. Undefined if they would all make a row
 * unusual.
 */
export function sourceValues(column: Column): readonly unknown[] | undefined {
  const found = observationsOf(column).source?.values ?? [];
  const fitting = found.filter((value) => canHold(column, value) && passesOwnChecks(column, value));
  const all = distinct([fixedDefault(column) ?? [], fitting].flat());
  return fitting.length > 0 && column.type.dimensions.length === 0 && !all.every(isUnusualWord) ? all : undefined;
}

/** The words that the column is known to take. */
export const listedValues = (column: Column): readonly string[] | undefined =>
  closedValues(column) ?? sourceValues(column)?.map(String);

/** As `listedValues`, or else the words that its type and any CHECK on it name, which need not be all. */
export function mentionedValues(column: Column): readonly string[] {
  const literals = shapeOf(column)?.literals.filter((literal) => typeof literal === 'string');
  const checks = constraintsOf(column.table).checks.filter(({ columns }) => columns.includes(column));
  return listedValues(column) ?? (literals?.length ? literals : textsIn(checks, column).filter(Boolean));
}
