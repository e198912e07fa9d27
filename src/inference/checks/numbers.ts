// Arithmetic as the databases do it: exact on integers and decimals, and in binary on floats.
import type { SqlValue } from '../sql-value.js';
import type { Unit } from './expression.js';

/** A decimal with more digits than a JavaScript number keeps. It lies between these two. */
export class Inexact {
  constructor(
    readonly low: number,
    readonly high: number,
  ) {}

  static around(low: number, high = low): Inexact {
    return new Inexact(low - Math.abs(low) * 1e-14, high + Math.abs(high) * 1e-14);
  }
}

type Numeric = number | bigint;
type Result = Numeric | Inexact | undefined;

/** `digits` times ten to the power of minus `scale`. */
interface Decimal {
  readonly digits: bigint;
  readonly scale: number;
}

const EXACT_DIGITS = 15;
const QUOTIENT_SCALE = 60;
const MOST_ROUNDED_DIGITS = 30;

const tenTo = (power: number): bigint => 10n ** BigInt(power);

function toDecimal(number: Numeric): Decimal {
  const [mantissa = '', exponent = '0'] = String(number).split('e');
  const [whole = '', fraction = ''] = mantissa.split('.');
  return { digits: BigInt(whole + fraction), scale: fraction.length - Number(exponent) };
}

const hasExactDigits = (digits: string): boolean => digits.replace(/^[-0]+|0+$/g, '').length <= EXACT_DIGITS;

function fromDecimal({ digits, scale }: Decimal): Result {
  const number = Number(`${digits}e${-scale}`);
  if (scale > 0 && digits % tenTo(scale) !== 0n)
    return hasExactDigits(String(digits)) ? number : Inexact.around(number);
  if (Number.isSafeInteger(number)) return number;
  return scale > 0 ? digits / tenTo(scale) : digits * tenTo(-scale);
}

/** A decimal that was read into a number may have lost digits on the way. */
export function readDecimal(number: number): number | Inexact {
  const isExact = Number.isSafeInteger(number) || !Number.isFinite(number);
  return isExact || hasExactDigits(String(toDecimal(number).digits)) ? number : Inexact.around(number);
}

const aligned =
  (compute: (a: bigint, b: bigint) => bigint) =>
  (a: Decimal, b: Decimal): Decimal => {
    const scale = Math.max(a.scale, b.scale);
    return { digits: compute(a.digits * tenTo(scale - a.scale), b.digits * tenTo(scale - b.scale)), scale };
  };

/**
 * `step` returns how much to add to the kept digits, given the signed remainder and the size of the last kept digit.
 */
const rounding =
  (step: (rest: bigint, one: bigint) => bigint) =>
  (a: Decimal, places: Decimal): Decimal => {
    const scale = Number(fromDecimal(places));
    if (a.scale <= scale) return a;
    const one = tenTo(a.scale - scale);
    return { digits: a.digits / one + step(a.digits % one, one), scale };
  };

const EXACT: Record<string, (a: Decimal, b: Decimal) => Decimal> = {
  '+': aligned((a, b) => a + b),
  '-': aligned((a, b) => a - b),
  '%': aligned((a, b) => a % b),
  '*': (a, b) => ({ digits: a.digits * b.digits, scale: a.scale + b.scale }),
  '/': (a, b) => ({ digits: (a.digits * tenTo(QUOTIENT_SCALE)) / b.digits, scale: a.scale - b.scale + QUOTIENT_SCALE }),
  div: (a, b) => ({ digits: aligned((x, y) => x / y)(a, b).digits, scale: 0 }),
  abs: ({ digits, scale }) => ({ digits: digits < 0n ? -digits : digits, scale }),
  floor: rounding((rest) => -BigInt(rest < 0n)),
  ceil: rounding((rest) => BigInt(rest > 0n)),
  trunc: rounding(() => 0n),
  round: rounding((rest, one) => (2n * rest) / one),
  number: (a) => a,
};

const BINARY: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  div: (a, b) => Math.trunc(a / b),
  abs: Math.abs,
  floor: Math.floor,
  ceil: Math.ceil,
  trunc: Math.trunc,
  // SQLite's, which goes by the binary digits.
  round: (a, places) => (places > 0 ? Number(a.toFixed(places)) : Math.sign(a) * Math.floor(Math.abs(a) + 0.5)),
  // Postgres's, for floats.
  round_even: (a) => (Math.abs(a % 1) === 0.5 ? 2 * Math.round(a / 2) : Math.round(a)),
  // Postgres keeps only so many digits when it casts a float to a decimal.
  significant: (a, digits) => Number(a.toPrecision(digits)),
  number: (a) => a,
  to_float: (a) => a,
  // SQLite's division of numbers that may be stored as integers, in which case it drops the remainder.
  divide_either: (a, b) => (Number.isInteger(a) && Number.isInteger(b) && a % b !== 0 ? NaN : a / b),
};

export const NUMERIC_FUNCTIONS = Object.keys(BINARY);
const ROUNDINGS = ['floor', 'ceil', 'trunc', 'round'];
const WHOLE_IN_BINARY = ['+', '-', '*', '%', 'abs'];

/** Undefined for a text that is not wholly a number. */
export function toNumeric(value: SqlValue | undefined): Numeric | undefined {
  if (typeof value === 'number' || typeof value === 'bigint') return value;
  if (typeof value !== 'string' || !/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,2})?$/i.test(value)) return undefined;
  return /^-?\d{16,}$/.test(value) ? (fromDecimal({ digits: BigInt(value), scale: 0 }) as Numeric) : Number(value);
}

/** The function's result, of the type that `unit` names. Undefined if it overflows, or is in doubt. */
export function calculate(name: string, [a, b = 0]: readonly [Numeric, Numeric?], unit: Unit | undefined): Result {
  if (ROUNDINGS.includes(name) && !(Number.isInteger(b) && Math.abs(Number(b)) <= MOST_ROUNDED_DIGITS))
    return undefined;
  const binary = BINARY[name]!(Number(a), Number(b));
  if (!Number.isFinite(binary)) return undefined;
  if (unit === 'real') return Number.isFinite(Math.fround(binary)) ? Math.fround(binary) || 0 : undefined;
  // SQLite may hold a whole float as an integer, with more digits.
  const isLarge = [a, b, binary].some((number) => Math.abs(Number(number)) > Number.MAX_SAFE_INTEGER);
  if (unit === 'float' || !(name in EXACT)) return isLarge ? undefined : binary || 0;
  if (WHOLE_IN_BINARY.includes(name) && [a, b, binary].every(Number.isSafeInteger)) return binary || 0;
  if (![a, b].every((number) => Number.isFinite(Number(number)))) return undefined;
  const exact = fromDecimal(EXACT[name]!(toDecimal(a), toDecimal(b)));
  return unit === 'integer' && typeof exact === 'bigint' && BigInt.asIntN(64, exact) !== exact ? undefined : exact;
}

/** The least and the greatest that a value may be. */
export function endsOf(value: SqlValue | Inexact): [Numeric, Numeric] | undefined {
  if (value instanceof Inexact) return [value.low, value.high];
  return typeof value === 'number' || typeof value === 'bigint' ? [value, value] : undefined;
}

/** As `calculate`, for operands of which only the ends are known. */
export function calculateInexact(name: string, args: readonly (SqlValue | Inexact)[], unit: Unit | undefined): Result {
  const [a, b] = [endsOf(args[0]!), endsOf(args[1] ?? 0)];
  if (!a || !b || name === '%' || (name === '/' && b[0] <= 0 && b[1] >= 0)) return undefined;
  const corners = a.flatMap((x) => b.map((y) => calculate(name, [x, y], unit)));
  if (corners.includes(undefined)) return undefined;
  if (ROUNDINGS.includes(name) && corners.every((corner) => corner === corners[0])) return corners[0];
  const ends = corners.flatMap((corner) => endsOf(corner!)!.map(Number));
  return Inexact.around(name === 'abs' && a[0] < 0 && a[1] > 0 ? 0 : Math.min(...ends), Math.max(...ends));
}
