// A row's dates are in order: created, then started, then ended, then last updated, all before now.
import { creationColumnOf, type TimeMeaning } from '../meaning/columns/times.js';
import { meaningOf, tableMeaningOf } from '../meaning/meaning.js';
import type { Column } from '../schema/model.js';
import { DAY, HOUR, MINUTE, parseTime, SECOND } from '../support/time.js';
import { eventTime } from './agreement/event-times.js';
import type { Draw } from './draw.js';
import { timeResolution } from './fitting.js';
import { observationsOf } from './observations.js';

/** From this try on, satisfying a unique key matters more than being newer than the parents. */
export const TRIES_AFTER_PARENTS = 12;

/** A value of a column that holds times, in milliseconds. Undefined if it is null, or no time. */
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

const timePartOf = (column: Column): TimeMeaning => meaningOf(column).time!;

function givenTime(draw: Draw, column: Column | undefined): number | undefined {
  return column && timeOf(column, draw.given(column));
}

function between(fraction: number, from: number, to: number): number {
  return Math.max(from, Math.floor((from + fraction * (to - from)) / SECOND) * SECOND);
}

/** The first time from `time` on that the column can store. If that is a future day, `time` is not rounded. */
function roundUp(column: Column, time: number, now: number): number {
  const resolution = timeResolution(column);
  const rounded = Math.ceil(time / resolution) * resolution;
  return resolution === DAY && rounded > now ? time : rounded;
}

const isCurrentWork = ({ column, attempt }: Draw): boolean =>
  attempt === 0 && observationsOf(column).isCurrentWork === true;

function creationTime(draw: Draw, age: number, latest: number | undefined): number {
  const { now, attempt, column } = draw;
  const end = latest ?? now;
  const earliest = attempt < TRIES_AFTER_PARENTS ? draw.earliest() : undefined;
  if (earliest === undefined || earliest > (latest ?? Infinity)) {
    if (isCurrentWork(draw)) return between(1 - age ** 3, end - 180 * DAY, end);
    return between(age, end - 365 * DAY * (1 + Math.min(attempt, 200) / 4), end - 2 * DAY);
  }
  const first = roundUp(creationColumnOf(column.table) ?? column, earliest, now);
  if (isCurrentWork(draw)) return between(1 - age ** 3, first, end);
  // Most rows come soon after their parents, which leaves time for their own descendants.
  const share = attempt > 0 ? age : 0.9 * age * age;
  return between(share, first, end);
}

function fractions({ random }: Draw): { age: number; life: number; lead: number } {
  return { age: random.next(), life: random.next(), lead: random.next() };
}

/** How long an appointment or a contract takes. Undefined for other rows, or once a key or a CHECK has refused that. */
function usualLength({ column, random, attempt }: Draw): number | undefined {
  const pace = attempt === 0 && tableMeaningOf(column.table).pace;
  if (pace === 'contract') return 365 * DAY;
  const isBrief = pace === 'appointment' && timeResolution(column) < DAY;
  return isBrief ? random.pick([15, 30, 30, 45, 60, 60, 90]) * MINUTE : undefined;
}

export function timeFor(draw: Draw): number {
  const { random, now, attempt, column } = draw;
  const { role, related, update, start: planned, isCurrent: isPeriod, isDeadline } = timePartOf(column);
  if (role === 'birth') {
    const [youngest, oldest] = tableMeaningOf(column.table).subject === 'pet' ? [1, 14] : [19, 75];
    return now - random.int(youngest * 365, oldest * 365) * DAY;
  }

  // Seen by every cell of the row. A key that refuses the shared time gets one of its own, from a longer past.
  const { age, life, lead } = attempt > 0 ? fractions(draw) : draw.shared('timeline', fractions);

  const givenUpdate = givenTime(draw, update);
  const created = givenTime(draw, creationColumnOf(column.table)) ?? creationTime(draw, age, givenUpdate);
  if (role === 'created') return created;
  const first = roundUp(column, created, now);
  const updated = givenUpdate ?? between(0.1 + 0.9 * life, first, now);
  if (role === 'updated') return updated;
  if (role === 'other') return between(random.next(), first, updated);
  if (role === 'event') {
    const given = givenTime.bind(undefined, draw);
    if (attempt >= TRIES_AFTER_PARENTS) return between(random.next(), first, updated);
    const start = planned && (given(planned) ?? between(0.4 * lead, first, updated));
    const from = start !== undefined && start < now ? Math.max(first, start + SECOND) : first;
    return eventTime(column, related, { from, to: updated, fraction: random.next(), given });
  }

  const isCurrent = isPeriod && attempt === 0;
  let start = isCurrent ? between(lead, Math.max(first, now - 29 * DAY), now) : between(0.4 * lead, first, updated);
  const isPlanned = isCurrentWork(draw) && tableMeaningOf(column.table).subject === 'event';
  if (isPlanned) start = Math.max(first, now + Math.round((lead - 0.6) * 50 * 24) * HOUR);
  if (role === 'start') {
    const end = givenTime(draw, related[0]) ?? Infinity;
    const length = end < Infinity ? usualLength(draw) : undefined;
    if (length) return end - length;
    return start < end - DAY ? start : end - random.int(1, 14) * DAY;
  }
  const started = givenTime(draw, related[0]) ?? start;
  if (isDeadline && isCurrentWork(draw) && first < now - DAY && random.chance(0.3))
    return between(random.next(), Math.max(first, now - 20 * DAY), now - DAY);
  if (role === 'future') return Math.max(now, started, created) + random.int(3 * 24, 90 * 24 * (1 + attempt)) * HOUR;
  // A start that is an event has a time of its own, which is no later than the last update.
  const isEvent = related[0] !== undefined && timePartOf(related[0]).role === 'event';
  const length = usualLength(draw) ?? (isCurrent ? 30 * 24 : random.int(24, 30 * 24)) * HOUR;
  return (isEvent ? Math.max(started, updated) : started) + length;
}
