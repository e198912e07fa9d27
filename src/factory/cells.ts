// How one cell gets its value.
import { callDefault } from '../database/connection/parameters.js';
import { fromSqlValue } from '../inference/checks/proposals.js';
import { defaultValue } from '../inference/constraints.js';
import { type Draw, uuid, wordsOf } from '../inference/draw.js';
import { fitNumber, fitTime } from '../inference/fitting.js';
import { inColumnType, inferenceFor } from '../inference/inference.js';
import { label } from '../schema/keys.js';
import type { Column } from '../schema/model.js';
import { copyOf } from '../support/copy.js';
import { FurrowError } from '../support/errors.js';
import type { Draft } from './draft.js';
import { type Cell, cell as makeCell, type ColumnFunction, sourceIn } from './plan.js';
import { assertNotAsync, userError } from './user-code.js';

/** Left to the database. */
export const LEFT = Symbol('left');
/** A foreign key that has no parent yet. */
export const OPEN = Symbol('open');
/** Being computed, so that asking for it now is a loop. */
export const BUSY = Symbol('busy');

const COMMON_VALUES = 3;

/** The value of a column that the user or a `$defaultFn` decides, for inference to agree with. */
function givenValue(draft: Draft, reader: Column, name: RegExp): unknown {
  const column = draft.table.columns.find((other) => other !== reader && name.test(wordsOf(other)));
  if (!column || draft.values[column.index] === BUSY) return undefined;
  const { kind } = draft.cells[column.index]!;
  const isGiven =
    kind === 'constant' || kind === 'function' || (kind === 'left' && column.default?.kind === 'function');
  if (!isGiven && kind !== 'pinned') return undefined;
  try {
    const value = draft.call.scope.random.aside(() => draft.settle(column));
    (draft.reads ??= []).push([reader, column]);
    return value;
  } catch (error) {
    // The user's function reads this very column, so it is the one that follows.
    if (error instanceof FurrowError && error.code === 'COLUMN_LOOP') return undefined;
    throw error;
  }
}

/** Moves to the cell's stream. */
export function drawFor(draft: Draft, column: Column): Draw {
  const { faker, random, now } = draft.call.scope;
  draft.seek(column);
  return {
    column,
    faker,
    random,
    now,
    seq: draft.seq,
    attempt: draft.attempt(column),
    given: (name) => givenValue(draft, column, name),
    shared: (topic, make) =>
      random.aside(() => {
        random.seek(draft.stream(topic), draft.seq);
        return make();
      }),
  };
}

const givesUuid = ({ default: fallback }: Column): boolean => fallback?.kind === 'sql' && fallback.gives === 'uuid';

/** Tables that must agree on a column, with no key to tell them, take turns through the same few values. */
function commonValue(draft: Draft, column: Column): unknown {
  const { scope, options } = draft.call;
  const group = options.fill?.tenants.get(column);
  if (!group || draft.attempt(column) > 0) return inferValue(draft, column);
  const draw = { ...drawFor(draft, column), seq: (draft.seq % COMMON_VALUES) + 1 };
  scope.random.seek(scope.key(group), draw.seq);
  return inferValue(draft, column, { ...draw, shared: (_topic, make) => make() });
}

export function inferValue(draft: Draft, column: Column, draw = drawFor(draft, column)): unknown {
  const value = givesUuid(column) ? inColumnType(column, uuid(draw.random)) : inferenceFor(column).value(draw);
  if (value !== undefined) return value;
  if (!column.notNull || column.default) return LEFT;
  throw new FurrowError(
    'NO_VALUE',
    `furrow cannot make a value that ${label(column)} (${column.type.sql}) accepts. ` +
      `Give it one: defineFactory(${column.table.name}, { ${column.key}: … }).`,
  );
}

function callFunction(draft: Draft, column: Column, cell: Cell): unknown {
  const { call, current } = draft;
  let result: unknown;
  draft.seek(column);
  draft.current = column;
  try {
    result = (cell.value as ColumnFunction)(draft.context);
  } catch (error) {
    throw call.paused ?? userError(label(column), error);
  } finally {
    draft.current = current;
  }
  if (call.paused) throw call.paused;
  if (result === null || (typeof result !== 'object' && typeof result !== 'function' && result !== undefined))
    return result;
  if (result instanceof Date) return result;

  assertNotAsync(result, `The function for ${label(column)}`);
  const source = sourceIn(result);
  // A function may hand over to another, as in `({ row }) => (row.paid ? price() : null)`.
  if (typeof result === 'function') return callFunction(draft, column, { ...cell, value: result });
  if (result !== undefined && !source) return copyOf(result);
  const next = source ? makeCell('parent', undefined, source) : cell.below!;
  draft.setCell(column, next);
  return computeCell(draft, column, next);
}

/** Whether a rich row sets this optional column. */
export function isPresent(draft: Draft, column: Column, most = 1): boolean {
  const { presence, presenceTopic } = inferenceFor(column);
  const { random } = draft.call.scope;
  random.seek(draft.stream(presenceTopic), draft.seq, draft.attempt(column));
  return random.chance(Math.min(presence, most));
}

export function computeCell(draft: Draft, column: Column, cell: Cell): unknown {
  switch (cell.kind) {
    case 'function':
      return callFunction(draft, column, cell);
    case 'parent':
      return OPEN;
    case 'constant':
      return typeof cell.value === 'object' ? copyOf(cell.value) : cell.value;
    case 'pinned':
      return cell.value;
    case 'inferred':
      return commonValue(draft, column);
    default: {
      // A column that a child points at has to be set, optional or not.
      const isWanted = draft.origin?.as === 'parent' && draft.origin.key.targetColumns.includes(column);
      if (isWanted && !column.default && !column.generated) return inferValue(draft, column);
      return cell.kind === 'sometimes' && isPresent(draft, column) ? inferValue(draft, column) : LEFT;
    }
  }
}

/** A value of the right type where the real one cannot be known. An integer column takes `number` if it fits. */
export function standIn(draft: Draft, column: Column, number: number): unknown {
  const counted = column.type.kind === 'integer' ? inColumnType(column, fitNumber(column, number)) : undefined;
  return counted ?? inferenceFor(column).value(drawFor(draft, column)) ?? null;
}

/** What the column's default comes to, or `LEFT` if there is none or it cannot be had yet. */
export function settleDefault(draft: Draft, column: Column): unknown {
  const { call } = draft;
  const fallback = column.default;
  if (!fallback) return LEFT;
  if (fallback.kind === 'constant') return copyOf(fallback.value);
  if (fallback.kind === 'function') return callDefault(column, fallback.call);
  if (givesUuid(column)) return inferValue(draft, column);
  const now =
    fallback.kind === 'sql' && fallback.gives === 'now' && /^(timestamp|date|text|integer)$/.test(column.type.kind);
  const time = now ? inColumnType(column, fitTime(column, call.scope.now)) : undefined;
  if (time !== undefined) return time;
  if (!call.isBuild) {
    const value = call.nextDefault(column);
    return value === undefined ? LEFT : value;
  }
  const known = defaultValue(column, () => call.scope.now);
  if (column.type.dimensions.length > 0 && Array.isArray(known) && known.length === 0) return [];
  return inColumnType(column, fromSqlValue(column, known)) ?? standIn(draft, column, draft.seq);
}
