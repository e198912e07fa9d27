import { assertOptions, invalid } from '../../support/arguments.js';
import { assertChoice } from '../core/assertions.js';
import { scopeOf } from '../core/context.js';
import { assertDistribution, drawPosition, type Distribution } from '../core/grid.js';
import { formatExact, multiplesWithin } from './multiples.js';
import { assertFitsFloat } from './numbers.js';
import type { ColumnFunction } from '../core/value.js';

/** What each value of `as` gives. */
interface PriceForms {
  text: string;
  number: number;
  cents: number;
}

const FORMS: { [F in keyof PriceForms]: (cents: number) => PriceForms[F] } = {
  text: (cents) => formatExact(cents, 2),
  number: (cents) => cents / 100,
  cents: (cents) => cents,
};

const CENT = { units: 1n, scale: 2 };
/** Each as often as it should come up. */
const ENDINGS = [99, 99, 99, 99, 99, 95, 95, 0, 0];
const SHARE_WITH_ENDING = 0.9;

/**
 * A shop price from `min` (default: 1) to `max` (default: 1000). Nine in ten end in .99, .95 or .00. It is text, for
 * `numeric` columns, unless `as` is `'number'` or `'cents'`.
 *
 * @example
 * price({ min: 5, max: 200 }); // '49.99'
 */
export function price<F extends keyof PriceForms = 'text'>(
  options: { min?: number; max?: number; distribution?: Distribution; as?: F } = {},
): ColumnFunction<PriceForms[NoInfer<F>]> {
  assertOptions(options, ['min', 'max', 'distribution', 'as'], 'price');
  const { min = 1, max = 1000, distribution, as = 'text' as F } = options;
  assertDistribution(distribution);
  assertChoice(as, Object.keys(FORMS), 'price: as');
  const multiples = multiplesWithin(min, max, CENT, 'price');
  if (min < 0) throw invalid(`price: min must be 0 or more, but is ${min}. Use decimal() for negative amounts.`);
  assertFitsFloat(multiples, CENT, 'price');

  const [first, last] = [Number(multiples[0]), Number(multiples[1])];
  const grid = { first: first / 100, step: 0.01, size: last - first + 1 };
  const endings = ENDINGS.map((ending) => ({
    ending,
    leastWhole: Math.ceil((first - ending) / 100),
    mostWhole: Math.floor((last - ending) / 100),
  })).filter(({ leastWhole, mostWhole }) => leastWhole <= mostWhole);
  const format = FORMS[as];

  return (context) => {
    const { random } = scopeOf(context);
    const cents = first + drawPosition(random, grid, distribution);
    if (endings.length === 0 || !random.chance(SHARE_WITH_ENDING)) return format(cents);
    const { ending, leastWhole, mostWhole } = random.pick(endings);
    const whole = Math.max(leastWhole, Math.min(mostWhole, Math.round((cents - ending) / 100)));
    return format(whole * 100 + ending);
  };
}
