import { invalid, show } from '../../support/arguments.js';
import { assertWithin } from '../core/limits.js';

/** The number `units` / 10^`scale`. */
export interface Exact {
  readonly units: bigint;
  readonly scale: number;
}

const DECIMAL = /^([+-]?\d+)(?:\.(\d+))?(?:e([+-]?\d+))?$/i;

/** Reads a number as it was written: 0.1 is one tenth, not the float nearest to it. */
export function exact(value: number | string, name: string): Exact {
  const match = typeof value === 'number' || typeof value === 'string' ? DECIMAL.exec(String(value)) : null;
  if (!match) throw invalid(`${name} must be a finite number, but is ${show(value)}.`);
  const [, whole = '', fraction = '', exponent = '0'] = match;
  const scale = fraction.length - Number(exponent);
  assertWithin('digits', Math.max(scale, whole.replace(/^[+-]/, '').length + Number(exponent)), name);
  const units = BigInt(whole + fraction);
  return scale < 0 ? { units: units * 10n ** BigInt(-scale), scale: 0 } : { units, scale };
}

export function formatExact(units: bigint | number, scale: number): string {
  const digits = String(units < 0 ? -units : units).padStart(scale + 1, '0');
  const text = scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  return units < 0 ? `-${text}` : text;
}

function floorDivide(dividend: bigint, divisor: bigint): bigint {
  return dividend / divisor - (dividend % divisor < 0n ? 1n : 0n);
}

/** The least and the greatest n for which n × `step` is from `min` to `max`. */
export function multiplesWithin(
  min: number | string,
  max: number | string,
  step: Exact,
  owner: string,
): [first: bigint, last: bigint] {
  const [from, to] = [exact(min, `${owner}: min`), exact(max, `${owner}: max`)];
  const finest = Math.max(from.scale, to.scale, step.scale);
  const align = ({ units, scale }: Exact): bigint => units * 10n ** BigInt(finest - scale);
  if (align(from) > align(to)) throw invalid(`${owner} has a min of ${min}, which is above its max of ${max}.`);

  const first = -floorDivide(-align(from), align(step));
  const last = floorDivide(align(to), align(step));
  if (first > last) {
    const stepText = formatExact(step.units, step.scale);
    throw invalid(`${owner} has no multiple of ${stepText} from ${min} to ${max}. Widen the range.`);
  }
  return [first, last];
}
