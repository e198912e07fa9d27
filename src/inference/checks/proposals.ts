// Candidate values for a column that has goals to meet. Early tries stay close to the believable value.
import { isNumberKind } from '../../schema/column-type.js';
import type { Column } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import { DAY, parseTime, SECOND, sqlTimestamp } from '../../support/time.js';
import { regexDrawer, repeatsWithin } from '../../values/text/regex.js';
import { characters, DIGITS, type Draw, HEX, LOWER, slugify } from '../draw.js';
import { fitNumber, fitTime } from '../fitting.js';
import { arrayOf, inColumnType, inferenceFor } from '../inference.js';
import { type SqlValue, timeUnit } from '../sql-value.js';
import { noun } from '../words/vocabulary.js';
import { type Bounds, JSON_SAMPLES, Range } from './bounds.js';
import { fromSqlValue, holdsTimeText } from './column-value.js';
import { formatTime, TRUNCATIONS } from './times.js';

/** The least difference between two of the column's values, in the unit of its SQL value. */
export function stepOf(column: Column): number {
  const { kind, scale = 2 } = column.type;
  if (kind === 'date') return DAY;
  if (kind === 'timestamp' || kind === 'interval') return SECOND / timeUnit(column);
  return kind === 'integer' ? 1 : 10 ** -Math.min(scale, 6);
}

/** A value in the range. An open end lies `reach` from the other, or from `centre`. */
function inRange({ random }: Draw, { min, max }: Range, step: number, reach: number, centre = 0): number {
  const low =
    min > -Infinity
      ? min
      : max > centre && centre >= 0 && max - centre <= reach
        ? centre
        : Math.min(max, centre + reach) - reach;
  const high = max < Infinity ? max : Math.max(low, min > -Infinity && min < centre ? centre : low) + reach;
  const [first, last] = [Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9)];
  return first > last ? (low + high) / 2 : Number((random.int(first, last) * step).toPrecision(15));
}

function number(draw: Draw, bounds: Bounds, tries: number): unknown {
  const { column, attempt, seq, random } = draw;
  const range = Object.assign(new Range(), bounds.range);
  const reach = tries % 3 === 2 ? 10 : attempt > 0 ? Math.max(100, seq * 8) : 100;
  const { min = -Infinity, max = Infinity } = column.type;
  if (range.min > -Infinity) range.max = Math.min(range.max, range.min + reach > max ? max : Infinity);
  if (range.max < Infinity) range.min = Math.max(range.min, range.max - reach < min ? min : -Infinity);
  const value = inRange(draw, range, stepOf(column), reach);
  const [divisor, remainder] = random.pick(bounds.multiples) ?? [];
  return fitNumber(column, divisor ? Math.floor(value / divisor + random.int(0, 1)) * divisor + remainder! : value);
}

const SET_PART: Record<string, (date: Date, value: number) => number> = {
  year: (date, value) => date.setUTCFullYear(value),
  month: (date, value) => date.setUTCMonth(value - 1),
  day: (date, value) => date.setUTCDate(value),
  hour: (date, value) => date.setUTCHours(value),
  minute: (date, value) => date.setUTCMinutes(value),
  second: (date, value) => date.setUTCSeconds(value),
};

function time(draw: Draw, bounds: Bounds, tries: number): unknown {
  const { column, now, attempt } = draw;
  const unit = timeUnit(column);
  const { min, max } = bounds.range;
  const isOpen = min === -Infinity && max === Infinity;
  const reach = ((tries % 2 || isOpen ? 365 : 30) * DAY * (1 + Math.min(attempt, 100))) / unit;
  const range = Object.assign(new Range(), {
    min: min > -Infinity ? min : Math.min(max, now / unit) - reach,
    max: max < Infinity ? max : isOpen ? now / unit : min + reach,
  });
  let result = inRange(draw, range, stepOf(column), reach) * unit;
  for (const [part, partRange] of bounds.dateParts)
    result = SET_PART[part]?.(new Date(result), inRange(draw, partRange, 1, 5)) ?? result;
  for (const part of bounds.truncations) result = TRUNCATIONS[part]?.(result) ?? result;
  return fitTime(column, result);
}

/** Nested repeats multiply, so they are cut down to a text of about this length. */
const MOST_DRAWN = 2000;

const drawers = new WeakMap<RegExp, ReturnType<typeof regexDrawer>>();

/** `.` may be anything, and control characters in a demo's data help nobody. */
function readable(pattern: RegExp): RegExp {
  const source = pattern.source.replace(/\\.|\[(?:\\.|[^\]\\])*\]|\.\*?/g, (part) =>
    part === '.*' ? '[a-z]+' : part === '.' ? '[a-z]' : part,
  );
  return new RegExp(source);
}

/** Not every pattern that can be tested can be drawn from, as one with a lookbehind. */
function drawerFor(pattern: RegExp): ReturnType<typeof regexDrawer> {
  try {
    return regexDrawer(readable(pattern));
  } catch {
    return () => '';
  }
}

function fromPattern(draw: Draw, pattern: RegExp, { length }: Bounds, tries: number): string {
  const most = Math.min(length.max, draw.column.type.length ?? Infinity);
  const wanted = Math.min(most, Math.max(length.min * 2, 8) >> (tries % 3));
  const repeats = repeatsWithin(pattern, wanted, MOST_DRAWN + 4 * wanted);
  const drawn = entry(drawers, pattern, () => drawerFor(pattern))(draw.random, repeats);
  // A pattern that fixes only the start is a prefix, such as '^https?://'.
  const isOpen = !/[^\\]\$\)?$/.test(pattern.source) && tries % 4 !== 3;
  return isOpen ? drawn + characters(draw.random, LOWER, Math.min(8, most - drawn.length)) : drawn;
}

const RESPELLINGS: ((text: string) => string)[] = [
  (text) => text.toLowerCase(),
  (text) => slugify(text, '_'),
  (text) => slugify(text),
  (text) => slugify(text, ''),
  (text) => slugify(text, '').toUpperCase(),
];

/** A time as text: beside the one that it is compared with, or else the column's own, in a format that is asked for. */
function timeText(draw: Draw, { texts, timeFormats }: Bounds, tries: number): string | undefined {
  const { column, random, now } = draw;
  const [operator, neighbour = ''] = random.pick(texts) ?? [];
  const isBeside = !Number.isNaN(parseTime(neighbour));
  if (!isBeside && timeFormats.length === 0) return undefined;
  let time = isBeside
    ? parseTime(neighbour) + random.int(1, tries % 4 === 3 ? 3 : 30) * DAY * (operator!.includes('>') ? 1 : -1)
    : parseTime(String(inferenceFor(column).element(draw)));
  if (Number.isNaN(time) || (!isBeside && tries > 3))
    time = now - random.int(0, ((1 + tries) * 60 * DAY) / SECOND) * SECOND;
  if (timeFormats.length > 0) return formatTime(random.pick(timeFormats), time);
  return neighbour.includes('T') ? new Date(time).toISOString() : sqlTimestamp(time).slice(0, neighbour.length);
}

function text(draw: Draw, bounds: Bounds, tries: number): string | undefined {
  const { column, random } = draw;
  const natural = (): string => String(inferenceFor(column).element(draw));
  const time = timeText(draw, bounds, tries);
  if (time !== undefined) return time;
  if (bounds.jsonKind) return JSON.stringify(json(draw, bounds, tries));

  let result: string;
  if (tries < RESPELLINGS.length) result = RESPELLINGS[tries]!(natural());
  else if (bounds.patterns.length > 0 && tries % 8 !== 7) {
    // Several patterns that each want one kind of character are met by their matches side by side.
    const chosen = tries % 2 ? bounds.patterns : [random.pick(bounds.patterns)];
    result = chosen.map((pattern) => fromPattern(draw, pattern, bounds, tries)).join('');
  } else result = characters(random, random.pick([LOWER, DIGITS, HEX, LOWER.toUpperCase()]), random.int(1, 12));

  const most = Math.min(bounds.length.max, column.type.length ?? Infinity);
  if (bounds.length.min > Math.min(most, 1e6)) return undefined;
  const filler = /^[\da-f]+$/.test(result)
    ? /^\d+$/.test(result)
      ? DIGITS
      : HEX
    : /^[A-Z\d]+$/.test(result)
      ? LOWER.toUpperCase()
      : LOWER;
  const fill = (start: string, length: number): string => start + characters(random, filler, length - start.length);
  let ending = '';
  for (const { at, options } of bounds.textParts.toSorted((a, b) => a.at - b.at)) {
    const part = random.pick(options) ?? '';
    if (at === Infinity) ending = part;
    else result = fill(result.slice(0, at), at) + part + result.slice(at);
  }
  return [...fill(result, bounds.length.min - ending.length)].slice(0, most - ending.length).join('') + ending;
}

/** As empty as the bounds allow, until a CHECK or a key has refused that. */
function json(draw: Draw, { jsonKind = 'object', jsonMembers, length }: Bounds, tries: number): unknown {
  const { random } = draw;
  const isFirst = tries + draw.attempt === 0;
  if (isFirst && jsonKind === 'object') return structuredClone(jsonMembers);
  if (isFirst && jsonKind === 'array' && length.min <= 0) return [];
  if (jsonKind === 'array') return Array.from({ length: size(draw, length) }, () => noun(draw));
  if (jsonKind === 'object') return { label: noun(draw), ...structuredClone(jsonMembers) };
  return jsonKind === 'number' ? random.int(1, 1000) : JSON_SAMPLES[jsonKind];
}

function size(draw: Draw, { min, max }: Range): number {
  const least = Math.min(Math.max(min, 1), max, 10_000);
  return draw.random.int(least, Math.min(max, least + 2));
}

function element(draw: Draw, bounds: Bounds, tries: number): unknown {
  const { column, random } = draw;
  const { kind } = column.type;
  if (isNumberKind(kind)) return number(draw, bounds, tries);
  const spelled = holdsTimeText(column) ? timeText(draw, bounds, tries) : undefined;
  if (spelled !== undefined) return spelled;
  if (kind === 'timestamp' || kind === 'date') return time(draw, bounds, tries);
  if (kind === 'text') return text(draw, bounds, tries);
  if (kind === 'json') return json(draw, bounds, tries);
  if (kind === 'interval') return fromSqlValue(column, inRange(draw, bounds.range, SECOND, 30 * DAY));
  if (kind === 'bytes' && bounds.length.min > 0)
    return Buffer.from(characters(random, LOWER, Math.min(bounds.length.min, 1e6)));
  return inferenceFor(column).element({ ...draw, attempt: draw.attempt + tries + 3 });
}

/** One candidate, as the column's JavaScript value. Undefined if this try came to none. */
export function propose(draw: Draw, bounds: Bounds, tries: number): unknown {
  const { column, random } = draw;
  const { dimensions } = column.type;
  const convert = (option: SqlValue): unknown =>
    Array.isArray(option) ? option.map(convert) : inColumnType(column, fromSqlValue(column, option));
  if (bounds.options.length > 0 && tries % 4 !== 3) return convert(random.pick(bounds.options));
  if (dimensions.length === 0) return inColumnType(column, element(draw, bounds, tries));
  const sizes = dimensions.map((_, i) => (i === 0 ? size(draw, bounds.length) : 1));
  const apart = { ...draw, attempt: draw.attempt + 1 };
  return arrayOf(sizes, () =>
    bounds.elements ? convert(random.pick(bounds.elements)) : inColumnType(column, inferenceFor(column).element(apart)),
  );
}
