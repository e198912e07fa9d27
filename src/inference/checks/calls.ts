// Translates each SQL function to an `Expression`. `functions.ts` computes them.
import type { Dialect } from '../../schema/dialect.js';
import { toUnit } from './casts.js';
import { arithmetic, asAlternative, choice, commonUnit } from './coercion.js';
import { nullTest } from './comparisons.js';
import { call, type Expression, isFloat, isFractional, opaque, textOf, type Unit, value } from './expression.js';

type Arguments = readonly [Expression, Expression, ...Expression[]];
type Translation = (args: Arguments, dialect: Dialect, name: string) => Expression;

const ALIASES = new Map(
  Object.entries({
    char_length: 'length',
    character_length: 'length',
    btrim: 'trim',
    ifnull: 'coalesce',
    jsonb_typeof: 'json_typeof',
    jsonb_array_length: 'json_array_length',
    substring: 'substr',
    strpos: 'instr',
    ceiling: 'ceil',
    iif: 'if',
    min: 'least',
    max: 'greatest',
    localtimestamp: 'current_timestamp',
    now: 'current_timestamp',
    clock_timestamp: 'current_timestamp',
    statement_timestamp: 'current_timestamp',
    transaction_timestamp: 'current_timestamp',
  }),
);

const giving =
  (unit?: Unit): Translation =>
  (args, _, name) =>
    call(name, args, unit);

/** Only the database knows how it spells a fraction, as `1.0` or as `1`. */
const ofText =
  (unit?: Unit): Translation =>
  (args, _, name) =>
    args.some((arg) => isFractional(arg) || (arg.unit === 'bytes' && name !== 'length'))
      ? opaque(args)
      : call(name, args, unit);

/** For the functions that give one of their arguments, or something of its type. */
const alike: Translation = (args, dialect, name) => {
  if (name !== 'coalesce' && args.some((arg) => arg.collation)) return opaque(args);
  const unit = commonUnit(args);
  if (unit === 'enum' && (name === 'least' || name === 'greatest')) return opaque(args);
  // It compares a `real` as a double.
  if (name === 'nullif' && unit === 'real') return call(name, args, args[0].unit === 'real' ? unit : 'float');
  return call(
    name,
    args.map((arg) => (dialect.hasTypeAffinity ? arg : asAlternative(arg, unit))),
    unit,
  );
};

/** Postgres rounds a decimal exactly, and an integer or a float as a double. SQLite has only the latter. */
const rounding: Translation = (args, { hasTypeAffinity }, name) => {
  const [operand] = args;
  if (hasTypeAffinity) return call(name, args, name !== 'round' && operand.unit === 'integer' ? 'integer' : 'float');
  if (args.length > 1 || !(isFloat(operand) || operand.unit === 'integer')) return call(name, args, 'decimal');
  return call(name === 'round' ? 'round_even' : name, args, 'float');
};

const counting =
  (wantsNull: boolean): Translation =>
  (args) =>
    args.reduce((sum, arg) => arithmetic('+', sum, nullTest(arg, wantsNull)), value(0, 'integer'));

const now = (): Expression => call('now', [], 'timestamp');

/** The names that share a translation, and the fewest arguments that they take. */
const TRANSLATIONS: [names: string[], least: number, Translation][] = [
  [['lower', 'upper', 'trim', 'ltrim', 'rtrim'], 1, ofText()],
  [['json_typeof', 'json_type', 'like_escape', 'similar_to_escape'], 1, giving()],
  [['left', 'right', 'strftime'], 2, giving()],
  [['json_extract'], 2, (args) => (args.length > 2 ? opaque(args) : call('json_extract', args))],
  [['replace'], 3, ofText()],
  [['length'], 1, ofText('integer')],
  [['instr'], 2, ofText('integer')],
  [['cardinality'], 1, giving('integer')],
  [
    ['json_array_length'],
    1,
    (args, { hasStructuredTypes }, name) => call(hasStructuredTypes ? name : 'json_path_length', args, 'integer'),
  ],
  [['array_length'], 2, giving('integer')],
  [['floor', 'ceil', 'round', 'trunc'], 1, rounding],
  [['json_valid'], 1, (args) => (args.length > 1 ? opaque(args) : call('json_valid', args, 'boolean'))],
  [['starts_with'], 2, giving('boolean')],
  [['abs', 'coalesce', 'least', 'greatest'], 1, alike],
  [['nullif'], 2, alike],
  [['num_nulls'], 1, counting(true)],
  [['num_nonnulls'], 1, counting(false)],
  [['mod'], 2, ([a, b], { hasTypeAffinity }) => (hasTypeAffinity ? call('%', [a, b], 'float') : arithmetic('%', a, b))],
  [['if'], 2, (args) => (args.length > 3 ? opaque(args) : choice([[args[0], args[1]]], args[2] ?? value(null)))],
  [
    ['octet_length'],
    1,
    (args, _, name) =>
      args[0].unit === 'padded' ? opaque(args) : call(args[0].unit === 'bytes' ? 'length' : name, args, 'integer'),
  ],
  // With a text as its second argument, `substr` searches for a pattern.
  [['substr'], 2, (args, ...rest) => (textOf(args[1]) === undefined ? ofText()(args, ...rest) : opaque(args))],

  [['unixepoch'], 0, giving('integer')],
  [['julianday'], 0, giving('float')],
  [['datetime'], 0, giving()],
  [['time'], 0, (args, { hasTimeTypes }) => (hasTimeTypes ? opaque(args) : call('time', args))],
  [['date'], 0, (args, { hasTimeTypes }) => (hasTimeTypes && args[0] ? toUnit(args[0], 'date') : call('date', args))],
  [['current_timestamp'], 0, (_, { hasTimeTypes }) => (hasTimeTypes ? now() : call('datetime', []))],
  [['current_date'], 0, (_, { hasTimeTypes }) => (hasTimeTypes ? toUnit(now(), 'date') : call('date', []))],
  [['timezone'], 2, (args) => (/^utc$/i.test(textOf(args[0]) ?? '') ? args[1] : opaque(args))],
  [['date_trunc'], 2, (args) => (args[1].unit === 'interval' ? opaque(args) : call('date_trunc', args, 'timestamp'))],
  [
    ['date_part', 'extract'],
    2,
    (args, _, name) =>
      args[1].unit === 'interval' && textOf(args[0]) !== 'epoch'
        ? opaque(args)
        : call('date_part', args, name === 'extract' ? 'decimal' : 'float'),
  ],
];

export function applyFunction(written: string, args: readonly Expression[], dialect: Dialect): Expression {
  const name = ALIASES.get(written) ?? written;
  const translation = TRANSLATIONS.find(([names, least]) => names.includes(name) && args.length >= least);
  return translation ? translation[2](args as Arguments, dialect, name) : opaque(args);
}
