import { exponentialDistributor } from '@faker-js/faker';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { drawPosition } from '../../../src/values/core/grid.js';
import { exponential, normal, number, sample, samples, zipf, type Distribution } from '../../../src/values/index.js';
import { Random } from '../../../src/values/core/random.js';
import { check, expectError, expectFrequencies, mean, seeds, share } from '../support.js';

const SIZE = 10;

function expectWeights(distribution: Distribution, weightOf: (position: number) => number): void {
  const weights = Array.from({ length: SIZE }, (_, position) => weightOf(position));
  expectFrequencies(samples(number({ max: SIZE - 1, distribution }), 40_000), weights);
}

describe('normal', () => {
  const bell = (centre: number, deviation: number) => (position: number) => {
    const points = Array.from({ length: 200 }, (_, i) => position - 0.5 + (i + 0.5) / 200);
    return mean(points.map((x) => Math.exp(-(((x - centre) / deviation) ** 2) / 2)));
  };

  it.each([
    ['inside the range', 4, 1.5],
    ['at an end', 0, 3],
    ['wider than the range', 3, 6],
    ['just below the range', -1, 8],
    ['far below the range', -40, 5],
    ['above the range', 14, 3],
  ])('follows a bell that is %s, with no pile at the edges', (_, centre, deviation) => {
    expectWeights(normal({ mean: centre, deviation }), bell(centre, deviation));
  });

  it('peaks in the middle by default, with a sixth of the range as deviation', () => {
    expectWeights(normal(), bell(4.5, SIZE / 6));
  });

  it('is in the units of the range, whatever the step', () => {
    const distribution = normal({ mean: 1.72, deviation: 0.09 });
    const values = samples(number({ min: 1, max: 2.5, step: 0.001, distribution }), 20_000);
    expect(mean(values)).toBeCloseTo(1.72, 2);
    expect(Math.sqrt(mean(values.map((value) => (value - 1.72) ** 2)))).toBeCloseTo(0.09, 2);
  });
});

describe('exponential', () => {
  it.each([undefined, 1, 0, -3])('falls off at a rate of %s over the range', (rate) => {
    expectWeights(exponential({ rate }), (position) => Math.exp((-(rate ?? 5) * position) / SIZE));
  });
});

describe('zipf', () => {
  it.each([undefined, 0.5, 2.5])('follows the power law with an exponent of %s', (exponent) => {
    expectWeights(zipf({ exponent }), (position) => (position + 1) ** -(exponent ?? 1));
  });

  it('gives the first thousand of a billion their share', () => {
    const harmonic = (n: number) => Math.log(n) + 0.5772;
    const values = samples(number({ min: 1, max: 1e9, distribution: zipf() }), 40_000);
    expect(share(values, (value) => value <= 1000)).toBeCloseTo(harmonic(1000) / harmonic(1e9), 2);
  });
});

describe('every distribution', () => {
  it('stays on a grid of any size in a few draws, even with extreme settings', () => {
    const any = fc.oneof(fc.double({ noNaN: true, noDefaultInfinity: true }), fc.integer({ min: -50, max: 50 }));
    const positive = any.map(Math.abs).filter((value) => value > 0);
    const distributions = fc.oneof(
      fc.record({ mean: any, deviation: positive }).map(normal),
      fc.record({ rate: any }).map(exponential),
      fc.record({ exponent: positive }).map(zipf),
    );
    const sizes = fc.array(fc.constantFrom(1, 2, 7, 1e6, 2 ** 53), { minLength: 20, maxLength: 20 });
    check(
      fc.property(seeds, distributions, sizes, (seed, distribution, sizes) => {
        const random = new Random();
        random.seed(seed);
        let draws = 0;
        const counted = { next: () => (++draws < 400 ? random.next() : expect.unreachable('too many draws')) };
        for (const size of sizes) {
          const position = drawPosition(counted as Random, { first: 0, step: 1, size }, distribution);
          expect(Number.isInteger(position) && position >= 0 && position < size).toBe(true);
        }
      }),
      3000,
    );
  });

  it("may be one of faker's distributors", () => {
    const values = samples(number({ max: 100, distribution: exponentialDistributor({ bias: -9 }) }), 2000);
    expect(mean(values)).toBeLessThan(40);
  });

  it('refuses bad settings', () => {
    expectError(() => normal({ deviation: 0 }), 'deviation must be above 0');
    expectError(() => normal({ mean: NaN }), 'mean must be a finite number');
    expectError(() => normal({ deviaton: 1 } as never), 'Did you mean "deviation"?');
    expectError(() => exponential({ rate: Infinity }), 'rate must be a finite number');
    expectError(() => zipf({ exponent: -1 }), 'exponent must be above 0');
    expectError(() => sample(number({ max: 9, distribution: zipf as never })), 'zipf');
  });
});
