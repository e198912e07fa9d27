import fc from 'fast-check';
import { expect } from 'vitest';
import { FurrowError, type ErrorCode } from '../../src/support/errors.js';

export const seeds = fc.integer();

export function check<T>(property: fc.IProperty<T>, numRuns = 100): void {
  fc.assert(property, { seed: 20_250_101, numRuns });
}

export function expectError(work: () => unknown, message: string | RegExp, code: ErrorCode = 'INVALID_ARGUMENT'): void {
  expect(work).toThrow(message);
  expect(work).toThrow(expect.objectContaining({ name: FurrowError.name, code }));
}

export function expectLimit(work: () => unknown): void {
  expectError(work, /but the limit is/, 'LIMIT_EXCEEDED');
}

export function share<T>(values: readonly T[], test: (value: T) => boolean): number {
  return values.filter(test).length / values.length;
}

export function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

/** Each whole number from 0 comes up in proportion to its weight, to within four standard errors. */
export function expectFrequencies(values: readonly number[], weights: readonly number[]): void {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  expect(values.filter((value) => weights[value] === undefined)).toEqual([]);
  for (const [value, weight] of weights.entries()) {
    const expected = weight / total;
    const tolerance = 4 * Math.sqrt((expected * (1 - expected)) / values.length) + 1 / values.length;
    expect(Math.abs(share(values, (drawn) => drawn === value) - expected), `share of ${value}`).toBeLessThan(tolerance);
  }
}
