import { types } from 'node:util';
import { assertOptions, invalid, isPlainObject, show } from '../../support/arguments.js';
import { FurrowError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggestion.js';
import { DAY, parseTime, SECOND, sqlTimestamp } from '../../support/time.js';
import { assertChoice, assertText } from '../core/assertions.js';
import { scopeOf, type Context } from '../core/context.js';
import { assertDistribution, drawPosition, type Distribution } from '../core/grid.js';
import { mover, type Offset } from './offset.js';
import type { AnyRow, ColumnFunction } from '../core/value.js';

/** What each value of `as` gives. */
interface DateForms {
  date: Date;
  iso: string;
  sql: string;
  day: string;
}

const FORMS: { [F in keyof DateForms]: (time: number) => DateForms[F] } = {
  date: (time) => new Date(time),
  iso: (time) => new Date(time).toISOString(),
  sql: sqlTimestamp,
  day: (time) => new Date(time).toISOString().slice(0, 10),
};

interface DrawOptions<F> {
  distribution?: Distribution;
  /** A `Date` by default. `'iso'`, `'sql'` and `'day'` are text, for columns in string mode. */
  as?: F;
}

/** Times in milliseconds. A distribution sees the period in days from `origin`. */
interface Period {
  readonly origin: number;
  readonly from: number;
  readonly to: number;
}

const EARLIEST = Date.parse('0001-01-01T00:00:00Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');
/** Stands in for the origin while arguments are checked, when the real one is not known yet. */
const SOME_DAY = Date.parse('2001-01-01T00:00:00Z');

function assertPeriod({ from, to }: Omit<Period, 'origin'>, owner: string): void {
  if (!(Math.min(from, to) >= EARLIEST && Math.max(from, to) <= LATEST)) {
    throw invalid(`${owner} must stay within the years 1 to 9999.`);
  }
  if (from > to) throw invalid(`${owner}: from is later than to. Offsets into the past are negative: { days: -30 }.`);
}

function drawer<F extends keyof DateForms>(
  { distribution, as = 'date' as F }: DrawOptions<F>,
  owner: string,
): (context: Context, period: Period) => DateForms[F] {
  assertDistribution(distribution);
  assertChoice(as, Object.keys(FORMS), `${owner}: as`);
  const format = FORMS[as];
  // Whole seconds come back unchanged from every kind of timestamp column.
  const step = as === 'day' ? DAY : SECOND;
  return (context, period) => {
    assertPeriod(period, owner);
    const first = Math.ceil(period.from / step) * step;
    if (first > period.to) return format(period.to);
    const size = Math.floor((period.to - first) / step) + 1;
    const grid = { first: (first - period.origin) / DAY, step: step / DAY, size };
    return format(first + drawPosition(scopeOf(context).random, grid, distribution) * step);
  };
}

function timeOf(value: unknown): number {
  if (types.isDate(value)) return value.getTime();
  return typeof value === 'string' ? parseTime(value) : NaN;
}

function boundary(bound: Offset | Date | string, name: string): (now: number) => number {
  if (isPlainObject(bound)) return mover(bound, name);
  const time = timeOf(bound);
  if (!Number.isNaN(time)) return () => time;
  throw invalid(`${name} must be an offset such as { days: -30 }, a Date or an ISO date, but is ${show(bound)}.`);
}

/**
 * Whether the time may come from a database's clock. In a column without a time zone, that can be hours ahead of ours.
 */
function isOnTheClock(time: number): boolean {
  return time <= Date.now() + DAY;
}

/**
 * A date from `from` to `to`: each an offset from `now`, a `Date` or an ISO date. A missing end is `now`, and with
 * neither it is the past year. Without `to`, a `from` that is just after `now` gives `from` itself.
 *
 * @example
 * date({ from: { years: -65 }, to: { years: -18 }, as: 'day' }); // '1987-04-12'
 */
export function date<F extends keyof DateForms = 'date'>(
  options: { from?: Offset | Date | string; to?: Offset | Date | string } & DrawOptions<F> = {},
): ColumnFunction<DateForms[NoInfer<F>]> {
  assertOptions(options, ['from', 'to', 'distribution', 'as'], 'date');
  const { from = options.to === undefined ? { years: -1 } : {}, to = {} } = options;
  const [start, end] = [boundary(from, 'date: from'), boundary(to, 'date: to')];
  const periodAt = (origin: number): Period => ({ origin, from: start(origin), to: end(origin) });
  // The order of a fixed date and an offset depends on now.
  if (isPlainObject(from) === isPlainObject(to)) assertPeriod(periodAt(SOME_DAY), 'date');
  const draw = drawer(options, 'date');

  let period: Period | undefined;
  return (context) => {
    const now = context.now.getTime();
    if (period?.origin !== now) {
      period = periodAt(now);
      if (options.to === undefined && period.from > now && isOnTheClock(period.from))
        period = { ...period, to: period.from };
    }
    return draw(context, period);
  };
}

function unreadable(row: AnyRow, column: string): FurrowError {
  if (row[column] !== undefined || column in row) {
    return invalid(`after needs a Date or an ISO date in "${column}", but it holds ${show(row[column])}.`);
  }
  const hint = didYouMean(column, Object.keys(row));
  return new FurrowError('UNKNOWN_COLUMN', `after finds no column "${column}" in the row.${hint}`);
}

/** The time that `after` starts from, or null. */
function startReader<TRow>(start: string | ColumnFunction<unknown, TRow>): ColumnFunction<number | null, TRow> {
  if (typeof start !== 'function') assertText(start, 'after: the column');
  return (context) => {
    const row = context.row as AnyRow;
    const value = typeof start === 'function' ? start(context) : row[start];
    const time = value === null ? null : timeOf(value);
    if (!Number.isNaN(time)) return time;
    if (typeof start !== 'function') throw unreadable(row, start);
    throw invalid(`after needs a Date or an ISO date from its function, but that gave ${show(value)}.`);
  };
}

/**
 * A date later than `start`, by at most `span`. `start` is a column of the row, or a function that gives a date. If
 * `start` is NULL, so is the result. Its type has no `null`, so that a required column can follow an optional one that
 * is always set.
 *
 * @example
 * defineFactory(orders, { shippedAt: after('createdAt', { days: 30 }, { past: true }) });
 */
export function after<F extends keyof DateForms = 'date', TRow = AnyRow>(
  start: NoInfer<(keyof TRow & string) | ColumnFunction<Date | string | null, TRow>>,
  span: Offset,
  options: DrawOptions<F> & {
    /** Keeps it from passing `now`. A start that is not before `now` is returned as it is. */
    past?: boolean;
  } = {},
): ColumnFunction<DateForms[NoInfer<F>], TRow> {
  const startOf = startReader<TRow>(start);
  const end = mover(span, 'after: span');
  if (end(SOME_DAY) <= SOME_DAY) throw invalid(`after: span must lead forward in time, but is ${show(span)}.`);
  assertPeriod({ from: SOME_DAY, to: end(SOME_DAY) }, 'after');
  assertOptions(options, ['distribution', 'as', 'past'], 'after');
  const { past = false } = options;
  if (typeof past !== 'boolean') throw invalid(`after: past must be true or false, but is ${show(past)}.`);
  const draw = drawer(options, 'after');

  return (context) => {
    const origin = startOf(context);
    if (origin === null) return null as never;
    const to = past ? Math.max(origin, Math.min(end(origin), context.now.getTime())) : end(origin);
    return draw(context, { origin, from: Math.min(origin + 1, to), to });
  };
}
