import { types } from 'node:util';
import { isPlainObject } from '../../support/arguments.js';
import type { ColumnContext } from './context.js';
import { assertWithin, extentOfAll, withExtent } from './limits.js';

export type AnyRow = Record<string, unknown>;

/**
 * Makes a column's value for one row. Every helper returns one.
 *
 * @example
 * const sku: ColumnFunction<string> = pattern('??-####');
 */
export type ColumnFunction<T, TRow = AnyRow> = (context: ColumnContext<TRow>) => T;

/**
 * A constant, a column function, or an array or object of them.
 *
 * @example
 * const rarely = <const V extends Value>(value: V) => maybe(value, 0.01);
 */
export type Value<TRow = AnyRow> =
  | ColumnFunction<unknown, TRow>
  | readonly Value<TRow>[]
  | { readonly [key: string]: Value<TRow> }
  | NonNullable<unknown>
  | null
  | undefined;

/**
 * What a `Value` gives: each function becomes its result, and nothing is `readonly`.
 *
 * @example
 * type Settings = Resolved<{ theme: ColumnFunction<'dark'> }>; // { theme: 'dark' }
 */
export type Resolved<V> = V extends infer TOpaque ? ResolvedValue<TOpaque> : never;

// Reached through `infer`, or TypeScript would work `V` out backwards from the column's type, and allow only constants.
type ResolvedValue<V> = V extends (context: never) => infer TResult
  ? TResult
  : V extends readonly unknown[]
    ? number extends V['length']
      ? Resolved<V[number]>[] // Expands lazily, unlike a mapped array, so that a recursive JSON type ends.
      : ResolvedMembers<V>
    : V extends Record<string, unknown>
      ? ResolvedMembers<V>
      : V;

type ResolvedMembers<V> = { -readonly [K in keyof V]: Resolved<V[K]> };

/**
 * The function that makes `value`. Arrays, plain objects and dates are made anew on each call, so no two rows share
 * one. Instances of other classes, such as factories, pass through.
 */
export function compile<V, TRow = AnyRow>(value: V, owner: string): ColumnFunction<Resolved<V>, TRow> {
  return compileAt(0, value, owner) as ColumnFunction<Resolved<V>, TRow>;
}

function compileAt(depth: number, value: unknown, owner: string): ColumnFunction<unknown> {
  // Also ends an object that contains itself.
  assertWithin('depth', depth, owner);
  if (typeof value === 'function') return value as ColumnFunction<unknown>;
  if (typeof value === 'string') return withExtent(owner, { size: value.length || 1, depth: 0 }, () => value);
  if (types.isDate(value)) {
    const time = value.getTime();
    return () => new Date(time);
  }
  if (Array.isArray(value)) {
    const items = Array.from(value, (item) => compileAt(depth + 1, item, owner));
    return withExtent(owner, extentOfAll(items), (context) => items.map((item) => item(context)));
  }
  if (!isPlainObject(value)) return () => value;

  const template = { ...value };
  const keys = Object.keys(template);
  const members = keys.map((key) => compileAt(depth + 1, template[key], owner));
  return withExtent(owner, extentOfAll(members), (context) => {
    const result = { ...template };
    for (let i = 0; i < keys.length; i++) result[keys[i]!] = members[i]!(context);
    return result;
  });
}
