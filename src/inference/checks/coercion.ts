// The type rules of SQL that decide what a literal or an operator means.
import { DAY, parseTime } from '../../support/time.js';
import { intervalLength, parseInterval, type SqlValue, UNKNOWN } from '../sql-value.js';
import { call, type Expression, opaque, test, type Unit, value } from './expression.js';

const CAST_UNITS: [RegExp, Unit][] = [
  [/^timestamp/, 'timestamp'],
  [/^date$/, 'date'],
  [/^time/, 'time'],
  [/^interval/, 'interval'],
  [/^jsonb?$/, 'json'],
  [/^bool/, 'boolean'],
  [/^(small|big)?int(eger|\d)?$/, 'integer'],
  [/^(numeric|decimal|real|float|double)/, 'number'],
];

const known = (number: number): SqlValue => (Number.isNaN(number) ? UNKNOWN : number);

function readLiteral(text: string, unit: Unit): SqlValue {
  switch (unit) {
    case 'timestamp':
    case 'date':
      return known(parseTime(text));
    case 'interval':
      return intervalLength(text);
    case 'boolean':
      return Number(/^(t|y|on|1)/i.test(text));
    case 'time':
      return text.replace(/^\d\d:\d\d$/, '$&:00');
    case 'json':
      return text.replace(/("(?:[^"\\]|\\.)*")|\s+/g, '$1');
    case 'array':
      if (!/^\{[^{}"]*\}$/.test(text)) return UNKNOWN;
      return text.match(/[^{},]+/g)?.map((item) => (/^\s*-?\d+\s*$/.test(item) ? Number(item) : item.trim())) ?? [];
    default:
      return known(Number(text));
  }
}

/** A text literal takes the type of what it stands beside. */
export function coerce(expression: Expression, unit: Unit | undefined): Expression {
  if (!unit || expression.is !== 'value' || expression.unit || typeof expression.value !== 'string') return expression;
  const months = unit === 'interval' ? parseInterval(expression.value)?.months : undefined;
  return { is: 'value', value: readLiteral(expression.value, unit), unit, months };
}

export function cast(operand: Expression, type: string): Expression {
  const unit = type.endsWith('[]') ? 'array' : CAST_UNITS.find(([pattern]) => pattern.test(type))?.[1];
  const from = coerce(operand, unit);
  if (from.unit === unit) return from;
  if (unit === 'date' && from.unit === 'timestamp') return call('date_trunc', [value('day'), from], 'date');
  if (unit === 'timestamp' && from.unit === 'date') return { ...from, unit };
  if (unit === 'json' && !from.unit) return { ...from, unit };
  if (unit === 'integer' && from.unit === 'boolean') return { ...from, unit };
  if (unit === 'integer' || unit === 'number') return call(unit === 'integer' ? 'round' : 'number', [from], unit);
  return !unit && (from.unit === 'integer' || from.unit === 'json') ? call('text', [from]) : opaque([from]);
}

export function compare(operator: string, left: Expression, right: Expression): Expression {
  return test(operator, coerce(left, right.unit), coerce(right, left.unit));
}

const isTime = ({ unit }: Expression): boolean => unit === 'timestamp' || unit === 'date';

export function arithmetic(operator: string, left: Expression, given: Expression): Expression {
  if (operator === '+' && isTime(given) && !isTime(left)) return arithmetic(operator, given, left);
  const right = isTime(left) ? coerce(given, 'interval') : given;
  if (isTime(left) && isTime(right)) {
    const span = call('-', [left, right], 'interval');
    return left.unit === 'date' && right.unit === 'date' ? call('/', [span, value(DAY)], 'integer') : span;
  }
  if (left.unit === 'date' && right.unit === 'integer')
    return call(operator, [left, call('*', [right, value(DAY)])], 'date');
  if (isTime(left) && right.is === 'value' && right.months) {
    const shifted = call('add_months', [left, value(operator === '-' ? -right.months : right.months)]);
    return call(operator, [shifted, value(Number(right.value) - right.months * 30 * DAY)], 'timestamp');
  }
  if (isTime(left)) return call(operator, [left, right], 'timestamp');
  if (left.unit === 'time' || left.unit === 'json') return opaque([left, right]);
  if (left.unit === 'interval' || right.unit === 'interval') return call(operator, [left, right], 'interval');
  const isWhole = [left, right].every(({ unit }) => unit === 'integer' || unit === 'boolean');
  return call(isWhole && operator === '/' ? 'div' : operator, [left, right], isWhole ? 'integer' : 'number');
}
