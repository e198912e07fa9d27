import { assertCount } from '../../support/arguments.js';
import { scopeOf } from '../core/context.js';
import { extentOfAny, withExtent } from '../core/limits.js';
import type { AnyRow, ColumnFunction } from '../core/value.js';
import { chars } from './chars.js';

/**
 * A token that nobody can work out from the seed. In tests, and outside a run, it is repeatable as other values are.
 * Give it a length, or a value that says what it looks like.
 *
 * @example
 * defineFactory(apiKeys, { key: secret(), pin: secret(chars('digits', 6)) });
 */
export function secret<TRow = AnyRow>(length?: number): ColumnFunction<string, TRow>;
export function secret<T, TRow = AnyRow>(form: ColumnFunction<T, TRow>): ColumnFunction<T, TRow>;
export function secret(form: number | ColumnFunction<unknown> = 32): ColumnFunction<unknown> {
  if (typeof form !== 'function') assertCount(form, 'secret: the length', 1);
  const make = typeof form === 'function' ? form : chars('alphanumeric', form);
  // It keeps what the function carries, such as the mark of `unique`.
  const draw: ColumnFunction<unknown> = (context) => scopeOf(context).random.secretly(() => make(context));
  return withExtent('secret', extentOfAny([make]), Object.assign(draw, make));
}
