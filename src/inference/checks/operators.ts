// What each of SQL's operators comes to as an `Expression`.
import type { Dialect } from '../../schema/dialect.js';
import { toText } from './casts.js';
import { arithmetic, coerce, coerceLike, negative, unitOfElements } from './coercion.js';
import { between, compare, membership, nullTest } from './comparisons.js';
import { call, type Expression, isCall, junction, not, opaque, test, textOf, value } from './expression.js';
import { type PatternLanguage, translatePattern } from './patterns.js';

type Unary = (operand: Expression) => Expression;
type Binary = (left: Expression, right: Expression, dialect: Dialect) => Expression;

const matching =
  (given: PatternLanguage, ignoresCase = false): Binary =>
  (subject, pattern, { likeIgnoresCase, likeEscapes }) => {
    const [text, escape] = isCall(pattern, 'like_escape', 'similar_to_escape') ? pattern.args : [pattern];
    const language = isCall(pattern, 'similar_to_escape') ? 'similar_to' : given;
    const [source, escapeCharacter] = [textOf(text), escape ? textOf(escape) : likeEscapes ? '\\' : ''];
    if (source === undefined || escapeCharacter === undefined || subject.unit === 'number')
      return opaque([subject, pattern]);
    const caseless = ignoresCase || subject.unit === 'caseless' || (likeIgnoresCase && language === 'like');
    const regex = translatePattern(language, source, caseless, escapeCharacter);
    return regex ? test('matches', subject, value(regex)) : opaque([subject]);
  };

const comparison =
  (name: string): Binary =>
  (left, right, dialect) =>
    compare(name, left, right, dialect);

const calculation =
  (name: string): Binary =>
  (left, right, { hasTypeAffinity }) => {
    // SQLite divides whole numbers without a remainder, and only the values tell whether these are whole.
    if (hasTypeAffinity && name === '/' && (!left.unit || !right.unit)) return opaque([left, right]);
    if (!hasTypeAffinity || name !== '%') return arithmetic(name, left, right);
    const whole = (operand: Expression): Expression =>
      operand.unit === 'number' ? call('trunc', [operand], 'number') : operand;
    return arithmetic(name, whole(left), whole(right));
  };

const containment =
  (name: '@>' | '<@' | '&&'): Binary =>
  (left, right) => {
    const args = [coerceLike(left, right), coerceLike(right, left)];
    if (args[0]!.unit !== 'json') return test(name, ...args);
    return test('json_contains', ...(name === '@>' ? args : args.toReversed()));
  };

const member = (json: Expression, key: Expression): Expression => call('->', [json, key], 'json');

/** For the JSON operators that take an array of keys. */
const overKeys =
  (combine: (json: Expression, keys: readonly Expression[]) => Expression): Binary =>
  (json, given) => {
    const keys = coerce(given, 'array');
    return json.unit === 'json' && isCall(keys, 'array') && keys.args.length > 0
      ? combine(json, keys.args)
      : opaque([json, keys]);
  };

const UNARY: Record<string, Unary> = {
  '+': (operand) => operand,
  '-': negative,
  not,
  'is null': (operand) => nullTest(operand, true),
  'is not null': (operand) => nullTest(operand, false),
  'is true': (operand) => test('is_true', operand),
  'is false': (operand) => test('is_true', not(operand)),
};

const BINARY: Record<string, Binary> = {
  ...Object.fromEntries(['=', '<', '<=', '>', '>='].map((name) => [name, comparison(name)])),
  ...Object.fromEntries(['+', '-', '*', '/', '%'].map((name) => [name, calculation(name)])),
  is: comparison('same'),
  in: (subject, row, dialect) =>
    isCall(row, 'row') ? membership(subject, call('array', row.args, 'array'), dialect) : opaque([subject, row]),

  '~~': matching('like'),
  '~~*': matching('like', true),
  '~': matching('regexp'),
  '~*': matching('regexp', true),
  regexp: matching('regexp'),
  glob: matching('glob'),
  '^@': (text, start) => test('starts_with', text, start),
  '||': (left, right, dialect) =>
    dialect.hasStructuredTypes && (left.unit === 'json' || right.unit === 'json')
      ? opaque([left, right])
      : call('||', [toText(left, dialect), toText(right, dialect)]),

  '@>': containment('@>'),
  '<@': containment('<@'),
  '&&': containment('&&'),
  '[]': (subject, key) =>
    subject.unit === 'json'
      ? member(subject, key)
      : subject.unit === 'array'
        ? call('element', [subject, key], unitOfElements(subject))
        : opaque([subject, key]),

  'is json': (subject, kind) => test('is_json', subject, kind),
  '->': member,
  '->>': (json, key) => call('->>', [json, key]),
  '#>': overKeys((json, keys) => keys.reduce(member, json)),
  '#>>': overKeys((json, keys) => call('->>', [keys.slice(0, -1).reduce(member, json), keys.at(-1)!])),
  '?': (json, key) => test('?', json, key),
  '?&': overKeys((json, keys) =>
    junction(
      'and',
      keys.map((key) => test('?', json, key)),
    ),
  ),
  '?|': overKeys((json, keys) =>
    junction(
      'or',
      keys.map((key) => test('?', json, key)),
    ),
  ),
};

export function applyOperator(name: string, args: readonly Expression[], dialect: Dialect): Expression {
  if (name === 'and' || name === 'or') return junction(name, args);
  const [a, b, c] = args as [Expression, Expression, Expression];
  if (name === 'between') return between(a, b, c, dialect);
  if (name === 'between symmetric') return junction('or', [between(a, b, c, dialect), between(a, c, b, dialect)]);
  if (args.length === 1) return Object.hasOwn(UNARY, name) ? UNARY[name]!(a) : opaque(args);
  const positive = name === '<>' ? '=' : name.replace(/^!(?=~)/, '');
  if (!Object.hasOwn(BINARY, positive)) return opaque(args);
  const result = BINARY[positive]!(a, b, dialect);
  return positive === name ? result : not(result);
}

/** `subject = ANY (array)` and its like. */
export function applyQuantified(
  quantifier: 'any' | 'all',
  name: string,
  [subject, given]: readonly [Expression, Expression],
  dialect: Dialect,
): Expression {
  const list = coerce(given, 'array');
  if (quantifier === 'any' && name === '=') return membership(subject, list, dialect);
  if (quantifier === 'all' && name === '<>') return not(membership(subject, list, dialect));
  if (!isCall(list, 'array') || unitOfElements(list) === 'array') return opaque([subject, list]);
  const results = list.args.map((item) => applyOperator(name, [subject, item], dialect));
  return junction(quantifier === 'any' ? 'or' : 'and', results);
}
