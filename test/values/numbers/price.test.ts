import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { exponential, price, sample, samples } from '../../../src/values/index.js';
import { check, expectError, mean, seeds, share } from '../support.js';

describe('price', () => {
  it('never leaves the range, however narrow', () => {
    check(
      fc.property(seeds, fc.nat(5000), fc.nat(300), (seed, from, width) => {
        const [min, max] = [from / 100, (from + width) / 100];
        for (const value of samples(price({ min, max }), 50, { seed })) {
          expect(value).toMatch(/^\d+\.\d\d$/);
          expect(Number(value) >= min && Number(value) <= max).toBe(true);
        }
      }),
    );
  });

  it('mostly ends in .99, .95 or .00', () => {
    const values = samples(price({ min: 5, max: 200 }), 10_000);
    for (const [ending, expected] of Object.entries({ '.99': 0.5, '.95': 0.2, '.00': 0.2 })) {
      expect(Math.abs(share(values, (value) => value.endsWith(ending)) - expected)).toBeLessThan(0.02);
    }
  });

  it('follows a distribution', () => {
    expect(mean(samples(price({ max: 1000, as: 'number', distribution: exponential() }), 2000))).toBeLessThan(220);
  });

  it('gives the same price as text, as a number or in cents', () => {
    const only = { min: 19.99, max: 19.99 };
    const forms = [price(only), price({ ...only, as: 'number' }), price({ ...only, as: 'cents' })];
    expect(sample(forms)).toEqual(['19.99', 19.99, 1999]);
  });

  it('refuses bad options', () => {
    expectError(() => price({ min: -1 }), 'min must be 0 or more');
    expectError(() => price({ min: 9, max: 1 }), 'above its max');
    expectError(() => price({ as: 'cent' as never }), 'Did you mean "cents"?');
  });
});
