// SQL's functions and operators, other than arithmetic.
import { tryRegex } from '../../values/text/regex.js';
import type { SqlValue } from '../sql-value.js';
import { JSON_FUNCTIONS } from './json-functions.js';
import { toNumeric } from './numbers.js';
import { isAscii, regexOf } from './patterns.js';
import type { SqlFunction } from './sql-function.js';
import { TIME_FUNCTIONS } from './times.js';

/** A pattern that needs more is left to the database, since a repair tests it many times. */
const PATTERN_STEPS = 10_000;
const PATTERN_STEPS_PER_CHARACTER = 20;

/** Only the database knows how it spells a fraction, or a float that is whole. */
const hasSpelling = (value: SqlValue): boolean =>
  typeof value === 'string' || typeof value === 'bigint' || Number.isSafeInteger(value);

const textual =
  (compute: (...texts: string[]) => SqlValue | boolean | undefined): SqlFunction =>
  (args) =>
    args.every(hasSpelling) ? compute(...args.map(String)) : undefined;

const list = (value: SqlValue | undefined): SqlValue[] | undefined =>
  Array.isArray(value) ? value.flat(9 as 1) : undefined;
/** Whether `item` is among the options. Undefined if that is in doubt. */
function isAmong(item: SqlValue, options: SqlValue[]): boolean | undefined {
  const results = options.map((option) => item !== null && option !== null && equal(item, option));
  return results.includes(true) || (results.includes(undefined) ? undefined : false);
}

function overlap(quantifier: 'every' | 'some', items?: SqlValue[], options?: SqlValue[]): boolean | undefined {
  const results = options && items?.map((item) => isAmong(item, options));
  return results?.includes(undefined) ? undefined : results?.[quantifier](Boolean);
}

/** SQLite takes a text for the number that it starts with. */
export const isTrue = (value: SqlValue): boolean =>
  Boolean(typeof value === 'string' ? parseFloat(value.replace('Infinity', '')) : Number(value));

const isNumber = (value: SqlValue | undefined): value is number | bigint =>
  typeof value === 'number' || typeof value === 'bigint';

/** Undefined for a text and a number, which the database may or may not convert. */
export function equal(a: SqlValue, b: SqlValue): boolean | undefined {
  if (Array.isArray(a) && Array.isArray(b)) {
    const results = a.length === b.length ? a.map((item, i) => equal(item, b[i]!)) : [false];
    return results.includes(undefined) ? undefined : results.every(Boolean);
  }
  if (typeof a === typeof b || a === null || b === null) return a === b;
  return order([a, b]) === undefined ? undefined : false;
}

/** Undefined where the answer would depend on the database's collation, unless a third argument says to go by bytes. */
export function order([a, b, isBinary]: SqlValue[]): number | undefined {
  if (isNumber(a) && isNumber(b)) {
    // Postgres rounds a large integer to compare it with a float, and SQLite does not.
    const isInDoubt = Number.isNaN(a) || Number.isNaN(b) || (typeof a !== typeof b && Number(a) === Number(b));
    return isInDoubt ? undefined : a < b ? -1 : Number(a > b);
  }
  if (typeof a !== 'string' || typeof b !== 'string') return undefined;
  const bytewise = Buffer.compare(Buffer.from(a), Buffer.from(b));
  return isBinary || Math.sign(a.localeCompare(b, 'en')) === bytewise ? bytewise : undefined;
}

const ordered =
  (holds: (sign: number) => boolean): SqlFunction =>
  (args) => {
    const sign = order(args);
    return sign === undefined ? undefined : holds(sign);
  };

function trim(text: string, characters = ' ', left = true, right = true): string {
  const all = [...text];
  let [start, end] = [0, all.length];
  while (left && start < end && characters.includes(all[start]!)) start++;
  while (right && end > start && characters.includes(all[end - 1]!)) end--;
  return all.slice(start, end).join('');
}

/** SQL counts characters, and JavaScript counts an emoji twice. */
const slice = (text: string, start: number, end?: number): string => [...text].slice(start, end).join('');

/** Whether a letter beyond ASCII changes its case depends on the database's locale. */
const casing = (change: (text: string) => string): SqlFunction =>
  textual((text) => {
    const others = text.replace(/\p{ASCII}+/gu, '');
    return change(others) === others ? change(text) : undefined;
  });

/**
 * Text beyond ASCII must get the same answer from the wide translation of the pattern, if `translatePattern` gave one.
 */
function matches(text: string, pattern: string, widePattern: string): boolean | undefined {
  const budget = { steps: PATTERN_STEPS + PATTERN_STEPS_PER_CHARACTER * text.length };
  const verdict = tryRegex(regexOf(pattern), text, budget);
  if (pattern === widePattern || isAscii(text)) return verdict;
  return widePattern && tryRegex(regexOf(widePattern), text, budget) === verdict ? verdict : undefined;
}

export const FUNCTIONS: Record<string, SqlFunction> = {
  '=': ([a, b]) => equal(a!, b!),
  '<': ordered((sign) => sign < 0),
  '<=': ordered((sign) => sign <= 0),
  '>': ordered((sign) => sign > 0),
  '>=': ordered((sign) => sign >= 0),
  not: ([a]) => !isTrue(a!),
  in: ([a, items]) => {
    const options = list(items);
    const isFound = options && isAmong(a!, options);
    return isFound === false && options!.includes(null) ? null : isFound;
  },

  // A text that is compared with a column of numbers.
  as_number: ([a]) => toNumeric(a),

  text: textual((text) => text),
  '||': textual((a, b) => a + b),
  length: textual((text) => [...text].length),
  octet_length: textual((text) => (/[\x80-\xff]/.test(text) ? undefined : Buffer.byteLength(text))),
  lower: casing((text) => text.toLowerCase()),
  upper: casing((text) => text.toUpperCase()),
  nocase: ([a]) => (typeof a === 'string' ? a.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : a),
  trim: textual((text, characters) => trim(text, characters)),
  ltrim: textual((text, characters) => trim(text, characters, true, false)),
  rtrim: textual((text, characters) => trim(text, characters, false, true)),
  pad: textual((text, length) => text + ' '.repeat(Math.max(0, Number(length) - [...text].length))),
  replace: textual((text, from, to) => (from ? text.split(from).join(to) : text)),
  instr: textual((text, part) => (text.includes(part) ? [...text.slice(0, text.indexOf(part))].length + 1 : 0)),
  left: textual((text, count) => slice(text, 0, Number(count))),
  right: textual((text, count) => (Number(count) === 0 ? '' : slice(text, -Number(count)))),
  substr: textual((text, from, count = 'Infinity') =>
    Number(from) >= 1 && Number(count) >= 0
      ? slice(text, Number(from) - 1, Number(from) - 1 + Number(count))
      : undefined,
  ),
  starts_with: textual((text, start) => text.startsWith(start)),
  matches: textual(matches),

  cardinality: ([items]) => list(items)?.length,
  array_length: ([items, dimension]) => (Array.isArray(items) && dimension === 1 ? items.length || null : undefined),
  element: ([items, position]) =>
    Array.isArray(items) && Number.isInteger(position) && !items.some(Array.isArray)
      ? (items[Number(position) - 1] ?? null)
      : undefined,
  '<@': ([a, b]) => overlap('every', list(a), list(b)),
  '@>': ([a, b]) => overlap('every', list(b), list(a)),
  '&&': ([a, b]) => overlap('some', list(a), list(b)),

  ...JSON_FUNCTIONS,
  ...TIME_FUNCTIONS,
};
