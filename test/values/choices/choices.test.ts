import { describe, expect, it } from 'vitest';
import { cycle, maybe, number, oneOf, pattern, sample, samples, weighted } from '../../../src/values/index.js';
import { expectError, expectFrequencies, share } from '../support.js';

describe('oneOf', () => {
  it('gives each value equally often', () => {
    expectFrequencies(samples(oneOf([0, 1, 2]), 10_000), [1, 1, 1]);
  });

  it('runs only the function that it chose', () => {
    let calls = 0;
    const values = samples(oneOf(['constant', () => ++calls]), 100);
    expect(values.filter((value) => value !== 'constant')).toHaveLength(calls);
  });

  it('never shares an object, an array or a date between results', () => {
    const constant = { tags: ['a'], at: new Date(0) };
    const [first, second] = samples(oneOf([constant]), 2);
    expect(first).toEqual(constant);
    expect(first!.tags).not.toBe(second!.tags);
    expect(first!.at).not.toBe(second!.at);
    expect(first!.at).not.toBe(constant.at);
  });

  it('passes an instance of a class through', () => {
    const factory = new (class Factory {})();
    expect(sample(oneOf([factory]))).toBe(factory);
    expect(sample(maybe(factory, 1))).toBe(factory);
  });

  it('refuses anything but a list with something in it', () => {
    expectError(() => oneOf([]), 'must be an array of one or more');
    expectError(() => oneOf('ab' as never), "but is 'ab'");
  });
});

describe('weighted', () => {
  it('follows the weights, and never gives a value of weight 0', () => {
    const weights = [0, 1, 0, 2.5, 6, 0];
    const values = samples(weighted(weights.map((weight, value) => [value, weight] as const)), 20_000);
    expectFrequencies(values, weights);
    expect(new Set(values)).toEqual(new Set([1, 3, 4]));
  });

  it('takes column functions', () => {
    expect(sample(weighted([[pattern('A#'), 1]]))).toMatch(/^A\d$/);
  });

  it.each([
    [[['a', -1]], 'a weight of 0 or more'],
    [[['a', NaN]], 'a weight of 0 or more'],
    [[[1, 'a']], 'pairs of a value and a weight'],
    [['a'], 'pairs of a value and a weight'],
    [[['a', Infinity]], 'must be a finite number'],
    [[['a', 0]], 'at least one weight above 0'],
    [[], 'one or more'],
  ])('refuses %j', (pairs, message) => {
    expectError(() => weighted(pairs as never), message);
  });
});

describe('cycle', () => {
  it('goes round by the index, from the start in each call', () => {
    const letters = cycle(['a', ({ seq }) => seq, 'c']);
    expect(samples(letters, 5)).toEqual(['a', 2, 'c', 'a', 5]);
    expect(sample(letters)).toBe('a');
  });
});

describe('maybe', () => {
  it.each([0, 0.2, 1])('gives the value with probability %d, and null otherwise', (probability) => {
    const values = samples(maybe(number({ max: 9 }), probability), 20_000);
    expect(share(values, (value) => value === null)).toBeCloseTo(1 - probability, 2);
  });

  it.each([-0.1, 30, NaN, '0.5'])('refuses a probability of %j', (probability) => {
    expectError(() => maybe('a', probability as number), 'probability must be from 0 to 1');
  });
});
