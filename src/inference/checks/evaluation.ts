import type { Column } from '../../schema/model.js';
import { DAY, HOUR, startOfDay } from '../../support/time.js';
import { type SqlValue, UNKNOWN } from '../sql-value.js';
import { type Expression, isCall } from './expression.js';
import { equal, FUNCTIONS, isTrue, order } from './functions.js';
import { calculate, calculateInexact, endsOf, Inexact, NUMERIC_FUNCTIONS, readDecimal, toNumeric } from './numbers.js';
import { INVALID } from './sql-function.js';

/** The row that an expression is evaluated on. */
export interface Reader {
  read(column: Column, clock: () => number): SqlValue;
  /** Whether `now()` is the very moment, and not any time in the span that `clockSpan` gives. */
  readonly exactClock: boolean;
}

/** A stand-in for a value that is known only not to be null. */
export const PRESENT: SqlValue = [UNKNOWN];

type Value = SqlValue | Inexact;
type Call = Expression & { is: 'call' };
type Clock = () => number;

const isUnknown = (value: Value): boolean => value === UNKNOWN || (Array.isArray(value) && value.some(isUnknown));
const isExact = (value: Value): value is SqlValue => !(value instanceof Inexact);

/** Undefined if it is unknown. */
function truthOf(value: Value): boolean | null | undefined {
  return value === null ? null : isExact(value) && !isUnknown(value) ? isTrue(value) : undefined;
}

function logic(args: readonly Expression[], decisive: boolean, get: (arg: Expression) => Value): SqlValue {
  let result: SqlValue = Number(!decisive);
  for (const arg of args) {
    const truth = truthOf(get(arg));
    if (truth === undefined) result = UNKNOWN;
    else if (truth === null) result = result === UNKNOWN ? result : null;
    else if (truth === decisive) return Number(decisive);
  }
  return result;
}

const NUMERIC = new Set(NUMERIC_FUNCTIONS);
const DIVISIONS = ['/', '%', 'div', 'divide_either'];
const COMPARISONS = ['=', '<', '<=', '>', '>='];

function applyNumeric({ name, unit }: Call, values: Value[]): Value | typeof INVALID | undefined {
  if (DIVISIONS.includes(name) && values[1] === 0) return INVALID;
  if (!values.every(isExact)) return calculateInexact(name, values, unit);
  const [a, b] = [toNumeric(values[0]), toNumeric(values[1] ?? 0)];
  return a === undefined || b === undefined ? undefined : calculate(name, [a, b], unit);
}

/** If the two ranges do not overlap, the result is known, and comparing any of their ends gives it. */
function compareInexact(name: string, values: Value[], clock: Clock): Value | boolean | typeof INVALID | undefined {
  const [a, b] = values.map(endsOf);
  const isApart = a && b && COMPARISONS.includes(name) && (a[1] < b[0] || b[1] < a[0]);
  return isApart ? FUNCTIONS[name]!([a[0], b[0]], clock) : undefined;
}

function extreme(values: SqlValue[], sign: number): SqlValue | undefined {
  let best = values[0] ?? null;
  for (const value of values) {
    const difference = order([value, best]);
    if (difference === undefined) return undefined;
    if (difference === sign) best = value;
  }
  return best;
}

/** A call's result from those of its arguments. Undefined if only the database can tell. */
function apply(call: Call, values: Value[], clock: Clock): Value | boolean | typeof INVALID | undefined {
  const { name } = call;
  if (name === 'is_null') return values[0] === UNKNOWN ? undefined : values[0] === null;
  if (name === 'coalesce') return values.find((value) => value !== null) ?? null;
  if (name === 'array') return values.map((value) => (isExact(value) ? value : UNKNOWN));
  if (name === 'in' && Array.isArray(values[1]) && values[1].length === 0) return false;
  const compute = Object.hasOwn(FUNCTIONS, name) ? FUNCTIONS[name] : undefined;
  // An unknown list may be empty, and then even null is not in it.
  if (name === 'in' && values[1] === UNKNOWN) return undefined;
  if ((compute || NUMERIC.has(name)) && values.includes(null)) return null;
  if (values.some(isUnknown)) return undefined;
  if (NUMERIC.has(name)) return applyNumeric(call, values);
  if (!values.every(isExact)) return compareInexact(name, values, clock);

  const [first = null, second = null] = values;
  if (name === 'is_true') return isTrue(first);
  if (name === 'same') return equal(first, second);
  if (name === 'nullif') return equal(first, second) === undefined ? undefined : equal(first, second) ? null : first;
  if (name === 'least' || name === 'greatest') return extreme(values, name === 'least' ? -1 : 1);
  return compute?.(values, clock);
}

function evaluateAt(expression: Expression, reader: Reader, clock: Clock): Value {
  if (expression.is !== 'call') {
    const value = expression.is === 'value' ? expression.value : reader.read(expression.column, clock);
    return expression.unit === 'decimal' && typeof value === 'number' ? readDecimal(value) : value;
  }
  const { name, args } = expression;
  const get = (arg: Expression): Value => evaluateAt(arg, reader, clock);
  if (name === 'and' || name === 'or') return logic(args, name === 'or', get);
  if (name === 'if') {
    const truth = truthOf(get(args[0]!));
    return truth === undefined ? UNKNOWN : get(args[truth ? 1 : 2]!);
  }
  const result = apply(expression, args.map(get), clock);
  return result === undefined
    ? UNKNOWN
    : result === INVALID
      ? null
      : typeof result === 'boolean'
        ? Number(result)
        : result;
}

/** Which nulls do not pass: those from a value that a function cannot use, or also those from a missing member or item. */
export type Strictness = 'invalid' | 'missing';

/** For a goal whose condition is null: whether that is only because of a bad value. */
function isNullFromBadValue(goal: Goal, strictness: Strictness, reader: Reader, clock: Clock): boolean {
  const visit = (expression: Expression, truth: boolean): boolean => {
    if (expression.is !== 'call') return false;
    const { name, args } = expression;
    const values = args.map((arg) => evaluateAt(arg, reader, clock));
    if (name === 'if') return visit(args[truthOf(values[0]!) ? 1 : 2]!, truth);
    const nulls = args.filter((_, i) => values[i] === null);
    if (nulls.length === 0)
      return strictness === 'missing'
        ? !isCall(expression, 'nullif', 'in')
        : apply(expression, values, clock) === INVALID;
    const needsAll = name === (truth ? 'and' : 'or');
    return nulls[needsAll ? 'some' : 'every']((arg) => visit(arg, truth !== (name === 'not')));
  };
  return visit(goal.condition, goal.truth);
}

/** Rows must not depend on the minute of the run or the server's time zone, so they must pass at both ends of this span. */
function clockSpan(): [number, number] {
  const today = startOfDay(Date.now());
  return [today - 14 * HOUR, today + 2 * DAY];
}

/** One result, or two if it depends on the clock. */
function atEachTime<T>(reader: Reader, compute: (clock: Clock) => T): T[] {
  let times: number[] | undefined;
  const first = compute(() => (times ??= reader.exactClock ? [Date.now()] : clockSpan())[0]!);
  const last = times?.[1];
  return last === undefined ? [first] : [first, compute(() => last)];
}

/** The expression's value: one, or two if it depends on the clock. A decimal with too many digits is rounded. */
export function evaluate(expression: Expression, reader: Reader): SqlValue[] {
  return atEachTime(reader, (clock) => {
    const value = evaluateAt(expression, reader, clock);
    return isExact(value) ? value : Number(((value.low + value.high) / 2).toPrecision(12));
  });
}

/** What a condition should come to. A CHECK wants `true`, or null. */
export interface Goal {
  readonly condition: Expression;
  readonly truth: boolean;
  readonly orNull: boolean;
}

/** Undefined if only the database can tell. The database lets `date('soon') > x` pass, as null; furrow does not. */
export function isMet(goal: Goal, reader: Reader, strictness: Strictness = 'invalid'): boolean | undefined {
  const verdicts = atEachTime(reader, (clock) => {
    const truth = truthOf(evaluateAt(goal.condition, reader, clock));
    if (truth === null) return goal.orNull && !isNullFromBadValue(goal, strictness, reader, clock);
    return truth === undefined ? undefined : truth === goal.truth;
  });
  return verdicts.includes(false) ? false : verdicts.includes(undefined) ? undefined : true;
}

/** The same row with some columns changed. */
export function withValues(reader: Reader, changes: ReadonlyMap<Column, SqlValue>): Reader {
  return {
    exactClock: reader.exactClock,
    read: (column, clock) => (changes.has(column) ? changes.get(column)! : reader.read(column, clock)),
  };
}
