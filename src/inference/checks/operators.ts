// Translates each SQL operator to an `Expression`.
import type { Dialect } from '../../schema/dialect.js';
import { toText } from './casts.js';
import { arithmetic, asAlternative, coerce, coerceLike, commonUnit, negative, unitOfElements } from './coercion.js';
import { between, compare, membership, nullTest } from './comparisons.js';
import {
  call,
  columnsOf,
  type Expression,
  isCall,
  isFractional,
  junction,
  not,
  opaque,
  test,
  textOf,
  value,
} from './expression.js';
import { type PatternLanguage, translatePattern } from './patterns.js';

type Unary = (operand: Expression) => Expression;
type Binary = (left: Expression, right: Expression, dialect: Dialect) => Expression;

/** A pattern sees the spaces that fill up a `char(n)`. */
function withPadding(subject: Expression): Expression {
  if (subject.unit !== 'padded') return subject;
  return subject.is === 'column' ? call('pad', [subject, value(subject.column.type.length ?? 0)]) : opaque([subject]);
}

const matching =
  (given: PatternLanguage, ignoresCase = false): Binary =>
  (subject, pattern, { likeIgnoresCase, likeEscapes }) => {
    const [text, escape] = isCall(pattern, 'like_escape', 'similar_to_escape') ? pattern.args : [pattern];
    const language = isCall(pattern, 'similar_to_escape') ? 'similar_to' : given;
    const [source, escapeCharacter] = [textOf(text), escape ? textOf(escape) : likeEscapes ? '\\' : ''];
    if (source === undefined || escapeCharacter === undefined || isFractional(subject) || subject.unit === 'bytes')
      return opaque([subject, pattern]);
    const caseless = ignoresCase || subject.unit === 'caseless' || (likeIgnoresCase && language === 'like');
    const [plain, wide] = translatePattern(language, source, caseless, escapeCharacter);
    return plain ? test('matches', withPadding(subject), value(plain), value(wide)) : opaque([subject]);
  };

const comparison =
  (name: string): Binary =>
  (left, right, dialect) =>
    compare(name, left, right, dialect);

/** Whether SQLite surely holds it as a float. A `numeric` column or a CASE may give an integer. */
function isAlwaysFloat(operand: Expression): boolean {
  if (operand.unit !== 'float') return false;
  if (operand.is !== 'call') return operand.is === 'value' || operand.column.type.kind === 'float';
  if (isCall(operand, '+', '-', '*', 'abs')) return operand.args.some(isAlwaysFloat);
  return ['/', 'round', 'to_float', 'julianday'].includes(operand.name);
}

const calculation =
  (name: string): Binary =>
  (left, right, { hasTypeAffinity }) => {
    const operands = [left, right];
    if (!hasTypeAffinity || operands.every(({ unit }) => unit === 'integer' || unit === 'boolean'))
      return arithmetic(name, left, right);
    const whole = (operand: Expression): Expression => call('trunc', [operand], 'float');
    if (name === '%')
      return call(
        name,
        operands.map((one) => (one.unit === 'integer' ? one : whole(one))),
        'float',
      );
    return call(name === '/' && !operands.some(isAlwaysFloat) ? 'divide_either' : name, operands, 'float');
  };

/** Postgres converts the constants of a list to one type with the subject, if there are several. */
function listAfterIn(subject: Expression, items: readonly Expression[]): Expression {
  const isConstant = (item: Expression): boolean => columnsOf(item).length === 0;
  const constants = items.filter(isConstant);
  const unit = constants.length > 1 ? commonUnit([subject, ...constants]) : undefined;
  return call(
    'array',
    items.map((item) => (unit === 'real' && isConstant(item) ? asAlternative(item, unit) : item)),
    'array',
  );
}

const containment =
  (name: '@>' | '<@' | '&&'): Binary =>
  (left, right) => {
    const args = [coerceLike(left, right), coerceLike(right, left)];
    if (args[0]!.unit !== 'json') return test(name, ...args);
    return test('json_contains', ...(name === '@>' ? args : args.toReversed()));
  };

const step = (json: Expression, key: Expression): Expression => call('#>', [json, key], 'json');

/** SQLite takes a path, or a plain name or position, for which it makes one. */
const member =
  (name: '->' | '->>'): Binary =>
  (json, key, { hasStructuredTypes }) => {
    if (hasStructuredTypes) return call(name, [json, key], name === '->' ? 'json' : undefined);
    const text = textOf(key);
    if (key.is !== 'value' || (text !== undefined && !/^[$a-z_]/i.test(text))) return opaque([json, key]);
    const path = text === undefined ? `$[${String(key.value)}]` : /^\w+$/.test(text) ? `$.${text}` : text;
    return call(name === '->' ? 'json_extract_json' : 'json_extract', [json, value(path)]);
  };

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
  // In SQLite, a unary plus removes a column's affinity.
  '+': (operand) => (operand.is === 'column' ? call('coalesce', [operand], operand.unit) : operand),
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
    isCall(row, 'row') ? membership(subject, listAfterIn(subject, row.args), dialect) : opaque([subject, row]),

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
      ? step(subject, key)
      : subject.unit === 'array'
        ? call('element', [subject, key], unitOfElements(subject))
        : opaque([subject, key]),

  'is json': (subject, kind) => test('is_json', subject, kind),
  '->': member('->'),
  '->>': member('->>'),
  '#>': overKeys((json, keys) => keys.reduce(step, json)),
  '#>>': overKeys((json, keys) => call('#>>', [keys.slice(0, -1).reduce(step, json), keys.at(-1)!])),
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
