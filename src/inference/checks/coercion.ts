// The type rules of SQL that decide what a literal or an operator means.
import { DAY } from '../../support/time.js';
import { call, elementUnit, type Expression, isCall, isFloat, opaque, textOf, type Unit, value } from './expression.js';
import { textLiteral } from './literals.js';

/** When two units meet, the result has the one that is listed here. */
const WIDER_UNITS: Unit[] = ['timestamp', 'float', 'real', 'decimal', 'integer'];

/** A text literal takes the type of what it stands beside. */
export function coerce(expression: Expression, unit: Unit | undefined): Expression {
  const text = textOf(expression);
  return !unit || expression.unit || text === undefined ? expression : textLiteral(text, unit);
}

/** Changes each element of an array that is written out, at any depth. Any other expression stays. */
export function mapElements(list: Expression, change: (element: Expression) => Expression): Expression {
  if (!isCall(list, 'array')) return list;
  const items = list.args.map((item) => (item.unit === 'array' ? mapElements(item, change) : change(item)));
  return call('array', items, 'array');
}

export function unitOfElements(list: Expression): Unit | undefined {
  if (list.is === 'column') return elementUnit(list.column);
  return isCall(list, 'array') ? commonUnit(list.args) : undefined;
}

/** As `coerce`, and the elements of an array literal take the type of the other array's. */
export function coerceLike(expression: Expression, other: Expression): Expression {
  const coerced = coerce(expression, other.unit);
  if (other.unit !== 'array') return coerced;
  const unit = unitOfElements(other);
  return unit === 'array' ? coerced : mapElements(coerced, (element) => coerce(element, unit));
}

/** The unit of something that may be any of these, such as a CASE. */
export function commonUnit(alternatives: readonly Expression[]): Unit | undefined {
  const units = alternatives.map(({ unit }) => unit);
  return WIDER_UNITS.find((unit) => units.includes(unit)) ?? units.find(Boolean);
}

/** One of several alternatives, converted to their common unit. */
export function asAlternative(expression: Expression, unit: Unit | undefined): Expression {
  const coerced = coerce(expression, unit);
  return unit === 'real' && coerced.unit !== unit ? call('number', [coerced], unit) : coerced;
}

/** Each condition with its result, and the result if none holds. */
export function choice(branches: readonly (readonly [Expression, Expression])[], otherwise: Expression): Expression {
  const unit = commonUnit([...branches.map(([, result]) => result), otherwise]);
  return branches.reduceRight(
    (rest, [condition, result]) => call('if', [condition, asAlternative(result, unit), rest], unit),
    asAlternative(otherwise, unit),
  );
}

export function negative(operand: Expression): Expression {
  const constant = operand.is === 'value' && operand.unit !== 'interval' ? operand.value : undefined;
  if (typeof constant !== 'number' && typeof constant !== 'bigint')
    return arithmetic('-', value(0, isFloat(operand) ? operand.unit : 'integer'), operand);
  return value(-constant || 0, operand.unit === 'boolean' ? 'integer' : operand.unit);
}

const isTime = ({ unit }: Expression): boolean => unit === 'timestamp' || unit === 'date';

export function arithmetic(operator: string, left: Expression, given: Expression): Expression {
  if (operator === '+' && isTime(given) && !isTime(left)) return arithmetic(operator, given, left);
  const right = isTime(left) ? coerce(given, 'interval') : left.unit === 'real' ? coerce(given, 'real') : given;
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
  const unit = resultUnit(left, right);
  return call(unit === 'integer' && operator === '/' ? 'div' : operator, [left, right], unit);
}

/** Postgres computes in four bytes only if both operands have four. */
function resultUnit(...operands: Expression[]): Unit {
  if (operands.every(({ unit }) => unit === 'integer' || unit === 'boolean')) return 'integer';
  if (operands.every(({ unit }) => unit === 'real')) return 'real';
  return operands.some(isFloat) ? 'float' : 'decimal';
}
