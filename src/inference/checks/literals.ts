// What a literal's text stands for, once its type is known.
import { parseTime } from '../../support/time.js';
import { intervalLength, parseInterval, type SqlValue, UNKNOWN } from '../sql-value.js';
import { call, type Expression, opaque, type Unit, value } from './expression.js';

const WHOLE_NUMBER = /^(-?\d+|0x[\da-f]+|0o[0-7]+|0b[01]+)$/i;
const ARRAY_PART = /"((?:[^"\\]|\\.)*)"|[{}]|[^{},"\s](?:[^{},"]*[^{},"\s])?/gs;
/** As in Postgres. */
const MOST_DIMENSIONS = 6;

const known = (number: number): SqlValue => (Number.isNaN(number) ? UNKNOWN : number);

function readNumber(text: string): SqlValue {
  // The other characters group digits, or belong to a sum of money.
  const digits = text.trim().replace(/[_$,]/g, '');
  const number = digits === '' ? NaN : Number(digits);
  if (WHOLE_NUMBER.test(digits)) return Number.isSafeInteger(number) ? number : BigInt(digits);
  // A number would drop some of so many digits.
  return digits.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '').length > 17 ? UNKNOWN : known(number);
}

/** `fractional` is the unit of one that is no integer, or too large for one. */
export function numberLiteral(text: string, fractional: Unit): Expression {
  const number = readNumber(text);
  const isInteger = WHOLE_NUMBER.test(text.replaceAll('_', '')) && (typeof number !== 'bigint' || number < 2n ** 63n);
  return value(number, isInteger ? 'integer' : fractional);
}

export const fromHex = (digits: string): string => Buffer.from(digits, 'hex').toString('latin1');

function readText(text: string, unit: Unit): SqlValue {
  switch (unit) {
    case 'timestamp':
    case 'date':
      if (/^-?infinity$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
      return known(parseTime(unit === 'date' ? text.slice(0, 10) : text));
    case 'interval':
      return intervalLength(text);
    case 'boolean':
      return /^(t|true|y|yes|on|1)$/i.test(text) ? 1 : /^(f|false|n|no|off|0)$/i.test(text) ? 0 : UNKNOWN;
    case 'time':
      return text.replace(/^\d\d:\d\d$/, '$&:00');
    case 'json':
      return text.replace(/("(?:[^"\\]|\\.)*")|\s+/g, '$1');
    case 'bytes':
      return text.startsWith('\\x') ? fromHex(text.slice(2)) : /[^ -[\]-~]/.test(text) ? UNKNOWN : text;
    case 'uuid':
    case 'caseless':
      return text.toLowerCase();
    case 'enum':
      return text;
    case 'padded':
      return text.replace(/ +$/, '');
    case 'real':
      return known(Math.fround(Number(text)));
    default:
      return readNumber(text);
  }
}

/** `{a,"b c",NULL}`. Its elements stay texts until their own type is known. */
function readArray(text: string): Expression {
  if (!/^\s*\{.*\}\s*$/s.test(text)) return opaque();
  const open: Expression[][] = [[]];
  for (const [part, quoted] of text.matchAll(ARRAY_PART)) {
    if (part === '{') {
      if (open.push([]) > MOST_DIMENSIONS + 1) return opaque();
      continue;
    }
    const element = /^null$/i.test(part) ? null : (quoted ?? part).replace(/\\(.)/gs, '$1');
    const item = part === '}' ? call('array', open.pop()!, 'array') : value(element);
    if (open.length === 0) return opaque();
    open.at(-1)!.push(item);
  }
  return open[0]![0] ?? opaque();
}

export function textLiteral(text: string, unit: Unit): Expression {
  if (unit === 'array') return readArray(text);
  const months = unit === 'interval' ? parseInterval(text)?.months : undefined;
  return { is: 'value', value: readText(text, unit), unit, months };
}
