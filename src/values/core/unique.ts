import { types } from 'node:util';
import { isPlainObject, show } from '../../support/arguments.js';
import { FurrowError } from '../../support/errors.js';
import { scopeOf, UNIQUE } from './context.js';
import { assertWithin, extentOf, withExtent } from './limits.js';
import { compile, type AnyRow, type ColumnFunction, type Resolved, type Value } from './value.js';

/**
 * How many draws to try. The last free value of n takes n draws on average, and more than 20n about once in 500 million
 * times.
 */
function mostDraws(taken: number): number {
  return Math.min(1000 + 20 * taken, 2_000_000);
}

/** Data is compared by content, and anything else, such as a factory, by identity. */
function keyOf(value: unknown): unknown {
  if (typeof value !== 'object') return value;
  const isData = isPlainObject(value) || Array.isArray(value) || types.isDate(value) || ArrayBuffer.isView(value);
  return isData ? JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? `${item}n` : item)) : value;
}

const newSet = (): Set<unknown> => new Set();

/**
 * Never the same value twice in a run or a test, nor one that the column already holds. `null` may repeat.
 * A column with a unique key does not need it.
 *
 * @example
 * unique(fake('commerce.productName'));
 */
export function unique<const V extends Value<TRow>, TRow = AnyRow>(value: V): ColumnFunction<Resolved<V>, TRow> {
  const make = compile<V, TRow>(value, 'unique');
  const makeUnseen: ColumnFunction<Resolved<V>, TRow> = (context) => {
    const taken = scopeOf(context).memory(makeUnseen, newSet);
    assertWithin('unique', taken.size + 1, 'unique');
    const draws = mostDraws(taken.size);
    for (let draw = 1; ; draw++) {
      const result = make(context);
      if (result === null || result === undefined) return result;
      const key = keyOf(result);
      if (!taken.has(key)) {
        taken.add(key);
        return result;
      }
      if (draw < draws) continue;
      throw new FurrowError(
        'UNIQUE_EXHAUSTED',
        `unique ran out of values after ${taken.size}: the next ${draws} draws were all repeats, such as ` +
          `${show(result)}. Widen the range, or put seq into the value.`,
      );
    }
  };
  return withExtent('unique', extentOf(make), Object.assign(makeUnseen, { [UNIQUE]: true }));
}
