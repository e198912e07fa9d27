import type { Column } from '../../schema/model.js';
import { DAY, HOUR, startOfDay } from '../../support/time.js';
import { type SqlValue, UNKNOWN } from '../sql-value.js';
import type { Expression } from './expression.js';
import { equal, FUNCTIONS, isTrue } from './functions.js';

/** The row that an expression is evaluated on. */
export interface Reader {
  read(column: Column, clock: () => number): SqlValue;
  /** Whether `now()` is the very moment, and not any time in the span that `clockSpan` gives. */
  readonly exactClock: boolean;
}

/** A stand-in for a value that is known only not to be null. */
export const PRESENT: SqlValue = [UNKNOWN];

const isUnknown = (value: SqlValue): boolean => value === UNKNOWN || (Array.isArray(value) && value.some(isUnknown));

function logic(args: readonly Expression[], decisive: boolean, get: (arg: Expression) => SqlValue): SqlValue {
  let result: SqlValue = Number(!decisive);
  for (const arg of args) {
    const value = get(arg);
    if (isUnknown(value)) result = UNKNOWN;
    else if (value === null) result = result === UNKNOWN ? result : null;
    else if (isTrue(value) === decisive) return Number(decisive);
  }
  return result;
}

function evaluateAt(expression: Expression, reader: Reader, clock: () => number): SqlValue {
  if (expression.is === 'value') return expression.value;
  if (expression.is === 'column') return reader.read(expression.column, clock);
  const { name, args } = expression;
  const get = (arg: Expression): SqlValue => evaluateAt(arg, reader, clock);
  if (name === 'and' || name === 'or') return logic(args, name === 'or', get);
  if (name === 'if') {
    const condition = get(args[0]!);
    return isUnknown(condition) ? UNKNOWN : get(args[isTrue(condition) ? 1 : 2]!);
  }

  const values = args.map(get);
  const [first = null, second = null] = values;
  if (name === 'array') return values;
  if (name === 'is_null') return first === UNKNOWN ? UNKNOWN : Number(first === null);
  if (name === 'coalesce') return values.find((value) => value !== null) ?? null;
  if (name === 'in' && Array.isArray(second) && second.length === 0) return 0;
  const compute = Object.hasOwn(FUNCTIONS, name) ? FUNCTIONS[name] : undefined;
  if (compute && values.includes(null)) return null;
  if (values.some(isUnknown)) return UNKNOWN;
  if (name === 'is_true') return Number(isTrue(first));
  if (name === 'same') return Number(first === null || second === null ? first === second : equal(first, second));
  if (name === 'nullif') return second !== null && equal(first, second) ? null : first;
  if ((name === 'least' || name === 'greatest') && !values.includes(null)) {
    return values.reduce((best, value) => ((value as number) < (best as number) === (name === 'least') ? value : best));
  }
  const result = compute?.(values, clock);
  return result === undefined ? UNKNOWN : typeof result === 'boolean' ? Number(result) : result;
}

/** Rows must not depend on the minute of the run or the server's time zone, so they must pass at both ends of this span. */
function clockSpan(): [number, number] {
  const today = startOfDay(Date.now());
  return [today - 14 * HOUR, today + 2 * DAY];
}

/** The expression's value: one, or two if it depends on the clock. */
export function evaluate(expression: Expression, reader: Reader): SqlValue[] {
  let times: number[] | undefined;
  const first = evaluateAt(expression, reader, () => (times ??= reader.exactClock ? [Date.now()] : clockSpan())[0]!);
  const last = times?.[1];
  return last === undefined ? [first] : [first, evaluateAt(expression, reader, () => last)];
}

/** What a condition should come to. A CHECK wants `true`, or null. */
export interface Goal {
  readonly condition: Expression;
  readonly truth: boolean;
  readonly orNull: boolean;
}

/** Nothing if only the database can tell. */
export function isMet({ condition, truth, orNull }: Goal, reader: Reader): boolean | undefined {
  let verdict: boolean | undefined = true;
  for (const value of evaluate(condition, reader)) {
    if (isUnknown(value)) verdict = undefined;
    else if (value === null ? !orNull : isTrue(value) !== truth) return false;
  }
  return verdict;
}

/** The same row with some columns changed. */
export function withValues(reader: Reader, changes: ReadonlyMap<Column, SqlValue>): Reader {
  return {
    exactClock: reader.exactClock,
    read: (column, clock) => (changes.has(column) ? changes.get(column)! : reader.read(column, clock)),
  };
}
