// Calling the user's functions, and saying where one failed.
import { fromUserCode } from '../../database/connection/failures.js';
import { label } from '../../schema/keys.js';
import type { Column } from '../../schema/model.js';
import { invalid } from '../../support/arguments.js';
import { errorIn, FurrowError } from '../../support/errors.js';
import { isPromise } from '../../support/promises.js';
import type { ColumnContext } from '../../values/core/context.js';
import type { Draft } from './draft.js';
import { rethrowPause } from './pause.js';

/** Errors that already say where they happened. */
const placed = new WeakSet<object>();

export function userError(place: string, error: unknown): unknown {
  if (error instanceof FurrowError && (placed.has(error) || error.code === 'COLUMN_LOOP')) return error;
  const explained = errorIn(place, fromUserCode(error), 'FACTORY_FAILED');
  placed.add(explained);
  return explained;
}

export function callUser<A>(fn: (argument: A) => unknown, argument: A, place: () => string): unknown {
  let result: unknown;
  try {
    result = fn(argument);
  } catch (error) {
    rethrowPause();
    throw userError(place(), error);
  }
  rethrowPause();
  return result;
}

/** The column functions that are running, the innermost last. */
const runningRows: Draft[] = [];
const runningColumns: Column[] = [];

export function runningColumnOf(draft: Draft): Column | undefined {
  return runningColumns[runningRows.lastIndexOf(draft)];
}

/** As `callUser`, without a closure for each cell of a large load. */
export function callColumnFunction(draft: Draft, column: Column, fn: (context: ColumnContext) => unknown): unknown {
  let result: unknown;
  runningRows.push(draft);
  runningColumns.push(column);
  try {
    result = fn(draft.context);
  } catch (error) {
    rethrowPause();
    throw userError(label(column), error);
  } finally {
    runningRows.pop();
    runningColumns.pop();
  }
  rethrowPause();
  return result;
}

export function assertNotAsync(result: unknown, place: string): void {
  if (!isPromise(result)) return;
  // Ignore the promise's own rejection, which would end the process before the error below is seen.
  result.catch(() => {});
  throw invalid(`${place} returned a promise, but cannot be async. Use beforeCreate.`);
}
