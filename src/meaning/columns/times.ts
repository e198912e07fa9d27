// Which columns hold times, and of what.
import type { Column, Table } from '../../schema/model.js';
import { memoized } from '../../support/collections.js';
import { having, wordsOf } from '../names.js';
import { mentionIn, READ, STARTED } from './events.js';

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

/** Names by which a text or a number is taken to hold a time. */
const TIME_NAME =
  /_at(_ms)?$|(^|_)(starts|ends|due|expires|[a-z]+ed|paid|sent|left)_on$|(^|_)(date|timestamp|expires|dob|birthday)$|^(time_)?(created|updated|modified)(_on|_ms)?$|^(created?|creation|updated?)_(time|ts)$|^date_(of_|[a-z]+ed$)/;

/** Names that end like those of times, but are not times. */
const NO_TIME =
  /^has_|(^|_)((based|hosted|focus+ed|cent(e?re|ere)d|modell?ed|(turn|switch|power)ed)_on|(compare|good|look|points)_at|((up|year|month)_to|out_of)_date)$/;

/** Whether its values, or an array's elements, are times. */
export function isTimed(column: Column): boolean {
  const { kind } = column.type;
  if (!['text', 'integer', 'decimal', 'float'].includes(kind)) return kind === 'timestamp' || kind === 'date';
  if (column.default?.kind === 'sql' && column.default.gives === 'now') return true;
  return TIME_NAME.test(wordsOf(column)) && !NO_TIME.test(wordsOf(column));
}

const holdsTime = (column: Column): boolean => column.type.dimensions.length === 0 && isTimed(column);

/** The column that says when a row was created. */
export const creationColumnOf = memoized((table: Table): Column | undefined => {
  const named = (name: RegExp): Column | undefined =>
    table.columns.find((column) => name.test(wordsOf(column)) && holdsTime(column));
  return named(CREATED) ?? named(ADDED);
});

/** What a column's name says about its time. */
export interface TimeMeaning {
  readonly role: 'birth' | 'created' | 'updated' | 'future' | 'event' | 'start' | 'end' | 'other';
  /** For an event, all of the table's in their order. For a start or an end, the other one. */
  readonly related: readonly Column[];
  readonly update: Column | undefined;
  /** The row's planned start, which its events follow. */
  readonly start: Column | undefined;
  /** Whether it bounds the period that a subscription is in. */
  readonly isCurrent: boolean;
  /** Whether it says by when something is to be done, and so may be missed. */
  readonly isDeadline: boolean;
}

const timeRoleOf = memoized((column: Column): TimeMeaning['role'] => {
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
});

export function timeMeaningOf(column: Column): TimeMeaning {
  const role = timeRoleOf(column);
  const times = column.table.columns.filter((other) => holdsTime(other) && !other.generated);
  const withRole = (wanted: TimeMeaning['role']): Column[] => times.filter((other) => timeRoleOf(other) === wanted);
  const rankOf = (other: Column): number =>
    (timeRoleOf(other) === 'start' ? STARTED : (mentionIn(other)!.kind ?? READ)).rank;
  const stemOf = (other: Column): string => wordsOf(other).replace(START, '_').replace(END, '_');
  const opposite = (others: Column[]): Column[] => {
    const found = others.find((other) => stemOf(other) === stemOf(column)) ?? others[0];
    return found ? [found] : [];
  };
  const start =
    withRole('end').length > 0 ? withRole('start').find((other) => OWN_START.test(wordsOf(other))) : undefined;
  const part = (own: TimeMeaning['role'], related: Column[]): TimeMeaning => ({
    role: own,
    related,
    update: withRole('updated')[0],
    start,
    isDeadline: having(['due', 'deadline']).test(wordsOf(column)),
    isCurrent: CURRENT_PERIOD.test(wordsOf(column)),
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

/** The unit that its name gives away, for a time in a text or a number. */
export function timeUnitOf(column: Column): 'day' | 'millisecond' | undefined {
  const name = wordsOf(column);
  return /(_ms|millis)$/.test(name) ? 'millisecond' : /((?<!up)date|day|_on)$/.test(name) ? 'day' : undefined;
}
