import { assertCount, assertOptions, invalid } from '../../support/arguments.js';
import { assertPositive } from '../core/assertions.js';
import { scopeOf } from '../core/context.js';
import { assertDistribution, drawPosition, type Distribution } from '../core/grid.js';
import { assertWithin } from '../core/limits.js';
import { exact, formatExact, multiplesWithin, type Exact } from './multiples.js';
import type { Random } from '../core/random.js';
import type { ColumnFunction } from '../core/value.js';

/** A float prints back any 15 digits, and holds the powers of ten up to the 22nd exactly. */
export function assertFitsFloat(multiples: readonly bigint[], step: Exact, owner: string): void {
  const most = step.scale === 0 ? BigInt(Number.MAX_SAFE_INTEGER) : 10n ** 15n;
  if (step.scale <= 22 && multiples.every((n) => (n < 0n ? -n : n) * step.units <= most)) return;
  throw invalid(
    `${owner} would need more digits than a JavaScript number holds exactly. Use decimal(), which is text.`,
  );
}

/**
 * An exact multiple of `step` (default: 1) from `min` (default: 0) to `max`, both included.
 *
 * @example
 * number({ min: 0, max: 5, step: 0.1 }); // 0.3, never 0.30000000000000004
 */
export function number(options: {
  min?: number;
  max: number;
  step?: number;
  distribution?: Distribution;
}): ColumnFunction<number> {
  assertOptions(options, ['min', 'max', 'step', 'distribution'], 'number');
  const { min = 0, max, step = 1, distribution } = options;
  assertPositive(step, 'number: step');
  assertDistribution(distribution);
  const exactStep = exact(step, 'number: step');
  const multiples = multiplesWithin(min, max, exactStep, 'number');
  assertFitsFloat(multiples, exactStep, 'number');

  const [first, last] = [Number(multiples[0]), Number(multiples[1])];
  const [units, divisor] = [Number(exactStep.units), Number(10n ** BigInt(exactStep.scale))];
  // Whole numbers until one last division, which rounds to the float that the decimal would be read as.
  const valueOf = (multiple: number): number => (multiple * units) / divisor;
  const grid = { first: valueOf(first), step, size: last - first + 1 };
  return (context) => valueOf(Math.min(last, first + drawPosition(scopeOf(context).random, grid, distribution)));
}

/** The most positions that one draw tells apart evenly. A longer range is cut into this many stretches. */
const STRETCHES = 2n ** 40n;

function drawBelow(random: Random, bound: bigint): bigint {
  let drawn = 0n;
  // Drawing 32 bits more than the bound has makes the remainder's bias negligible.
  for (let rest = bound << 32n; rest > 0n; rest >>= 32n) drawn = (drawn << 32n) | BigInt(random.int(0, 0xffffffff));
  return drawn % bound;
}

/**
 * Text with `scale` decimal places (default: 2), for `numeric` columns. Give long bounds as text.
 *
 * @example
 * decimal({ min: 0, max: 500, scale: 4 }); // '131.0450'
 */
export function decimal(options: {
  min?: number | string;
  max: number | string;
  scale?: number;
  distribution?: Distribution;
}): ColumnFunction<string> {
  assertOptions(options, ['min', 'max', 'scale', 'distribution'], 'decimal');
  const { min = 0, max, scale = 2, distribution } = options;
  assertCount(scale, 'decimal: scale');
  assertWithin('digits', scale, 'decimal: scale');
  assertDistribution(distribution);
  const [first, last] = multiplesWithin(min, max, { units: 1n, scale }, 'decimal');

  const count = last - first + 1n;
  const isLong = count > STRETCHES;
  const size = Number(isLong ? STRETCHES : count);
  const grid = { first: Number(first) / 10 ** scale, step: Number(count) / size / 10 ** scale, size };
  return (context) => {
    const { random } = scopeOf(context);
    const position = BigInt(drawPosition(random, grid, distribution));
    const offset = isLong ? (position * count + drawBelow(random, count)) / STRETCHES : position;
    return formatExact(first + offset, scale);
  };
}
