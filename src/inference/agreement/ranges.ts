// Keeps numbers that bound each other in order.
import type { Range } from '../../meaning/columns/ranges.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import type { Column } from '../../schema/model.js';
import type { Draw } from '../draw.js';
import { fitNumber } from '../fitting.js';

const MOST_TRIES = 8;
/** From this try on, satisfying a unique key matters more than the order. */
const TRIES_IN_ORDER = 30;

const asNumber = (value: unknown): number => (value === null || value === undefined ? NaN : Number(value));

/** Keeps a maker of numbers between the column's bounds in the row. */
export function withinRange(column: Column, make: (draw: Draw) => unknown): (draw: Draw) => unknown {
  const all = tableMeaningOf(column.table).ranges;
  const pairs = all.filter(({ low, high }) => low === column || high === column);
  if (pairs.length === 0) return make;
  const step = column.type.kind === 'integer' ? 1 : 10 ** -Math.min(column.type.scale ?? 2, 2);
  const isPrice = pairs.some((pair) => pair.low === column && pair.isPrice);
  // The high end is drawn first, unless only the low end has a default, which the row may keep.
  const leaderOf = ({ low, high }: Range): Column => (low.default && !high.default ? low : high);

  return (draw) => {
    if (draw.attempt >= TRIES_IN_ORDER) return make(draw);
    let [min, max] = [-Infinity, Infinity];
    for (const pair of pairs) {
      const other = pair.low === column ? pair.high : pair.low;
      const bound = asNumber(leaderOf(pair) === other ? draw.sibling(other) : draw.given(other));
      const gap = pair.isStrict ? step : 0;
      if (other === pair.high) max = Number.isNaN(bound) ? max : Math.min(max, bound - gap);
      // An end leaves room for its start.
      else min = Math.max(min, Number.isNaN(bound) ? (pair.isStrict ? 2 * step : min) : bound + gap);
    }
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const isReduced = isPrice && max > 0 && max < Infinity;
      const value = isReduced ? fitNumber(column, (max * draw.random.int(12, 19)) / 20) : make(draw);
      if (asNumber(value) >= min && asNumber(value) <= max) return value;
    }
    const nearest = max < Infinity ? Math.floor(max / step + 1e-6) : Math.ceil(min / step) + draw.random.int(0, 9);
    return fitNumber(column, Number((nearest * step).toFixed(2))) ?? make(draw);
  };
}
