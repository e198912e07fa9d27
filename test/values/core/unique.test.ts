import { describe, expect, it } from 'vitest';
import { UNIQUE } from '../../../src/values/core/context.js';
import { date, many, maybe, number, oneOf, samples, unique } from '../../../src/values/index.js';
import { expectError } from '../support.js';

describe('unique', () => {
  it('uses a space up to its last value', () => {
    expect(new Set(samples(unique(number({ min: 1, max: 5000 })), 5000)).size).toBe(5000);
  });

  it('says so when the values run out, after a bounded number of draws', () => {
    let draws = 0;
    const letter = unique(() => 'abc'[draws++ % 3]);
    expect(() => samples(letter, 4)).toThrow('ran out of values after 3');
    expect(draws).toBeLessThan(2000);
    expectError(() => samples(unique('a'), 2), 'Widen the range', 'UNIQUE_EXHAUSTED');
  });

  it('remembers for one scope only', () => {
    const letter = unique(oneOf(['a', 'b', 'c']));
    expect(samples(letter, 3)).toEqual(samples(letter, 3));
  });

  it.each([
    ['dates', date({ from: { seconds: -1 } })],
    ['objects', { id: oneOf([1n, 2n]) }],
    ['arrays', [oneOf(['a', 'b'])]],
  ])('compares %s by content', (_, value) => {
    expect(samples(unique(value), 2)).toHaveLength(2);
    expectError(() => samples(unique(value), 3), 'after 2', 'UNIQUE_EXHAUSTED');
  });

  it('lets null repeat', () => {
    expect(samples(unique(maybe('a', 0.9)), 10).filter((value) => value === null)).toHaveLength(9);
  });

  it('holds across the items of arrays', () => {
    expect(new Set(samples(many(unique(number({ max: 11 })), 4), 3).flat()).size).toBe(12);
  });

  it('is marked for the factory, also inside maybe', () => {
    expect(UNIQUE in unique('a')).toBe(true);
    expect(UNIQUE in maybe(unique('a'))).toBe(true);
    expect(UNIQUE in maybe('a')).toBe(false);
  });
});
