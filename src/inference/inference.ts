import { snakeCase, wordsOf } from '../meaning/names.js';
import { secretFormOf } from '../meaning/secrets.js';
import { untilTypesChange } from '../schema/declared-types.js';
import { isUniqueOver } from '../schema/keys.js';
import type { Column } from '../schema/model.js';
import { entry } from '../support/collections.js';
import type { Random } from '../values/core/random.js';
import { agreeing } from './agreement/agreement.js';
import { happenedFor, isEventFlag } from './agreement/happenings.js';
import { constraintsOf } from './constraints.js';
import { asCustomValue } from './custom-types.js';
import { type Draw, unshared } from './draw.js';
import { fitNumber, fitTime, shorten } from './fitting.js';
import { BOOLEAN_RULES, FLAG_NAME, NUMBER_RULES, RARE, type Rule, SECRET_VALUES, TEXT_RULES } from './rules.js';
import { TIME_NAME, timeFor } from './timeline.js';
import { PLAIN_TRIES, TYPE_VALUES } from './type-values.js';
import type { Narrowing } from './types/narrowing.js';
import { withDeclaredType } from './types/typed-inference.js';

/** How furrow fills one column by itself. */
export interface Inference {
  /** Nothing if no value is known, as for a custom type that accepts none. */
  value(draw: Draw): unknown;
  /** One element, before a custom type's conversion. */
  element(draw: Draw): unknown;
  /** What its `$type<…>()` allows, if that is known. */
  readonly narrowing?: Narrowing;
  /** Whether a rich row should keep the column's default, because any other value would be a blind guess. */
  readonly keepsDefault: boolean;
  /** The share of rich rows in which it is set, if it is optional. */
  readonly presence: number;
  /** Columns of one topic, such as `deleted_at` and `deleted_by`, are set in the same rows. */
  readonly presenceTopic: string;
  /** Whether an optional column is set, where the rest of the row decides that and not chance. */
  readonly isSet?: (draw: Draw) => boolean | undefined;
}

/** The two ends of a range are set in the same rows. */
const PAIR_WORD = /(^|_)(?:starts?|ends?|from|to|min|max)(?=_|$)/;

function findRule<T>(rules: Rule<T>[], column: Column): Rule<T> | undefined {
  const names = [wordsOf(column), snakeCase(column.property)];
  const wanted =
    column.type.dimensions.length > 0 ? names.map((name) => name.replace(/ies$/, 'y').replace(/s$/, '')) : names;
  return rules.find(([pattern]) => wanted.some((name) => pattern.test(name)));
}

function fitText(draw: Draw, text: string): string | undefined {
  const { attempt, random, column } = draw;
  const { length } = column.type;
  // Addresses, slugs and tokens vary by themselves, and a suffix would spoil them.
  if (attempt < PLAIN_TRIES || (attempt < 40 && /@|\d\d$/.test(text) && text.length <= (length ?? Infinity)))
    return shorten(text, length);
  const suffix = `${text.includes(' ') || /^[A-Z][a-z]/.test(text) ? ' ' : '-'}${random.int(2, 10 ** Math.min(9, attempt - 1))}`;
  if (length === undefined || (length >= suffix.length + 4 && !text.includes('@')))
    return shorten(text, length && length - suffix.length) + suffix;
  return attempt < 20 ? shorten(text, length) : undefined;
}

/** An integer that stands for a boolean, as is usual on SQLite. */
function isFlag(column: Column): boolean {
  const fallback = column.default;
  const isBooleanDefault = fallback?.kind === 'sql' && /^(true|false)$/i.test(fallback.text);
  return isBooleanDefault || FLAG_NAME.test(wordsOf(column)) || isEventFlag(column);
}

/** The rule for the column's name, as a maker of values that fit. A maker gives nothing when its value does not. */
function byName(column: Column): { make(draw: Draw): unknown; keepsDefault: boolean } | undefined {
  const { kind } = column.type;
  const use = <T>(rules: Rule<T>[], fit: (draw: Draw, value: T) => unknown): ReturnType<typeof byName> => {
    const rule = findRule(rules, column);
    return rule && { make: (draw) => fit(draw, rule[1](draw)), keepsDefault: rule[2] === true };
  };
  const whilePlain = (draw: Draw, value: unknown): unknown => (draw.attempt < PLAIN_TRIES ? value : undefined);
  const isClock = column.default?.kind === 'sql' && column.default.gives === 'now';
  if ((kind === 'text' || kind === 'integer') && (isClock || TIME_NAME.test(wordsOf(column)))) {
    return { make: (draw) => fitTime(column, timeFor(draw)), keepsDefault: false };
  }
  const secret = secretFormOf(column);
  if (secret && kind === 'text')
    return { make: (draw) => fitText(draw, SECRET_VALUES[secret](draw)), keepsDefault: false };
  if (secret && kind === 'integer')
    return { make: (draw) => fitNumber(column, draw.random.int(100_000, 999_999)), keepsDefault: false };
  if (kind === 'integer' && isFlag(column)) {
    const chance = findRule(BOOLEAN_RULES, column)?.[1] ?? ((draw: Draw) => draw.random.chance(0.5));
    return { make: (draw) => whilePlain(draw, fitNumber(column, Number(chance(draw)))), keepsDefault: false };
  }
  if (kind === 'text') return use(TEXT_RULES, fitText);
  if (kind === 'boolean') return use(BOOLEAN_RULES, whilePlain);
  if (kind !== 'integer' && kind !== 'decimal' && kind !== 'float') return undefined;
  const rule = use(NUMBER_RULES, (draw, value) => whilePlain(draw, fitNumber(column, value)));
  if (rule || kind !== 'integer' || !isUniqueOver(column.table, [column])) return rule;
  return { make: (draw) => (draw.attempt > 0 ? undefined : fitNumber(column, draw.seq)), keepsDefault: false };
}

/** Builds an array column's value. Postgres wants all the rows of one dimension equally long. */
export function arrayOf(sizes: readonly number[], element: () => unknown): unknown {
  if (sizes.length === 0) return element();
  const items = Array.from({ length: sizes[0]! }, () => arrayOf(sizes.slice(1), element));
  return items.includes(undefined) ? undefined : items;
}

export function inColumnType(column: Column, element: unknown): unknown {
  return column.type.custom && element !== undefined ? asCustomValue(column, element) : element;
}

/** Text of which nothing is known. A rich row leaves it null, where it may. */
function isUnknownText(column: Column): boolean {
  const { table, type } = column;
  const constraints = [...table.foreignKeys, ...constraintsOf(table).checks];
  return type.kind === 'text' && !type.custom && !constraints.some(({ columns }) => columns.includes(column));
}

function infer(column: Column): Inference {
  const { kind, dimensions } = column.type;
  const named = byName(column);
  const rarity = RARE.exec(wordsOf(column))?.[2];
  const byType = TYPE_VALUES[kind];
  const element = agreeing(column, named ? (draw) => named.make(draw) ?? byType(draw) : byType);
  const value = (draw: Draw): unknown => {
    if (dimensions.length === 0) return inColumnType(column, element(draw));
    const apart = unshared(draw);
    const sizes = dimensions.map((size) => size ?? draw.random.int(1, 3));
    const items = arrayOf(sizes, () => inColumnType(column, element(apart)));
    return dimensions.length === 1 && dimensions[0] === undefined && items ? [...new Set(items as unknown[])] : items;
  };
  return {
    value: dimensions.length === 0 && !column.type.custom ? element : value,
    element,
    keepsDefault: named?.keepsDefault ?? (dimensions.length === 0 && ['text', 'json', 'other'].includes(kind)),
    presence: rarity ? 0.06 : !named && isUnknownText(column) ? 0 : 0.85,
    isSet: isEventFlag(column) ? undefined : happenedFor(column),
    presenceTopic: `presence of ${rarity ?? wordsOf(column).replace(PAIR_WORD, '$1')}`,
  };
}

/** Runs `work`, which draws a value for the column, from the system's random source if that is a secret. */
export function drawingFor<T>(column: Column, random: Random, work: () => T): T {
  return secretFormOf(column) ? random.secretly(work) : work();
}

function keptSecret(column: Column, inference: Inference): Inference {
  if (!secretFormOf(column)) return inference;
  const secretly = (make: Inference['value']) => (draw: Draw) => draw.random.secretly(() => make(draw));
  return { ...inference, value: secretly(inference.value), element: secretly(inference.element) };
}

const inferences = untilTypesChange(() => new WeakMap<Column, Inference>());

export function inferenceFor(column: Column): Inference {
  const known = inferences();
  return (
    known.get(column) ??
    entry(known, column, () => keptSecret(column, withDeclaredType(column, infer(column), memberValue)))
  );
}

/** The value of a property inside a document, for which a column stands in. */
export function memberValue(draw: Draw): unknown {
  return inferenceFor(draw.column).element(draw);
}

/** True for a column that has no declared type. */
export function typeAccepts(column: Column, value: unknown): boolean {
  return inferenceFor(column).narrowing?.accepts(value) !== false;
}
