import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decimal, normal, number, sample, samples } from '../../../src/values/index.js';
import { check, expectError, expectFrequencies, expectLimit, mean, seeds } from '../support.js';

describe('number', () => {
  it('gives exact multiples of any step, within the range', () => {
    const whole = (min: number, max: number) => fc.integer({ min, max });
    check(
      fc.property(
        seeds,
        whole(1, 999),
        whole(0, 6),
        whole(-1e6, 1e6),
        whole(0, 1e6),
        (seed, units, scale, from, more) => {
          const [step, min, max] = [units, from, from + units + more].map((n) => Number(`${n}e-${scale}`));
          for (const value of samples(number({ min, max: max!, step }), 30, { seed })) {
            expect(value >= min! && value <= max!).toBe(true);
            expect(Number(value.toFixed(scale))).toBe(value);
            expect(BigInt(value.toFixed(scale).replace('.', '')) % BigInt(units)).toBe(0n);
          }
        },
      ),
    );
  });

  it.each([
    [{ min: 0, max: 0.0009, step: 0.0003 }, [0, 0.0003, 0.0006, 0.0009]],
    [{ min: 0.00007, max: 0.00009, step: 0.00001 }, [0.00007, 0.00008, 0.00009]],
    [{ min: 0.1, max: 0.3, step: 0.1 }, [0.1, 0.2, 0.3]],
    [{ min: -7, max: 7, step: 5 }, [-5, 0, 5]],
    [{ min: -0.5, max: 1.5 }, [0, 1]],
    [{ min: 1e-7, max: 2e-7, step: 1e-7 }, [1e-7, 2e-7]],
  ])('gives every multiple in %j, and nothing else', (options, expected) => {
    expect([...new Set(samples(number(options), 200))].sort((a, b) => a - b)).toEqual(expected);
  });

  it('gives the ends as often as the rest', () => {
    expectFrequencies(samples(number({ max: 3 }), 10_000), [1, 1, 1, 1]);
  });

  it('spans all the safe integers', () => {
    const most = Number.MAX_SAFE_INTEGER;
    expect(samples(number({ min: -most, max: most }), 200).every(Number.isSafeInteger)).toBe(true);
  });

  it.each([
    [{ min: 2, max: 1 }, 'above its max'],
    [{ min: 0.1, max: 0.9 }, 'no multiple of 1 from 0.1 to 0.9'],
    [{ max: Infinity }, 'max must be a finite number'],
    [{ min: 1 }, 'max must be a finite number'],
    [{ max: 1, step: 0 }, 'step must be above 0'],
    [{ max: 1e17 }, 'Use decimal()'],
    [{ max: 1, step: 1 / 3 }, 'Use decimal()'],
    [{ max: 1, stpe: 1 }, 'Did you mean "step"?'],
    [{ max: 1, distribution: 'normal' }, 'distribution must be'],
  ])('refuses %j', (options, message) => {
    expectError(() => number(options as never), message);
  });
});

describe('decimal', () => {
  it('gives text of the scale within the range, however long the bounds', () => {
    const bound = fc.bigInt({ min: -(10n ** 38n), max: 10n ** 38n });
    check(
      fc.property(seeds, bound, bound, fc.integer({ min: 1, max: 20 }), (seed, a, b, scale) => {
        const [min, max] = a < b ? [a, b] : [b, a];
        const values = samples(decimal({ min: `${min}e-${scale}`, max: `${max}e-${scale}`, scale }), 20, { seed });
        for (const value of values) {
          expect(value).toMatch(new RegExp(`^-?(0|[1-9]\\d*)\\.\\d{${scale}}$`));
          const units = BigInt(value.replace('.', ''));
          expect(units >= min && units <= max).toBe(true);
        }
      }),
    );
  });

  it('writes small negative numbers, zero and whole numbers plainly', () => {
    expect(new Set(samples(decimal({ min: -0.01, max: 0.01 }), 50))).toEqual(new Set(['-0.01', '0.00', '0.01']));
    expect(sample(decimal({ min: 7, max: 7, scale: 0 }))).toBe('7');
  });

  it('follows a distribution on a long range, and still varies the last digit', () => {
    const values = samples(decimal({ max: 1000, scale: 18, distribution: normal({ mean: 200, deviation: 10 }) }), 5000);
    expect(mean(values.map(Number))).toBeCloseTo(200, 0);
    expectFrequencies(
      values.map((value) => Number(value.at(-1))),
      new Array<number>(10).fill(1),
    );
  });

  it('refuses bad bounds and scales', () => {
    expectError(() => decimal({ max: '1,5' }), 'max must be a finite number');
    expectError(() => decimal({ max: 1, scale: -1 }), 'scale must be a whole number');
    expectError(() => decimal({ min: 0.001, max: 0.009 }), 'no multiple of 0.01');
    expectLimit(() => decimal({ max: 1, scale: 101 }));
    expectLimit(() => decimal({ max: '1e999999999' }));
  });
});
