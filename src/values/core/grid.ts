import { invalid, show } from '../../support/arguments.js';
import type { Random } from './random.js';

/** `size` evenly spaced values to choose from: `first`, `first + step`, and so on. */
export interface Grid {
  readonly first: number;
  readonly step: number;
  readonly size: number;
}

/**
 * How likely each value of a range is: `normal()`, `exponential()`, `zipf()`, or one of faker's distributors.
 *
 * @example
 * defineFactory(posts, { authorId: existing({ distribution: zipf() }) });
 */
export type Distribution =
  | { position(random: { next(): number }, grid: Grid): number }
  | ((randomizer: { next(): number; seed(seed: number | number[]): void }) => number);

export function assertDistribution(value: unknown): asserts value is Distribution | undefined {
  if (value === undefined || typeof value === 'function') return;
  if (typeof value === 'object' && value !== null && 'position' in value) return;
  throw invalid(`distribution must be normal(), exponential(), zipf() or a faker distributor, but is ${show(value)}.`);
}

/** A position on the grid, from 0 to `size - 1`. Without a distribution each is as likely. */
export function drawPosition(random: Random, grid: Grid, distribution?: Distribution): number {
  if (typeof distribution === 'object') return distribution.position(random, grid);
  const fraction = distribution ? distribution(random) : random.next();
  if (!(fraction >= 0 && fraction <= 1)) {
    throw invalid(
      `A distribution function must return a number from 0 to 1, but gave ${show(fraction)}. Write zipf(), not zipf.`,
    );
  }
  return Math.min(grid.size - 1, Math.floor(fraction * grid.size));
}
