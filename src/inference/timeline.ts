// A row's dates tell one story: created, then started, then ended, then last updated, all before now.
import { DAY, HOUR, parseTime, SECOND } from '../support/time.js';
import { type Draw, wordsOf } from './draw.js';

const CREATED = /^(date_)?(created|inserted|creation)(_at|_on|_date|_time)?$/;
const UPDATED = /^(date_|last_)?(updated|modified)(_at|_on|_date|_time)?$/;
const START = /(^|_)(start|starts|started|begin|begins|opens|opened|from|since|check_in|departure)(_|$)/;
const ENDED = /(^|_)(ended|finished|completed|closed|resolved|stopped)(_|$)/;
const END = /(^|_)(end|ends|finish|closes|until|to|check_out|arrival)(_|$)/;
const FUTURE = /(^|_)(expires?|expiry|expiration|due|deadline|next|scheduled|renews?|renewal|retry)(_|$)/;
const BIRTH = /birth|^dob$|^born/;

/** Names by which a text or integer column is taken to hold a time. */
export const TIME_NAME =
  /_at(_ms)?$|(^|_)(date|timestamp|expires|dob|birthday)$|^(created|updated|modified)(_on)?$|^date_(of_|[a-z]+ed$)/;

function givenTime(draw: Draw, name: RegExp): number | undefined {
  const value = draw.given(name);
  // A number under 1e11 is in seconds: as milliseconds it would be before 1974.
  if (typeof value === 'number') return value < 1e8 ? undefined : value < 1e11 ? value * SECOND : value;
  const time = typeof value === 'string' ? parseTime(value) : value instanceof Date ? value.getTime() : NaN;
  return Number.isNaN(time) ? undefined : time;
}

function between(fraction: number, from: number, to: number): number {
  return Math.max(from, Math.floor((from + fraction * (to - from)) / SECOND) * SECOND);
}

export function timeFor(draw: Draw): number {
  const { random, now, attempt } = draw;
  const name = wordsOf(draw.column);
  if (BIRTH.test(name)) return now - random.int(19 * 365, 75 * 365) * DAY;

  // Seen by every cell of the row. A key that refuses the story's time gets one of its own, from a longer past.
  const fractions = (): number[] => [random.next(), random.next(), random.next()];
  const [age, life, lead] = (attempt > 0 ? fractions() : draw.shared('timeline', fractions)) as [
    number,
    number,
    number,
  ];
  const past = 365 * DAY * (1 + Math.min(attempt, 200) / 4);

  const givenUpdate = givenTime(draw, UPDATED);
  const latest = givenUpdate ?? now;
  const created = givenTime(draw, CREATED) ?? between(age, latest - past, latest - 2 * DAY);
  if (CREATED.test(name)) return created;
  const updated = givenUpdate ?? between(0.1 + 0.9 * life, created, now);
  if (UPDATED.test(name)) return updated;

  const start = between(0.4 * lead, created, updated);
  if (START.test(name)) {
    const end = givenTime(draw, END) ?? givenTime(draw, ENDED) ?? Infinity;
    return start < end - DAY ? start : end - random.int(1, 14) * DAY;
  }
  const started = givenTime(draw, START) ?? start;
  if (FUTURE.test(name)) return Math.max(now, started, created) + random.int(3 * 24, 90 * 24 * (1 + attempt)) * HOUR;
  if (END.test(name)) return started + random.int(24, 30 * 24) * HOUR;
  if (ENDED.test(name)) return between(random.next(), started + SECOND, updated);
  return between(random.next(), created, updated);
}
