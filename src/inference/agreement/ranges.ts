// Numbers that bound each other: a start and its end, a minimum and its maximum, a price and the original price.
import { wordsOf } from '../../meaning/names.js';
import type { Column, Table } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import type { Draw } from '../draw.js';
import { fitNumber } from '../fitting.js';
import { holdsTime } from '../timeline.js';

interface Pair {
  readonly low: Column;
  readonly high: Column;
  readonly isStrict: boolean;
}

/** Words that mark the two ends, in names that are otherwise the same. An empty one is no word. */
const ENDS: [low: string, high: string, isStrict?: true][] = [
  ['start|begin', 'end|stop', true],
  ['min|minimum|from|low|lowest|lower|first', 'max|maximum|to|high|highest|upper|last'],
  ['min|minimum', ''],
  ['|current|used', 'max|maximum|limit'],
  ['completed|failed|pending|processed|processing|used|remaining|available', 'total'],
  ['sale|discounted|discount|offer|cost|paid|refunded|net', '|gross'],
  ['|sale|discounted|current', 'original|list|regular|compare_at|retail|full'],
];

/** Whole names, of which the first is at most the second. */
const AMOUNTS: [low: RegExp, high: RegExp][] = [
  [/^(sale_)?price$/, /^(msrp|rrp)$/],
  [/^(subtotal|tax)(_cents|_amount)?$/, /^total(_cents|_amount)?$/],
  [/^discount(_cents|_amount)$/, /^subtotal(_cents|_amount)?$/],
];

const MOST_TRIES = 8;
/** From this try on, a key matters more than the order. */
const TRIES_IN_ORDER = 30;

/** The name without one of these words. Nothing if it has none of them. */
function stems(name: string, words: string): string[] {
  return words.split('|').flatMap((word) => {
    if (word === '') return [name];
    return `_${name}_`.includes(`_${word}_`) ? [`_${name}_`.replace(`_${word}_`, '_').slice(1, -1)] : [];
  });
}

function pairOf(low: Column, high: Column): Pair | undefined {
  const [lowName, highName] = [wordsOf(low), wordsOf(high)];
  const ends = ENDS.find(([lowWords, highWords]) =>
    stems(lowName, lowWords).some((stem) => stems(highName, highWords).includes(stem)),
  );
  const isPair = ends || AMOUNTS.some(([first, second]) => first.test(lowName) && second.test(highName));
  return isPair ? { low, high, isStrict: ends?.[2] === true } : undefined;
}

function findPairs(table: Table): Pair[] {
  const numbers = table.columns.filter(
    (column) =>
      /^(integer|decimal|float)$/.test(column.type.kind) &&
      column.type.dimensions.length === 0 &&
      !column.generated &&
      !holdsTime(column) &&
      !/(^|_)id$/.test(wordsOf(column)) &&
      !table.foreignKeys.some((key) => key.columns.includes(column)),
  );
  const pairs = numbers.flatMap((low) => numbers.flatMap((high) => (low === high ? [] : (pairOf(low, high) ?? []))));
  // A sale price is below the original price, even where the price between them is decided last.
  for (const { low, high } of pairs) {
    for (const next of pairs.filter((pair) => pair.low === high && pair.high !== low)) {
      if (!pairs.some((pair) => pair.low === low && pair.high === next.high)) pairs.push({ ...next, low });
    }
  }
  return pairs;
}

const pairsByTable = new WeakMap<Table, Pair[]>();

const asNumber = (value: unknown): number => (value === null || value === undefined ? NaN : Number(value));

/** Keeps a maker of numbers between the column's bounds in the row. */
export function withinRange(column: Column, make: (draw: Draw) => unknown): (draw: Draw) => unknown {
  const all = entry(pairsByTable, column.table, () => findPairs(column.table));
  const pairs = all.filter(({ low, high }) => low === column || high === column);
  if (pairs.length === 0) return make;
  const step = column.type.kind === 'integer' ? 1 : 10 ** -Math.min(column.type.scale ?? 2, 2);
  const isPrice = /price/.test(wordsOf(column));
  // The high end leads, unless only the low one has a default, which the row may be left with.
  const leaderOf = ({ low, high }: Pair): Column => (low.default && !high.default ? low : high);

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
