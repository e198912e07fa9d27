// How one cell gets its value.
import { callDefault } from '../../database/connection/parameters.js';
import { type Draw, unshared, uuid } from '../../inference/draw.js';
import { fitNumber, fitTime } from '../../inference/fitting.js';
import { drawingFor, inColumnType, inferenceFor } from '../../inference/inference.js';
import { label } from '../../schema/keys.js';
import type { Column } from '../../schema/model.js';
import { copyOf } from '../../support/copy.js';
import { FurrowError } from '../../support/errors.js';
import { isPromise } from '../../support/promises.js';
import type { ColumnContext } from '../../values/core/context.js';
import { type Known, knownOf } from '../define/known-row.js';
import { drawFor } from './cell-draw.js';
import { type Cell, givenParentIn, OMITTED, parentCell, Redirect, UNLINKED } from './cell.js';
import type { Draft } from './draft.js';
import { isPointedAt } from './foreign-keys.js';
import { valueOfKnown } from './known-value.js';
import { assertNotAsync, callColumnFunction } from './user-code.js';
import { assertNoWholeRow } from './whole-rows.js';

const COMMON_VALUES = 3;

const givesUuid = ({ default: fallback }: Column): boolean => fallback?.kind === 'sql' && fallback.gives === 'uuid';

/** Tables that must agree on a column, but have no key between them, cycle through the same few values. */
function inferInGroup(draft: Draft, column: Column): unknown {
  const { scope, ordinals } = draft.environment;
  const ordinal = ordinals.next(draft, column);
  const counted = ordinal && inColumnType(column, fitNumber(column, ordinal));
  if (counted) return counted;
  const group = draft.environment.valueGroupOf(column);
  if (!group || draft.attempt(column) > 0) return inferValue(draft, column);
  const draw = { ...drawFor(draft, column), seq: (draft.seq % COMMON_VALUES) + 1 };
  scope.random.seek(scope.streamId(group), draw.seq);
  return inferValue(draft, column, unshared(draw));
}

const uuidFor = ({ column, random }: Draw): unknown =>
  inColumnType(
    column,
    drawingFor(column, random, () => uuid(random)),
  );

export function inferValue(draft: Draft, column: Column, draw = drawFor(draft, column)): unknown {
  const value = givesUuid(column) ? uuidFor(draw) : inferenceFor(column).value(draw);
  if (value !== undefined) return value;
  if (!column.notNull || column.default) return OMITTED;
  throw new FurrowError(
    'NO_VALUE',
    `furrow cannot make a value that ${label(column)} (${column.type.sql}) accepts. ` +
      `Give it one: defineFactory(${column.table.name}, { ${column.property}: … }).`,
  );
}

function pointAt({ environment: { registry, databaseValues } }: Draft, column: Column, known: Known): unknown {
  return valueOfKnown(registry, column, known, databaseValues.known(known));
}

function ownCopy(column: Column, value: unknown): unknown {
  assertNoWholeRow(column, value);
  return copyOf(value);
}

function callFunction(draft: Draft, column: Column, fn: unknown, below: Cell): unknown {
  draft.random(column);
  const result = callColumnFunction(draft, column, fn as (context: ColumnContext) => unknown);
  // A function may hand over to another, as in `({ row }) => (row.paid ? price() : null)`.
  if (typeof result === 'function') return callFunction(draft, column, result, below);
  if (result === null || (typeof result !== 'object' && result !== undefined) || result instanceof Date) return result;

  assertNotAsync(result, `The function for ${label(column)}`);
  const known = knownOf(result);
  if (known) return pointAt(draft, column, known);
  const given = givenParentIn(result);
  if (result !== undefined && !given) return ownCopy(column, result);
  return new Redirect(given ? parentCell(given) : below);
}

const giving = (value: unknown) => (): unknown => value;

function constantValue(draft: Draft, column: Column, { value, below }: Cell): unknown {
  if (typeof value !== 'object') return value;
  const known = knownOf(value);
  if (known) return pointAt(draft, column, known);
  if (!isPromise(value)) return ownCopy(column, value);
  return callFunction(draft, column, giving(draft.environment.databaseValues.resolve(value, column)), below!);
}

/** Whether a rich row sets this optional column. */
export function isPresent(draft: Draft, column: Column, most = 1): boolean {
  const { presence, presenceTopic, isSet } = inferenceFor(column);
  const agreed = isSet?.(drawFor(draft, column));
  if (agreed !== undefined) return agreed;
  return draft.random(presenceTopic, draft.attempt(column)).chance(Math.min(presence, most));
}

/** The cell's value, or a `Redirect`. */
export function computeCell(draft: Draft, column: Column, cell: Cell): unknown {
  switch (cell.kind) {
    case 'function':
      return callFunction(draft, column, cell.value, cell.below!);
    case 'parent':
      return UNLINKED;
    case 'constant':
      return constantValue(draft, column, cell);
    case 'hook':
    case 'chosen':
      return cell.value;
    case 'inferred':
      return inferInGroup(draft, column);
    default:
      // A column that a child points at has to be set, optional or not.
      if (isPointedAt(draft, column) && !column.default && !column.generated) return inferValue(draft, column);
      return cell.kind === 'optional' && isPresent(draft, column) ? inferValue(draft, column) : OMITTED;
  }
}

/** A value of the right type where the real one cannot be known. An integer column takes `number` if it fits. */
export function standIn(draft: Draft, column: Column, number: number): unknown {
  const counted = column.type.kind === 'integer' ? inColumnType(column, fitNumber(column, number)) : undefined;
  return counted ?? inferenceFor(column).value(drawFor(draft, column)) ?? null;
}

/** What the column's default comes to, or `OMITTED` if there is none or it cannot be had yet. */
export function settleDefault(draft: Draft, column: Column): unknown {
  const { scope, databaseValues } = draft.environment;
  const fallback = column.default;
  if (!fallback) return OMITTED;
  if (fallback.kind === 'constant') return copyOf(fallback.value);
  if (fallback.kind === 'function') return callDefault(column, fallback.call);
  if (givesUuid(column)) return inferValue(draft, column);
  const now =
    fallback.kind === 'sql' && fallback.gives === 'now' && /^(timestamp|date|text|integer)$/.test(column.type.kind);
  const time = now ? inColumnType(column, fitTime(column, scope.now)) : undefined;
  const value = time ?? databaseValues.defaultOf(draft, column);
  return value === undefined ? OMITTED : value;
}
