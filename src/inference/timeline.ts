// A row's dates tell one story: created, then started, then ended, then last updated, all before now.
import { wordsOf } from '../meaning/names.js';
import type { Column, Table } from '../schema/model.js';
import { memoized } from '../support/collections.js';
import { DAY, HOUR, MINUTE, parseTime, SECOND } from '../support/time.js';
import { eventTime } from './agreement/event-times.js';
import { mentionIn, READ, STARTED } from './agreement/events.js';
import type { Draw } from './draw.js';
import { timeResolution } from './fitting.js';
import { kindOf, PET } from './words/table-kinds.js';

const CREATED = /^(date_|time_)?(created?|inserted|creation)(_at|_on|_date|_time|_timestamp|_ts)?(_ms|_utc)?$/;
/** Says when a row was created, in a table that has no plainer name for it. */
const ADDED = /^(date_)?(added|joined|registered|uploaded|recorded|occurred)(_at|_on)?$|^timestamp$/;
const UPDATED = /^(date_|time_|last_)?(updated?|modified)(_at|_on|_date|_time|_timestamp|_ts)?(_ms|_utc)?$/;
const START = /(^|_)(start|starts|started|begin|begins|opens|opened|from|since|check_in|departure)(_|$)/;
const END = /(^|_)(end|ends|finish|closes|until|to|check_out|arrival)(_|$)/;
const FUTURE = /(^|_)(expires?|expiry|expiration|due|deadline|next|scheduled|renews?|renewal|retry|cancel)(_|$)/;
const CURRENT_PERIOD = /^(current_)?period_/;
const OWN_START = /^(start|begin)s?(_at|_on|_date|_time)?$/;
const BIRTH = /birth|^dob$|^born/;
/** Tables of things that take minutes, and not days. */
const BRIEF = /(^|_)(appointment|meeting|consultation|interview|lesson|webinar|(time_?)?slot)s?$/;

/** Names by which a text or integer column is taken to hold a time. */
export const TIME_NAME =
  /_at(_ms)?$|(^|_)(date|timestamp|expires|dob|birthday)$|^(time_)?(created|updated|modified)(_on|_ms)?$|^(created?|creation|updated?)_(time|ts)$|^date_(of_|[a-z]+ed$)/;

/** From this try on, a key matters more than the parents' age. */
export const TRIES_AFTER_PARENTS = 12;

export function holdsTime(column: Column): boolean {
  const { kind, dimensions } = column.type;
  if (dimensions.length > 0) return false;
  if (kind !== 'text' && kind !== 'integer') return kind === 'timestamp' || kind === 'date';
  return (column.default?.kind === 'sql' && column.default.gives === 'now') || TIME_NAME.test(wordsOf(column));
}

/** The column that says when a row was created. */
export const creationColumnOf = memoized((table: Table): Column | undefined => {
  const named = (name: RegExp): Column | undefined =>
    table.columns.find((column) => name.test(wordsOf(column)) && holdsTime(column));
  return named(CREATED) ?? named(ADDED);
});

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

/** What a column's name says about its time. */
interface Part {
  readonly role: 'birth' | 'created' | 'updated' | 'future' | 'event' | 'start' | 'end' | 'other';
  /** For an event, all of the table's in their order. For a start or an end, the other one. */
  readonly related: readonly Column[];
  readonly update: Column | undefined;
  /** The row's planned start, which its events follow. */
  readonly start: Column | undefined;
}

function roleOf(column: Column): Part['role'] {
  const name = wordsOf(column);
  if (BIRTH.test(name)) return 'birth';
  if (column === creationColumnOf(column.table) || CREATED.test(name)) return 'created';
  if (UPDATED.test(name)) return 'updated';
  const mention = mentionIn(column);
  if (mention?.kind && mention.suffix !== 'expires') return 'event';
  // A message is opened once it has been sent, and a ticket before anything else.
  if (name === 'opened_at' && column.table.columns.some((other) => wordsOf(other) === 'sent_at')) return 'event';
  if (START.test(name)) return 'start';
  return FUTURE.test(name) ? 'future' : END.test(name) ? 'end' : 'other';
}

function findPart(column: Column): Part {
  const role = roleOf(column);
  const times = column.table.columns.filter((other) => holdsTime(other) && !other.generated);
  const withRole = (wanted: Part['role']): Column[] => times.filter((other) => roleOf(other) === wanted);
  const rankOf = (other: Column): number =>
    (roleOf(other) === 'start' ? STARTED : (mentionIn(other)!.kind ?? READ)).rank;
  const stemOf = (other: Column): string => wordsOf(other).replace(START, '_').replace(END, '_');
  const opposite = (others: Column[]): Column[] => {
    const found = others.find((other) => stemOf(other) === stemOf(column)) ?? others[0];
    return found ? [found] : [];
  };
  const start =
    withRole('end').length > 0 ? withRole('start').find((other) => OWN_START.test(wordsOf(other))) : undefined;
  const part = (own: Part['role'], related: Column[]): Part => ({
    role: own,
    related,
    update: withRole('updated')[0],
    start,
  });

  // A start that has no planned end is the first thing that happens.
  const events = [...withRole('event'), ...(withRole('end').length === 0 ? withRole('start') : [])];
  if (events.includes(column))
    return part(
      'event',
      events.toSorted((a, b) => rankOf(a) - rankOf(b)),
    );
  if (role === 'start') return part(role, opposite(withRole('end')));
  const starts = times.filter((other) => other !== column && START.test(wordsOf(other)));
  return part(role === 'event' ? 'other' : role, opposite(starts));
}

const partOf = memoized(findPart);

function givenTime(draw: Draw, column: Column | undefined): number | undefined {
  return column && timeOf(column, draw.given(column));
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

function fractions({ random }: Draw): { age: number; life: number; lead: number } {
  return { age: random.next(), life: random.next(), lead: random.next() };
}

/** How long an appointment or the like takes. Nothing for other rows, or once a key or a CHECK has refused that. */
function briefLength({ column, random, attempt }: Draw): number | undefined {
  const isBrief = attempt === 0 && BRIEF.test(wordsOf(column.table)) && timeResolution(column) < DAY;
  return isBrief ? random.pick([15, 30, 30, 45, 60, 60, 90]) * MINUTE : undefined;
}

export function timeFor(draw: Draw): number {
  const { random, now, attempt, column } = draw;
  const { role, related, update, start: planned } = partOf(column);
  if (role === 'birth') {
    const [youngest, oldest] = kindOf(column.table) === PET ? [1, 14] : [19, 75];
    return now - random.int(youngest * 365, oldest * 365) * DAY;
  }

  // Seen by every cell of the row. A key that refuses the story's time gets one of its own, from a longer past.
  const { age, life, lead } = attempt > 0 ? fractions(draw) : draw.shared('timeline', fractions);

  const givenUpdate = givenTime(draw, update);
  const created = givenTime(draw, creationColumnOf(column.table)) ?? creationTime(draw, age, givenUpdate);
  if (role === 'created') return created;
  const first = roundUp(column, created, now);
  const updated = givenUpdate ?? between(0.1 + 0.9 * life, first, now);
  if (role === 'updated') return updated;
  if (role === 'other') return between(random.next(), first, updated);
  if (role === 'event') {
    const given = (other: Column): number | undefined => givenTime(draw, other);
    if (attempt >= TRIES_AFTER_PARENTS) return between(random.next(), first, updated);
    const start = planned && (given(planned) ?? between(0.4 * lead, first, updated));
    const from = start !== undefined && start < now ? Math.max(first, start + SECOND) : first;
    return eventTime(column, related, { from, to: updated, fraction: random.next(), given });
  }

  const isCurrent = CURRENT_PERIOD.test(wordsOf(column)) && attempt === 0;
  const start = isCurrent ? between(lead, Math.max(first, now - 29 * DAY), now) : between(0.4 * lead, first, updated);
  if (role === 'start') {
    const end = givenTime(draw, related[0]) ?? Infinity;
    const length = end < Infinity ? briefLength(draw) : undefined;
    if (length) return end - length;
    return start < end - DAY ? start : end - random.int(1, 14) * DAY;
  }
  const started = givenTime(draw, related[0]) ?? start;
  if (role === 'future') return Math.max(now, started, created) + random.int(3 * 24, 90 * 24 * (1 + attempt)) * HOUR;
  // A start that is an event has a time of its own, which is no later than the last update.
  const isEvent = related[0] !== undefined && partOf(related[0]).role === 'event';
  const length = briefLength(draw) ?? (isCurrent ? 30 * 24 : random.int(24, 30 * 24)) * HOUR;
  return (isEvent ? Math.max(started, updated) : started) + length;
}
