import { fromUserCode } from '../database/connection/failures.js';
import type { Row } from '../schema/model.js';
import { invalid, isPlainObject } from '../support/arguments.js';
import { errorIn, FurrowError } from '../support/errors.js';
import { type Context, createContext } from '../values/core/context.js';
import { type Call, Pause } from './call.js';
import { LEFT } from './cells.js';
import type { Draft } from './draft.js';
import { writableColumn } from './plan.js';
import type { HookName } from './recipe.js';
import { wasCreated } from './related.js';

/** Errors that already say where they happened. */
const placed = new WeakSet<object>();

export function userError(place: string, error: unknown): unknown {
  if (error instanceof Pause) return error;
  if (error instanceof FurrowError && (placed.has(error) || error.code === 'COLUMN_LOOP')) return error;
  const explained = errorIn(place, fromUserCode(error), 'FACTORY_FAILED');
  placed.add(explained);
  return explained;
}

export function callUser<A>(call: Call, fn: (argument: A) => unknown, argument: A, place: () => string): unknown {
  let result: unknown;
  try {
    result = fn(argument);
  } catch (error) {
    throw call.paused ?? userError(place(), error);
  }
  if (call.paused) throw call.paused;
  return result;
}

export function assertNotAsync(result: unknown, place: string): void {
  if (!(result instanceof Promise)) return;
  // Its own failure would otherwise end the process before this one is seen.
  result.catch(() => {});
  throw invalid(`${place} returned a promise, but cannot be async. Use beforeCreate.`);
}

/** A hook changes its row in place, or returns a copy with changes. Whatever else it returns is not a row. */
function rowAfter(row: Row, result: unknown, { table }: Draft): Row {
  const isCopy =
    isPlainObject(result) &&
    !wasCreated(result) &&
    Object.keys(row).every((key) => key in result) &&
    Object.keys(result).some((key) => table.columnsByKey.has(key));
  return isCopy ? result : row;
}

function takeRow(draft: Draft, row: Row): void {
  draft.values.fill(LEFT);
  for (const [key, value] of Object.entries(row)) {
    if (value !== undefined) draft.values[writableColumn(draft.table, key).index] = value;
  }
}

function hookContext(draft: Draft, name: HookName, position: number): Context {
  const { scope, options } = draft.call;
  scope.random.seek(draft.stream(`${name} ${position}`), draft.seq);
  const context = createContext(scope, draft.seq, draft.index, undefined);
  return name === 'afterBuild' ? context : Object.assign(context, { db: options.database!.db });
}

export function runAfterBuild(draft: Draft): void {
  const place = `afterBuild of "${draft.table.id}"`;
  let row = draft.toRow();
  for (const [position, hook] of draft.plan.recipe.afterBuild.entries()) {
    const result = callUser(
      draft.call,
      (context) => hook(row, context),
      hookContext(draft, 'afterBuild', position),
      () => place,
    );
    assertNotAsync(result, place);
    row = rowAfter(row, result, draft);
  }
  takeRow(draft, row);
}

export async function runDatabaseHooks(draft: Draft, name: 'beforeCreate' | 'afterCreate'): Promise<void> {
  let row = name === 'afterCreate' ? draft.stored! : draft.toRow();
  for (const [position, hook] of draft.plan.recipe[name].entries()) {
    try {
      const result = await hook(row, hookContext(draft, name, position));
      if (name === 'beforeCreate') row = rowAfter(row, result, draft);
    } catch (error) {
      throw userError(`${name} of "${draft.table.id}"`, error);
    }
  }
  if (name === 'beforeCreate') takeRow(draft, row);
}
