// A row's dates tell one story: created, then started, then ended, then last updated, all before now.
import type { Column, Table } from '../schema/model.js';
import { entry } from '../support/collections.js';
import { DAY, HOUR, parseTime, SECOND } from '../support/time.js';
import { type Draw, wordsOf } from './draw.js';
import { timeResolution } from './fitting.js';

const CREATED = /^(date_|time_)?(created?|inserted|creation)(_at|_on|_date|_time|_timestamp|_ts)?(_ms|_utc)?$/;
/** Says when a row was created, in a table that has no plainer name for it. */
const ADDED = /^(date_)?(added|joined|registered|uploaded|recorded|occurred)(_at|_on)?$|^timestamp$/;
const UPDATED = /^(date_|time_|last_)?(updated?|modified)(_at|_on|_date|_time|_timestamp|_ts)?(_ms|_utc)?$/;
const START = /(^|_)(start|starts|started|begin|begins|opens|opened|from|since|check_in|departure)(_|$)/;
const ENDED = /(^|_)(ended|finished|completed|closed|resolved|stopped)(_|$)/;
const END = /(^|_)(end|ends|finish|closes|until|to|check_out|arrival)(_|$)/;
const FUTURE = /(^|_)(expires?|expiry|expiration|due|deadline|next|scheduled|renews?|renewal|retry)(_|$)/;
const BIRTH = /birth|^dob$|^born/;

/** Names by which a text or integer column is taken to hold a time. */
export const TIME_NAME =
  /_at(_ms)?$|(^|_)(date|timestamp|expires|dob|birthday)$|^(time_)?(created|updated|modified)(_on|_ms)?$|^(created?|creation|updated?)_(time|ts)$|^date_(of_|[a-z]+ed$)/;

/** From this try on, a key matters more than the parents' age. */
const TRIES_AFTER_PARENTS = 12;

export function holdsTime(column: Column): boolean {
  const { kind, dimensions } = column.type;
  if (dimensions.length > 0) return false;
  if (kind !== 'text' && kind !== 'integer') return kind === 'timestamp' || kind === 'date';
  return (column.default?.kind === 'sql' && column.default.gives === 'now') || TIME_NAME.test(wordsOf(column));
}

const creationColumns = new WeakMap<Table, { column: Column | undefined }>();

/** The column that says when a row was created. */
export function creationColumnOf(table: Table): Column | undefined {
  const named = (name: RegExp): Column | undefined =>
    table.columns.find((column) => name.test(wordsOf(column)) && holdsTime(column));
  return entry(creationColumns, table, () => ({ column: named(CREATED) ?? named(ADDED) })).column;
}

/** A value of a column that holds times, in milliseconds. Nothing if it is null, or no time. */
export function timeOf(column: Column, value: unknown): number | undefined {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : value.getTime();
  if (typeof value === 'string' && !/^\d+(\.\d+)?$/.test(value)) {
    const time = parseTime(value);
    if (Number.isNaN(time)) return undefined;
    // Postgres keeps microseconds. Rounding them up keeps what follows this time from preceding it.
    return column.type.kind === 'timestamp' && /\.\d{3}0*[1-9]/.test(value) ? time + 1 : time;
  }
  if (typeof value !== 'number' && typeof value !== 'bigint' && typeof value !== 'string') return undefined;
  // The size tells the unit: 1e11 is 1973 in milliseconds, and the year 5138 in seconds.
  const count = Number(value);
  return count >= 1e8 && count < 1e14 ? Math.ceil(count < 1e11 ? count * SECOND : count) : undefined;
}

function givenTime(draw: Draw, name: RegExp): number | undefined {
  return timeOf(draw.column, draw.given(name));
}

function between(fraction: number, from: number, to: number): number {
  return Math.max(from, Math.floor((from + fraction * (to - from)) / SECOND) * SECOND);
}

/** The first time from `time` on that the column can store. A day that has not begun gives way to the one that has. */
function roundUp(column: Column, time: number, now: number): number {
  const resolution = timeResolution(column);
  const rounded = Math.ceil(time / resolution) * resolution;
  return resolution === DAY && rounded > now ? time : rounded;
}

function creationTime(draw: Draw, age: number, latest: number | undefined): number {
  const { now, attempt, column, random } = draw;
  const end = latest ?? now;
  const earliest = attempt < TRIES_AFTER_PARENTS ? random.aside(() => draw.earliest()) : undefined;
  if (earliest === undefined || earliest > (latest ?? Infinity)) {
    return between(age, end - 365 * DAY * (1 + Math.min(attempt, 200) / 4), end - 2 * DAY);
  }
  // Most rows come soon after their parents, which leaves time for their own descendants.
  const share = attempt > 0 ? age : 0.9 * age * age;
  return between(share, roundUp(creationColumnOf(column.table) ?? column, earliest, now), end);
}

export function timeFor(draw: Draw): number {
  const { random, now, attempt, column } = draw;
  const name = wordsOf(column);
  if (BIRTH.test(name)) return now - random.int(19 * 365, 75 * 365) * DAY;

  // Seen by every cell of the row. A key that refuses the story's time gets one of its own, from a longer past.
  const fractions = (): [number, number, number] => [random.next(), random.next(), random.next()];
  const [age, life, lead] = attempt > 0 ? fractions() : draw.shared('timeline', fractions);

  const givenUpdate = givenTime(draw, UPDATED);
  const created = givenTime(draw, CREATED) ?? creationTime(draw, age, givenUpdate);
  if (column === creationColumnOf(column.table) || CREATED.test(name)) return created;
  const first = roundUp(column, created, now);
  const updated = givenUpdate ?? between(0.1 + 0.9 * life, first, now);
  if (UPDATED.test(name)) return updated;

  const start = between(0.4 * lead, first, updated);
  if (START.test(name)) {
    const end = givenTime(draw, END) ?? givenTime(draw, ENDED) ?? Infinity;
    return start < end - DAY ? start : end - random.int(1, 14) * DAY;
  }
  const started = givenTime(draw, START) ?? start;
  if (FUTURE.test(name)) return Math.max(now, started, created) + random.int(3 * 24, 90 * 24 * (1 + attempt)) * HOUR;
  if (END.test(name)) return started + random.int(24, 30 * 24) * HOUR;
  if (ENDED.test(name)) return between(random.next(), started + SECOND, updated);
  return between(random.next(), first, updated);
}
