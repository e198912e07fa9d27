import { assertCount, assertOptions, invalid, isPlainObject } from '../../support/arguments.js';
import { scopeOf } from './context.js';
import { assertDistribution, drawPosition, type Distribution } from './grid.js';
import type { AnyRow, ColumnFunction } from './value.js';

/**
 * How many: a number, a range with both ends included, or a column function.
 *
 * @example
 * many(fake('word.noun'), { min: 0, max: 8, distribution: exponential() });
 */
export type Count<TRow = AnyRow> =
  number | { min: number; max: number; distribution?: Distribution } | ColumnFunction<number, TRow>;

interface Counter<TRow> {
  /** 1 for a function, whose results have to be held to the limits as they come. */
  readonly most: number;
  readonly draw: ColumnFunction<number, TRow>;
}

export function counter<TRow>(count: Count<TRow>, name: string): Counter<TRow> {
  if (typeof count === 'function') {
    const draw: ColumnFunction<number, TRow> = (context) => {
      const drawn = count(context);
      assertCount(drawn, name);
      return drawn;
    };
    return { most: 1, draw };
  }
  if (!isPlainObject(count)) {
    assertCount(count, name);
    return { most: count, draw: () => count };
  }

  assertOptions(count, ['min', 'max', 'distribution'], name);
  const { min, max, distribution } = count;
  assertCount(min, `${name}.min`);
  assertCount(max, `${name}.max`);
  if (min > max) throw invalid(`${name} has a min of ${min}, which is above its max of ${max}.`);
  assertDistribution(distribution);
  const grid = { first: min, step: 1, size: max - min + 1 };
  return { most: max, draw: (context) => min + drawPosition(scopeOf(context).random, grid, distribution) };
}
