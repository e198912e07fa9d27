import { assertOptions } from '../../support/arguments.js';
import { assertFinite, assertPositive } from '../core/assertions.js';
import type { Distribution } from '../core/grid.js';

// Each distribution is cut off at the ends of the grid and scaled up. Clamping a draw would pile the tails on the
// ends, so `clamp` is only there against rounding and overflow. Every loop accepts at least 4 draws in 10.

interface Source {
  next(): number;
}

function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}

/** From 0 to `width`, with a density that falls as e^(-rate x). */
function decay(random: Source, rate: number, width: number): number {
  return -Math.log1p(random.next() * Math.expm1(-rate * width)) / rate;
}

function passesBell(random: Source, distance: number): boolean {
  return random.next() < Math.exp(-(distance * distance) / 2);
}

/** How far past `start` a standard normal falls, given that it is within `width` of it (Robert, 1995). */
function normalPast(random: Source, start: number, width: number): number {
  if (start + width <= 0 && start < 0) return width - normalPast(random, -(start + width), width);
  for (;;) {
    if (start >= 0) {
      const peak = 2 / (start + Math.hypot(start, 2));
      const offset = decay(random, start + peak, width);
      if (passesBell(random, offset - peak)) return offset;
    } else if (width < 2.5) {
      const offset = random.next() * width;
      if (passesBell(random, start + offset)) return offset;
    } else {
      const offset = Math.sqrt(-2 * Math.log1p(-random.next())) * Math.cos(2 * Math.PI * random.next()) - start;
      if (offset >= 0 && offset <= width) return offset;
    }
  }
}

/**
 * A bell curve, in the units of the range; for dates, in days. By default it peaks in the middle, and the deviation
 * is a sixth of the range.
 *
 * @example
 * number({ min: 140, max: 210, distribution: normal({ mean: 172, deviation: 9 }) });
 */
export function normal(options: { mean?: number; deviation?: number } = {}): Distribution {
  assertOptions(options, ['mean', 'deviation'], 'normal');
  const { mean, deviation } = options;
  if (mean !== undefined) assertFinite(mean, 'normal: mean');
  if (deviation !== undefined) assertPositive(deviation, 'normal: deviation');
  return {
    position(random, { first, step, size }) {
      // Position n stands for the stretch from n to n + 1, with its value in the middle.
      const centre = mean === undefined ? size / 2 : clamp((mean - first) / step + 0.5, -1e30, 1e30);
      const spread = deviation === undefined ? size / 6 : clamp(deviation / step, 1e-9, 1e30);
      return clamp(Math.floor(spread * normalPast(random, -centre / spread, size / spread)), 0, size - 1);
    },
  };
}

/**
 * Many low values and few high ones: the start of the range is e^`rate` times as likely as its end. `rate` defaults
 * to 5, and a negative one favours the end.
 *
 * @example
 * date({ from: { years: -2 }, distribution: exponential({ rate: -3 }) }); // mostly recent
 */
export function exponential(options: { rate?: number } = {}): Distribution {
  assertOptions(options, ['rate'], 'exponential');
  const { rate = 5 } = options;
  assertFinite(rate, 'exponential: rate');
  const steepness = Math.max(Math.abs(rate), Number.EPSILON);
  return {
    position(random, { size }) {
      const position = Math.min(size - 1, Math.floor(decay(random, steepness, 1) * size));
      return rate < 0 ? size - 1 - position : position;
    },
  };
}

/**
 * A few take most: the nth value is 1/n^`exponent` as likely as the first. `exponent` defaults to 1.
 *
 * @example
 * defineFactory(posts, { authorId: existing({ distribution: zipf() }) });
 */
export function zipf(options: { exponent?: number } = {}): Distribution {
  assertOptions(options, ['exponent'], 'zipf');
  const { exponent = 1 } = options;
  assertPositive(exponent, 'zipf: exponent');

  // Rejection-inversion (Hörmann and Derflinger, 1996) is exact, and needs no table of the ranks.
  const power = 1 - exponent;
  const areaTo = (x: number): number => (power === 0 ? Math.log(x) : Math.expm1(power * Math.log(x)) / power);
  const endOf = (area: number): number => Math.exp(power === 0 ? area : Math.log1p(Math.max(-1, power * area)) / power);
  const threshold = (rank: number): number => areaTo(rank + 0.5) - rank ** -exponent;
  const least = threshold(1);
  const surelyAccepted = 2 - endOf(threshold(2));
  return {
    position(random, { size }) {
      const span = areaTo(size + 0.5) - least;
      for (;;) {
        const area = least + random.next() * span;
        const x = endOf(area);
        const rank = clamp(Math.round(x), 1, size);
        if (rank - x <= surelyAccepted || area >= threshold(rank)) return rank - 1;
      }
    },
  };
}
