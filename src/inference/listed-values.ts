// The words that a column's type or its CHECKs allow, where they list them.
import type { Column } from '../schema/model.js';
import { distinct } from '../support/collections.js';
import { isMet, type Reader } from './checks/evaluation.js';
import { partsOf } from './checks/expression.js';
import { type CheckRule, constraintsOf } from './constraints.js';
import { toSqlValue } from './sql-value.js';
import { shapeOf } from './types/column-shapes.js';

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

/** Nothing if the column takes other words too. */
export function listedValues(column: Column): readonly string[] | undefined {
  const shape = shapeOf(column);
  if (shape?.literals.length && !shape.isOpen) return shape.literals.map(String);
  if (column.type.values) return column.type.values;
  const texts = textsIn(ownChecksOf(column), column);
  // A list refuses what is only like its words, which a pattern or a length would not.
  const isList = texts.length > 0 && texts.every((text) => !passesOwnChecks(column, `${text}x`));
  return isList && !passesOwnChecks(column, 'x'.repeat(texts[0]!.length)) ? texts : undefined;
}

/** As `listedValues`, or else the words that its type and any CHECK on it name, which need not be all. */
export function mentionedValues(column: Column): readonly string[] {
  const literals = shapeOf(column)?.literals.filter((literal) => typeof literal === 'string');
  const checks = constraintsOf(column.table).checks.filter(({ columns }) => columns.includes(column));
  return listedValues(column) ?? (literals?.length ? literals : textsIn(checks, column).filter(Boolean));
}
