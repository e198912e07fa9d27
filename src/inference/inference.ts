import type { Frequency } from '../meaning/columns/flags.js';
import { meaningOf } from '../meaning/meaning.js';
import { untilTypesChange } from '../schema/declared-types.js';
import { isInForeignKey, isUniqueOver } from '../schema/keys.js';
import type { Column } from '../schema/model.js';
import { memoized } from '../support/collections.js';
import type { Random } from '../values/core/random.js';
import { agreeing } from './agreement/agreement.js';
import { happenedFor, isEventFlag } from './agreement/happenings.js';
import { chosenByType } from './agreement/typed-keys.js';
import { asCustomValue } from './custom-types.js';
import { type Draw, unshared } from './draw.js';
import { type Evidence, evidenceFor } from './evidence.js';
import { followingEvidence } from './evident-values.js';
import { fitNumber, fitTime, flagValue, shorten } from './fitting.js';
import { NUMBER_VALUES, SECRET_VALUES, TEXT_VALUES } from './kind-values.js';
import { observationsOf } from './observations.js';
import { timeFor } from './timeline.js';
import { PLAIN_TRIES, TYPE_VALUES } from './type-values.js';
import { type Values, withDeclaredType } from './types/typed-inference.js';
import { apartInWorkers } from './worker-values.js';

/** How furrow fills one column by itself. */
export interface Inference extends Values {
  /** What decides its value in a rich row. */
  readonly evidence: Evidence;
  /** The share of rich rows in which it is set, if it is optional. */
  readonly presence: number;
  /** Columns of one topic, such as `deleted_at` and `deleted_by`, are set in the same rows. */
  readonly presenceTopic: string;
  /** Whether an optional column is set, where the rest of the row decides that and not chance. */
  readonly isSet?: (draw: Draw) => boolean | undefined;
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

const CHANCES: Record<Frequency, number> = { rarely: 0.05, seldom: 0.1, usually: 0.85 };

const whilePlain = (draw: Draw, value: unknown): unknown => (draw.attempt < PLAIN_TRIES ? value : undefined);

/** A maker of the values that the column's name asks for. It gives nothing when its value does not fit. */
function byName(column: Column): ((draw: Draw) => unknown) | undefined {
  const { kind } = column.type;
  const { value, frequency } = meaningOf(column);
  if (value?.is === 'time') return (draw) => fitTime(column, timeFor(draw));
  if (value?.is === 'flag' || isEventFlag(column))
    return (draw) => whilePlain(draw, flagValue(column, draw.random.chance(frequency ? CHANCES[frequency] : 0.5)));
  if (value?.is === 'secret' && kind === 'integer')
    return (draw) => fitNumber(column, draw.random.int(100_000, 999_999));
  if ((value?.is === 'text' || value?.is === 'secret') && kind === 'text') {
    const make = value.is === 'text' ? TEXT_VALUES[value.kind] : SECRET_VALUES[value.form];
    return (draw) => fitText(draw, make(draw));
  }
  const isUnique = kind === 'integer' && isUniqueOver(column.table, [column]);
  if (value?.is === 'number' && !(isUnique && value.latitude === 'vocabulary')) {
    const make = NUMBER_VALUES[value.kind];
    return (draw) => whilePlain(draw, fitNumber(column, make(draw)));
  }
  return isUnique ? (draw) => (draw.attempt > 0 ? undefined : fitNumber(column, draw.seq)) : undefined;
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

function infer(column: Column): Values {
  const { kind, dimensions } = column.type;
  const named = byName(column);
  const byType = TYPE_VALUES[kind];
  const element = apartInWorkers(column, agreeing(column, named ? (draw) => named(draw) ?? byType(draw) : byType));
  const value = (draw: Draw): unknown => {
    if (dimensions.length === 0) return inColumnType(column, element(draw));
    const apart = unshared(draw);
    const sizes = dimensions.map((size) => size ?? draw.random.int(1, 3));
    const items = arrayOf(sizes, () => inColumnType(column, element(apart)));
    return dimensions.length === 1 && dimensions[0] === undefined && items ? [...new Set(items as unknown[])] : items;
  };
  return { value: dimensions.length === 0 && !column.type.custom ? element : value, element };
}

/** Enough for a word that one draw in ten gives. */
const TRIES_FOR_WANTED = 200;

/** If a key or a CHECK keeps refusing the wanted words, any word is allowed. */
function withoutUnwanted(column: Column, make: Values['value']): Values['value'] {
  const { isUnwanted } = observationsOf(column);
  if (!isUnwanted) return make;
  return (draw) => {
    let value = make(draw);
    const most = draw.attempt < PLAIN_TRIES ? TRIES_FOR_WANTED : 0;
    for (let tries = 0; tries < most && typeof value === 'string' && isUnwanted(value); tries++) value = make(draw);
    return value;
  };
}

function weigh(column: Column, values: Values): Inference {
  const evidence = evidenceFor(column, values.narrowing);
  const { frequency, topic } = meaningOf(column);
  const { isExpected, isSet } = observationsOf(column);
  const staysNull = (evidence.from === 'nothing' || evidence.words?.length === 0) && !isInForeignKey(column);
  return {
    ...values,
    value: withoutUnwanted(column, followingEvidence(column, evidence, values.value, memberValue)),
    evidence,
    presence: staysNull ? 0 : frequency === 'rarely' ? 0.06 : isExpected ? 1 : 0.85,
    isSet: staysNull || isEventFlag(column) ? undefined : (isSet ?? chosenByType(column) ?? happenedFor(column)),
    presenceTopic: `presence of ${topic}`,
  };
}

/** Runs `work`, which draws a value for the column. A secret is drawn from the system's random source. */
export function drawingFor<T>(column: Column, random: Random, work: () => T): T {
  return meaningOf(column).value?.is === 'secret' ? random.secretly(work) : work();
}

function keptSecret(column: Column, inference: Inference): Inference {
  if (meaningOf(column).value?.is !== 'secret') return inference;
  const secretly = (make: Inference['value']) => (draw: Draw) => draw.random.secretly(() => make(draw));
  return { ...inference, value: secretly(inference.value), element: secretly(inference.element) };
}

const inferences = untilTypesChange(() =>
  memoized((column: Column) => keptSecret(column, weigh(column, withDeclaredType(column, infer(column), memberValue)))),
);

export const inferenceFor = (column: Column): Inference => inferences()(column);

/** The value of a property inside a document, for which a column stands in. */
export function memberValue(draw: Draw): unknown {
  return inferenceFor(draw.column).element(draw);
}

/** True for a column that has no declared type. */
export function typeAccepts(column: Column, value: unknown): boolean {
  return inferenceFor(column).narrowing?.accepts(value) !== false;
}
