// Postgres prints every cast that it added. Those that change no value must vanish, or they would hide columns and constants from repair.
import type { Dialect } from '../../schema/dialect.js';
import type { Column } from '../../schema/model.js';
import { coerce, coerceLike, mapElements, unitOfElements } from './coercion.js';
import {
  call,
  columnExpression,
  type Expression,
  isCall,
  isFloat,
  isFractional,
  isNumeric,
  not,
  opaque,
  test,
  textOf,
  type Unit,
  value,
} from './expression.js';
import type { TypeName } from '../../schema/parser/tree.js';

const TYPE_UNITS: [RegExp, Unit][] = [
  [/^timestamp(tz| with(out)? time zone)?$/, 'timestamp'],
  [/^date$/, 'date'],
  [/^time(tz| with(out)? time zone)?$/, 'time'],
  [/^interval$/, 'interval'],
  [/^jsonb?$/, 'json'],
  [/^bool(ean)?$/, 'boolean'],
  [/^(small|big)?int(eger|\d)?$/, 'integer'],
  [/^(numeric|decimal|money)$/, 'decimal'],
  [/^(real|float4)$/, 'real'],
  [/^(float8?|double precision)$/, 'float'],
  [/^uuid$/, 'uuid'],
  [/^bytea$/, 'bytes'],
  [/(^|\.)citext$/, 'caseless'],
];
const TEXT_TYPE = /^(text|name|varchar|bpchar|char(acter)?( varying)?)$/;

/** Units whose values are texts already. */
const TEXTUAL: (Unit | undefined)[] = [undefined, 'enum', 'uuid', 'caseless', 'padded'];

const withUnit = (expression: Expression, unit: Unit | undefined): Expression => ({ ...expression, unit });

export function toText(from: Expression, dialect: Dialect): Expression {
  if (TEXTUAL.includes(from.unit)) return withUnit(from, undefined);
  const isWhole = from.unit === 'integer' || (from.unit === 'boolean' && dialect.hasTypeAffinity);
  if (isWhole && from.is === 'value' && typeof from.value === 'number') return value(String(from.value));
  if (from.unit !== 'json') return isWhole ? call('text', [from]) : opaque([from]);
  if (from.is !== 'column') return opaque([from]);
  return call(from.column.type.sql === 'jsonb' ? 'jsonb_text' : 'text', [from]);
}

export function toUnit(operand: Expression, unit: Unit): Expression {
  const from = coerce(operand, unit);
  if (from.unit === unit) return from;
  if (from.is === 'value' && from.value === null) return value(null, unit);
  if (unit === 'date' && from.unit === 'timestamp') return call('date_trunc', [value('day'), from], 'date');
  if (unit === 'timestamp' && from.unit === 'date') return withUnit(from, unit);
  if ((unit === 'json' || unit === 'enum') && !from.unit) return withUnit(from, unit);
  if ((unit === 'uuid' || unit === 'caseless') && !from.unit) return call('lower', [from], unit);
  if (unit === 'boolean' && from.unit === 'integer') return not(test('=', from, value(0, 'integer')));
  if (unit === 'padded' && !from.unit) return call('rtrim', [from], unit);
  return isNumeric(value(null, unit)) && unit !== 'boolean' ? toNumber(from, unit) : opaque([from]);
}

function toNumber(from: Expression, unit: Unit): Expression {
  if (from.unit === 'boolean') return withUnit(from, unit);
  // A call's unit says how it is computed, so it has to keep it.
  const isUnchanged = unit === 'float' ? isNumeric(from) : unit === 'decimal' && from.unit === 'integer';
  if (isUnchanged && from.is !== 'call' && (from.is === 'value' || from.unit !== 'decimal'))
    return withUnit(from, unit);
  if (unit === 'integer') return call(isFloat(from) ? 'round_even' : 'round', [from], unit);
  if (unit === 'decimal' && isFloat(from))
    return call('significant', [from, value(from.unit === 'real' ? 6 : 15)], unit);
  return call('number', [from], unit);
}

function castScalar(operand: Expression, { name, sizes, field }: TypeName, dialect: Dialect): Expression {
  if (TEXT_TYPE.test(name)) {
    const text = toText(operand, dialect);
    const length = sizes[0] ?? (/^char(acter)?$/.test(name) ? 1 : Infinity);
    const constant = textOf(text);
    if (operand.unit === 'padded' && name === 'bpchar') return operand;
    if (constant !== undefined) return { ...text, is: 'value', value: [...constant].slice(0, length).join('') };
    return length === Infinity ? text : call('left', [text, value(length)]);
  }
  const isShortFloat = name === 'float' && sizes[0]! <= 24;
  const unit = isShortFloat ? 'real' : TYPE_UNITS.find(([pattern]) => pattern.test(name))?.[1];
  // An unknown type may be an enum or a domain.
  if (!unit) return TEXTUAL.includes(operand.unit) || operand.is === 'value' ? operand : opaque([operand]);
  const amount = textOf(operand);
  const result = toUnit(field && Number.isFinite(Number(amount)) ? value(`${amount} ${field}`) : operand, unit);
  const isRounded = /^(numeric|decimal)$/.test(name) && sizes.length > 0;
  return isRounded ? call('round', [result, value(sizes[1] ?? 0)], unit) : result;
}

function castArray(operand: Expression, type: TypeName, dialect: Dialect): Expression {
  const list = coerce(operand, 'array');
  const castElement = (element: Expression): Expression => castScalar(element, type, dialect);
  if (isCall(list, 'array')) return mapElements(list, castElement);
  // Any other array is understood only if a cast leaves its elements as they are.
  const element = call('element', [list], unitOfElements(list));
  return isCall(castElement(element), 'element') ? withUnit(list, 'array') : opaque([list]);
}

/** SQLite's rule, which looks for these letters in this order. */
function castByAffinity(operand: Expression, { name }: TypeName, dialect: Dialect): Expression {
  if (name.includes('int'))
    return isNumeric(operand) && !isFractional(operand)
      ? withUnit(operand, 'integer')
      : call('trunc', [operand], 'integer');
  if (/char|clob|text/.test(name)) return toText(operand, dialect);
  if (name.includes('blob')) return operand.unit === 'bytes' ? operand : opaque([operand]);
  if (/real|floa|doub/.test(name)) return call('to_float', [operand], 'float');
  return isNumeric(operand) ? operand : call('number', [operand], 'float');
}

export function cast(operand: Expression, type: TypeName, dialect: Dialect): Expression {
  return (dialect.hasTypeAffinity ? castByAffinity : type.isArray ? castArray : castScalar)(operand, type, dialect);
}

/** The value as the column would store it. */
export function assigned(expression: Expression, column: Column): Expression {
  const target = columnExpression(column);
  const coerced = coerceLike(expression, target);
  return target.unit && !coerced.unit ? toUnit(coerced, target.unit) : coerced;
}
