// Numbers that bound each other: a start and its end, a minimum and its maximum, a price and the original price.
import { isInForeignKey } from '../../schema/keys.js';
import type { Column, Table } from '../../schema/model.js';
import { wordsOf } from '../names.js';
import { derivationOf } from './derivations.js';
import { isTimed } from './times.js';

export interface Range {
  readonly low: Column;
  readonly high: Column;
  readonly isStrict: boolean;
  /** Whether the low end is a price, and so only somewhat below the high one. */
  readonly isPrice: boolean;
}

/**
 * Words that mark the two ends, in names that are otherwise the same. An empty string means the name without a marker.
 */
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
  [/^tax(_cents|_amount)?$/, /^total(_cents|_amount)?$/],
];

/** The name without one of these words. Empty if it has none of them. */
function stems(name: string, words: string): string[] {
  return words.split('|').flatMap((word) => {
    if (word === '') return [name];
    return `_${name}_`.includes(`_${word}_`) ? [`_${name}_`.replace(`_${word}_`, '_').slice(1, -1)] : [];
  });
}

function pairOf(low: Column, high: Column): Range | undefined {
  const [lowName, highName] = [wordsOf(low), wordsOf(high)];
  const ends = ENDS.find(([lowWords, highWords]) =>
    stems(lowName, lowWords).some((stem) => stems(highName, highWords).includes(stem)),
  );
  const isPair = ends || AMOUNTS.some(([first, second]) => first.test(lowName) && second.test(highName));
  return isPair ? { low, high, isStrict: ends?.[2] === true, isPrice: lowName.includes('price') } : undefined;
}

export function rangesOf(table: Table): Range[] {
  const numbers = table.columns.filter(
    (column) =>
      /^(integer|decimal|float)$/.test(column.type.kind) &&
      column.type.dimensions.length === 0 &&
      !column.generated &&
      !isTimed(column) &&
      !derivationOf(column) &&
      !/(^|_)id$/.test(wordsOf(column)) &&
      !isInForeignKey(column),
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
