// A 64-bit column whose values are numbers may hold one that no number can. Such a value is given as a `bigint`.
import { AsyncLocalStorage } from 'node:async_hooks';
import { isFromCatalog } from './catalog.js';
import type { Column } from './model.js';

const everyColumn = new AsyncLocalStorage<true>();

/** A number where that holds the integer exactly. */
export function exactInteger(integer: string | number | bigint): number | bigint {
  const number = Number(integer);
  return Number.isSafeInteger(number) ? number : BigInt(integer);
}

/** Whether it takes 64 bits, although its values are given as numbers. */
export function isWideInteger({ type }: Column): boolean {
  return type.kind === 'integer' && type.form === 'number' && !type.custom && type.max === Number.MAX_SAFE_INTEGER;
}

/** A column that a schema declares promises a number to typed code, and so is read as Drizzle reads it. */
export function keepsDigits(column: Column): boolean {
  return isWideInteger(column) && (isFromCatalog(column.table.drizzle) || everyColumn.getStore() === true);
}

/** For work whose rows go to no typed code: declared columns keep their digits too. */
export function withAllDigits<T>(work: () => T): T {
  return everyColumn.run(true, work);
}
