// Every column type of both dialects, in every mode, each with a generator of awkward values.
import * as pg from 'drizzle-orm/pg-core';
import * as sqlite from 'drizzle-orm/sqlite-core';
import fc from 'fast-check';

export const AWKWARD_TEXTS = [
  '',
  ' ',
  'a\tb',
  'a\nb\r\n',
  'back\\slash',
  '\\N',
  '\\.',
  `"it's"`,
  '🌱 é 漢',
  'NULL',
  '{a,b}',
  '$1 ?',
];

// Drizzle 0.45 cannot insert an object without a prototype.
const PLAIN = { noNullPrototype: true };
const record = (shape) => fc.record(shape, PLAIN);

const text = fc.oneof(
  fc.constantFrom(...AWKWARD_TEXTS),
  fc.string({ unit: 'grapheme' }).filter((value) => !value.includes('\0')),
);
const json = fc.oneof(
  fc.dictionary(fc.constantFrom('a', 'b "c"', 'd\\'), fc.oneof(text, fc.integer(), fc.constant(null)), PLAIN),
  fc.array(text),
  fc.integer(),
  fc.boolean(),
);
const date = fc.date({ min: new Date('1900-01-01'), max: new Date('2200-01-01'), noInvalidDate: true });
const day = date.map((value) => value.toISOString().slice(0, 10));
const float = fc.double({ noNaN: true, min: -1e30, max: 1e30 }).filter((value) => Math.abs(value) > 1e-30);
const small = fc.integer({ min: -9999, max: 9999 });
const bigint = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });
const bytes = fc.uint8Array().map((value) => Buffer.from(value));
const list = (item) => fc.array(fc.option(item), { maxLength: 3 });

const mood = pg.pgEnum('paint_tint', ['sad', 'so so', 'a,"b"']);
const custom = (type) => pg.customType({ dataType: () => type })();
const moodValue = fc.constantFrom(...mood.enumValues);

export const COLUMN_TYPES = {
  postgres: () => ({
    smallint: [pg.smallint(), small],
    integer: [pg.integer(), fc.integer()],
    bigNumber: [pg.bigint({ mode: 'number' }), fc.maxSafeInteger()],
    bigBigint: [pg.bigint({ mode: 'bigint' }), bigint],
    smallserial: [pg.smallserial(), fc.integer({ min: 1, max: 9999 })],
    bigserial: [pg.bigserial({ mode: 'bigint' }), fc.bigInt({ min: 1n, max: 2n ** 60n })],
    numeric: [pg.numeric(), float.map(String)],
    price: [pg.numeric({ precision: 4, scale: 2 }), small.map((value) => String(value / 100))],
    fraction: [pg.numeric({ precision: 2, scale: 2, mode: 'number' }), small.map((value) => (value % 99) / 100)],
    whole: [pg.numeric({ mode: 'bigint' }), bigint],
    real: [pg.real(), float],
    double: [pg.doublePrecision(), fc.double()],
    boolean: [pg.boolean(), fc.boolean()],
    text: [pg.text(), text],
    email: [pg.varchar({ length: 5 }), fc.string({ maxLength: 5 })],
    char: [pg.char({ length: 2 }), fc.string({ maxLength: 2 })],
    letter: [pg.char(), fc.string({ maxLength: 1 })],
    uuid: [pg.uuid(), fc.uuid()],
    mood: [mood(), moodValue],
    json: [pg.json(), json],
    jsonb: [pg.jsonb(), json],
    timestamp: [pg.timestamp(), date],
    zoned: [pg.timestamp({ withTimezone: true, precision: 0 }), date],
    timestampText: [pg.timestamp({ mode: 'string' }), date.map((value) => value.toISOString())],
    // Drizzle cannot read this one through Bun SQL.
    ...(!process.versions.bun && {
      zonedText: [pg.timestamp({ mode: 'string', withTimezone: true }), date.map((value) => value.toISOString())],
    }),
    date: [pg.date({ mode: 'date' }), date],
    dateText: [pg.date(), day],
    time: [pg.time(), date.map((value) => value.toISOString().slice(11, 23))],
    zonedTime: [pg.time({ withTimezone: true }), fc.constant('10:00:00+02')],
    interval: [pg.interval(), small.map((value) => `${value} minutes`)],
    years: [pg.interval({ fields: 'year' }), small.map((value) => `${value} years`)],
    inet: [pg.inet(), fc.ipV4()],
    cidr: [pg.cidr(), fc.constant('10.1.0.0/16')],
    macaddr: [pg.macaddr(), fc.constant('08:00:2b:01:02:03')],
    macaddr8: [pg.macaddr8(), fc.constant('08:00:2b:01:02:03:04:05')],
    bit: [pg.bit({ dimensions: 3 }), fc.constantFrom('000', '101')],
    point: [pg.point(), fc.tuple(small, small)],
    pointXy: [pg.point({ mode: 'xy' }), record({ x: small, y: small })],
    line: [pg.line(), fc.tuple(fc.constant(1), small, small)],
    lineAbc: [pg.line({ mode: 'abc' }), record({ a: fc.constant(1), b: small, c: small })],
    bytea: [pg.bytea?.() ?? custom('bytea'), bytes],
    tsvector: [custom('tsvector'), fc.constant('fat cat')],
    range: [custom('int4range'), fc.constant('[1,5)')],
    texts: [pg.text().array(), list(text)],
    moods: [mood().array(), list(moodValue)],
    dates: [pg.timestamp().array(), list(date)],
    documents: [pg.jsonb().array(), fc.array(record({ a: text }), { maxLength: 2 })],
    grid: [
      'bytea' in pg ? pg.integer().array('[][]') : pg.integer().array().array(),
      fc.array(fc.tuple(small, small), { maxLength: 2 }),
    ],
  }),
  sqlite: () => ({
    integer: [sqlite.integer(), fc.maxSafeInteger()],
    boolean: [sqlite.integer({ mode: 'boolean' }), fc.boolean()],
    seconds: [sqlite.integer({ mode: 'timestamp' }), date],
    milliseconds: [sqlite.integer({ mode: 'timestamp_ms' }), date],
    real: [sqlite.real(), float],
    text: [sqlite.text(), text],
    email: [sqlite.text({ length: 5 }), fc.string({ maxLength: 5 })],
    mood: [sqlite.text({ enum: mood.enumValues }), moodValue],
    json: [sqlite.text({ mode: 'json' }), json],
    bytes: [sqlite.blob({ mode: 'buffer' }), bytes],
    blobJson: [sqlite.blob({ mode: 'json' }), json],
    blobBigint: [sqlite.blob({ mode: 'bigint' }), bigint],
    numeric: [sqlite.numeric(), small.map((value) => String(value / 100))],
    numericNumber: [sqlite.numeric('', { mode: 'number' }), small],
    numericBigint: [sqlite.numeric('', { mode: 'bigint' }), small.map(BigInt)],
  }),
};

export function everyType(dialect, refine = (builder) => builder) {
  return Object.fromEntries(
    Object.entries(COLUMN_TYPES[dialect]()).map(([name, [builder]]) => [name, refine(builder)]),
  );
}
