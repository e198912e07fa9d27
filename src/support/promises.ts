import { types } from 'node:util';

/** Also one of another realm, such as Jest's. A Drizzle query has a `then`, but is no promise. */
export function isPromise(value: unknown): value is Promise<unknown> {
  return typeof (value as Partial<Promise<unknown>> | null)?.then === 'function' && types.isPromise(value);
}

const MOST_DEPTH = 100;

/** At any depth of arrays and objects. */
export function holdsPromise(value: unknown, depth = 0): boolean {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || depth > MOST_DEPTH) return false;
  return isPromise(value) || Object.values(value).some((item) => holdsPromise(item, depth + 1));
}
