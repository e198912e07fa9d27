// Comparing single values, rows and lists, under their collations.
import type { Dialect } from '../../schema/dialect.js';
import { UNKNOWN } from '../sql-value.js';
import { toText } from './casts.js';
import { coerce, coerceLike, mapElements, unitOfElements } from './coercion.js';
import { call, type Expression, isCall, isNumeric, junction, not, opaque, test, textOf, value } from './expression.js';
import { toNumeric } from './numbers.js';

const ORDERINGS = ['<', '<=', '>', '>='];

/** The value that decides whether two texts are the same under a collation. */
export function collated(expression: Expression, collation = expression.collation): Expression {
  return !collation || collation === 'binary' || isNumeric(expression) ? expression : call(collation, [expression]);
}

/** An enum is ordered as its values are listed. */
function enumOrdering(operator: string, subject: Expression, limit: Expression): Expression {
  const values = subject.is === 'column' ? (subject.column.type.values ?? []) : [];
  const position = values.indexOf(textOf(limit)!);
  if (position < 0) return opaque([subject, limit]);
  const allowed = values.filter((_, i) => operator.includes(i < position ? '<' : i > position ? '>' : '='));
  return test(
    'in',
    subject,
    call(
      'array',
      allowed.map((option) => value(option)),
    ),
  );
}

const isTextColumn = (expression: Expression): boolean =>
  expression.is === 'column' && !expression.unit && expression.column.type.kind === 'text';

/**
 * SQLite converts what it compares with a column to that column's type. Other mixes of text and number are left to
 * SQLite.
 */
function underAffinity(operand: Expression, other: Expression, dialect: Dialect): Expression {
  if (operand.is === 'column') return operand;
  if (!operand.unit && other.is === 'column' && isNumeric(other)) {
    const text = textOf(operand);
    return text === undefined ? call('as_number', [operand]) : value(toNumeric(text) ?? UNKNOWN, other.unit);
  }
  if (textOf(operand) !== undefined && isNumeric(other)) return opaque();
  if (!isNumeric(operand)) return operand;
  if (isTextColumn(other)) return toText(operand, dialect);
  // `(a > b) = 1` is repaired as the condition that it is.
  if (
    other.unit === 'boolean' &&
    other.is === 'call' &&
    operand.is === 'value' &&
    [0, 1].includes(operand.value as number)
  )
    return value(operand.value, 'boolean');
  return operand;
}

/** The operand as it is compared with `other`. */
function comparable(operand: Expression, other: Expression, dialect: Dialect): Expression {
  // A column of a type that furrow does not know, such as a domain, is read as a text.
  if (operand.is === 'column' && !operand.unit && operand.column.type.kind !== 'text' && isNumeric(other))
    return call('as_number', [operand]);
  const coerced = coerceLike(dialect.hasTypeAffinity ? underAffinity(operand, other, dialect) : operand, other);
  return coerced.unit === 'json' ? call('jsonb_text', [coerced]) : coerced;
}

function compareRows(operator: string, left: Expression, right: Expression, dialect: Dialect): Expression {
  if (!isCall(left, 'row') || !isCall(right, 'row') || left.args.length !== right.args.length || !left.args[0])
    return opaque([left, right]);
  const pair = (name: string, i: number): Expression => compare(name, left.args[i]!, right.args[i]!, dialect);
  if (!ORDERINGS.includes(operator))
    return junction(
      'and',
      left.args.map((_, i) => pair(operator, i)),
    );
  // The first pair that differs decides.
  return left.args
    .slice(0, -1)
    .reduceRight(
      (rest, _, i) => test('or', pair(operator[0]!, i), test('and', pair('=', i), rest)),
      pair(operator, left.args.length - 1),
    );
}

/** `operator` is `=`, `same` (which takes two nulls as equal) or an ordering. */
export function compare(operator: string, left: Expression, right: Expression, dialect: Dialect): Expression {
  if (isCall(left, 'row') || isCall(right, 'row')) return compareRows(operator, left, right, dialect);
  const isOrdering = ORDERINGS.includes(operator);
  if (isOrdering && (left.unit === 'json' || right.unit === 'json')) return opaque([left, right]);
  if (isOrdering && left.unit === 'enum') return enumOrdering(operator, left, right);
  if (isOrdering && right.unit === 'enum')
    return enumOrdering(
      operator.replace(/[<>]/, (sign) => (sign === '<' ? '>' : '<')),
      right,
      left,
    );

  const collation = left.collation ?? right.collation;
  const side = (operand: Expression, other: Expression): Expression =>
    collated(comparable(operand, other, dialect), collation);
  return test(operator, side(left, right), side(right, left), ...(collation && isOrdering ? [value(1)] : []));
}

export function between(subject: Expression, low: Expression, high: Expression, dialect: Dialect): Expression {
  return junction('and', [compare('>=', subject, low, dialect), compare('<=', subject, high, dialect)]);
}

/** `list` is an array. The subject's collation alone counts. */
export function membership(subject: Expression, list: Expression, dialect: Dialect): Expression {
  if (isCall(subject, 'row') && isCall(list, 'array'))
    return junction(
      'or',
      list.args.map((row) => compare('=', subject, row, dialect)),
    );
  const options = mapElements(list, (item) =>
    collated(comparable(item, subject, dialect), subject.collation ?? 'binary'),
  );
  const own = coerce(subject, dialect.hasTypeAffinity ? undefined : unitOfElements(list));
  return test('in', collated(own.unit === 'json' ? call('jsonb_text', [own]) : own), options);
}

/** A row is null if all of it is, and not null if none of it is. */
export function nullTest(subject: Expression, wantsNull: boolean): Expression {
  const tests = (isCall(subject, 'row') ? subject.args : [subject]).map((part) => test('is_null', part));
  return junction('and', wantsNull ? tests : tests.map(not));
}
