import { memoized } from '../support/collections.js';
import type { CatalogColumn } from './catalog.js';
import type { Dialect } from './dialect.js';
import type { Internal } from './internals.js';
import type { Column, ColumnType, Form, Kind } from './model.js';
import { parserFor, readWhole } from './parser/parse.js';
import type { Parser } from './parser/parser.js';
import { readTypeName } from './parser/type-names.js';

type Shape = Omit<ColumnType, 'sql' | 'dimensions' | 'custom' | 'form'>;

const SQL_KINDS: [RegExp, Kind][] = [
  [/^((tiny|small|medium|big)?int(eger|[248])?|(small|big)?serial[248]?)$/, 'integer'],
  [/^(numeric|decimal|money)$/, 'decimal'],
  [/^(real|double( precision)?|float[48]?)$/, 'float'],
  [/^bool(ean)?$/, 'boolean'],
  [/^(text|citext|clob|name|(n?var|n|bp)?char|character( varying)?)$/, 'text'],
  [/^uuid$/, 'uuid'],
  [/^jsonb?$/, 'json'],
  [/^(bytea|blob)$/, 'bytes'],
  [/^(timestamp|datetime)(tz| with(out)? time zone)?$/, 'timestamp'],
  [/^date$/, 'date'],
  [/^time(tz| with(out)? time zone)?$/, 'time'],
  [/^interval$/, 'interval'],
  [/^inet$/, 'inet'],
  [/^cidr$/, 'cidr'],
  [/^macaddr$/, 'macaddr'],
  [/^macaddr8$/, 'macaddr8'],
  [/^(bit( varying)?|varbit)$/, 'bit'],
  [/^(vector|halfvec)$/, 'vector'],
  [/^sparsevec$/, 'sparsevec'],
  [/^point$/, 'point'],
  [/^line$/, 'line'],
  [/^tsvector$/, 'tsvector'],
];

/** Drizzle's classes whose values are not what their SQL type suggests. */
const CLASS_KINDS: Record<string, Kind> = {
  PgGeometry: 'point',
  PgGeometryObject: 'point',
  SQLiteBoolean: 'boolean',
  SQLiteTimestamp: 'timestamp',
  SQLiteTextJson: 'json',
  SQLiteBlobJson: 'json',
  SQLiteBigInt: 'integer',
};

/** A column's SQL type, taken apart. */
interface SqlType {
  /** In lower case, without its schema and sizes. Empty if it is no plain type. */
  readonly base: string;
  readonly sizes: readonly number[];
  /** Whether it is `citext`, or names the collation `nocase`. */
  readonly ignoresCase: boolean;
}

export function parseSqlType(sql: string, dialect: Dialect): SqlType {
  const read = ({ cursor }: Parser): SqlType => {
    const { name, sizes, isArray } = readTypeName(cursor);
    const base = isArray ? '' : name.split('.').at(-1)!;
    const collation = cursor.takes('collate') ? cursor.objectName() : undefined;
    return {
      base,
      sizes: sizes.some(Number.isNaN) ? [] : sizes,
      ignoresCase: base === 'citext' || collation === 'nocase',
    };
  };
  return readWhole(parserFor(sql, dialect), read) ?? { base: '', sizes: [], ignoresCase: false };
}

export const sqlTypeOf = memoized(({ type, table }: Column): SqlType => parseSqlType(type.sql, table.dialect));

/** Whether it is a float of four bytes. */
export const isReal = (column: Column): boolean =>
  column.table.dialect.hasSizedTypes && ['real', 'float4'].includes(sqlTypeOf(column).base);

/** Whether it is a `char(n)`, which spaces fill up. */
export const isPadded = (column: Column): boolean =>
  column.table.dialect.hasSizedTypes && ['char', 'character', 'bpchar'].includes(sqlTypeOf(column).base);

function integerLimit(base: string, dialect: Dialect): number {
  if (!dialect.hasSizedTypes || /big|8/.test(base)) return Number.MAX_SAFE_INTEGER;
  return /small|2/.test(base) ? 2 ** 15 - 1 : 2 ** 31 - 1;
}

/** `column` is Drizzle's, of which only its class, mode and enum values are read. */
function shapeOf(column: Internal, sql: string, dialect: Dialect, form: Form): Shape {
  if (column.enumValues?.length > 0) return { kind: 'enum', values: column.enumValues };
  const { base, sizes } = parseSqlType(sql, dialect);
  const [first, second] = sizes;
  const kind = CLASS_KINDS[column.columnType] ?? SQL_KINDS.find(([pattern]) => pattern.test(base))?.[1] ?? 'other';
  switch (kind) {
    case 'integer': {
      const max = integerLimit(base, dialect);
      return { kind, min: -max, max };
    }
    case 'decimal': {
      const declared = first === undefined ? undefined : (second ?? 0);
      const scale = form === 'bigint' ? 0 : declared;
      const whole = first === undefined ? 15 : Math.min(15, first - (declared ?? 0));
      const max = 10 ** whole - 10 ** -Math.min(scale ?? 0, 15 - whole);
      return { kind, scale, min: -max, max };
    }
    case 'timestamp':
      return { kind, resolution: column.mode === 'timestamp' ? 1000 : 10 ** Math.max(0, 3 - (first ?? 3)) };
    default:
      return { kind, length: first ?? (/^(char|character|bit)$/.test(base) ? 1 : undefined) };
  }
}

function formOf(column: Internal): Form {
  // Drizzle 1.0 adds a second word, as in 'object date'.
  const words: string[] = column.dataType.split(' ');
  if (words[0] === 'number' || words[0] === 'bigint' || words[0] === 'string') return words[0];
  if (words.includes('date')) return 'date';
  return words[0] === 'array' ? 'tuple' : 'object';
}

const customFormOf = ({ kind }: Shape): Form => (kind === 'integer' || kind === 'float' ? 'number' : 'string');

/** Gives a type all its fields, in one order. Every cell reads its type, and V8 reads objects of many shapes slowly. */
function uniform(type: ColumnType): ColumnType {
  const { kind, form, sql, dimensions, length, scale, min, max, resolution, values, custom } = type;
  return { kind, form, sql, dimensions, length, scale, min, max, resolution, values, custom };
}

export function readColumnType(column: Internal, dialect: Dialect): ColumnType {
  // An array wraps its element in 0.45. In 1.0 it is the element, with a `dimensions` that 0.45 uses for vectors.
  const dimensions: (number | undefined)[] = [];
  let element = column;
  for (; element.baseColumn; element = element.baseColumn) dimensions.push(element.size);
  if ('isAlias' in column) dimensions.push(...Array<undefined>(column.dimensions ?? 0));

  const sql: string = element.getSQLType();
  const custom = element.columnType.endsWith('CustomColumn');
  const form = formOf(element);
  const shape = shapeOf(element, sql, dialect, form);
  return uniform({ ...shape, form: custom ? customFormOf(shape) : form, sql, dimensions, custom });
}

/** Kinds whose values are texts, which a column that is declared as text can therefore hold. */
const TEXT_LIKE_KINDS: readonly Kind[] = [
  'enum',
  'uuid',
  'decimal',
  'timestamp',
  'date',
  'time',
  'interval',
  'inet',
  'cidr',
  'macaddr',
  'tsvector',
  'other',
];

const least = (a: number | undefined, b: number | undefined): number | undefined =>
  a === undefined || b === undefined ? (a ?? b) : Math.min(a, b);

/** The declared type, with the limits of the one that the database has. */
export function narrowType(declared: ColumnType, live: CatalogColumn, dialect: Dialect): ColumnType {
  const { kind, form, custom, dimensions } = declared;
  const shape = shapeOf({ enumValues: live.values }, live.type, dialect, form);
  if (dimensions.length > 0 !== live.dimensions > 0) return declared;
  if (kind === 'enum') {
    const values = declared.values!.filter(
      (value) => (shape.values?.includes(value) ?? true) && value.length <= (shape.length ?? Infinity),
    );
    return values.length > 0 ? uniform({ ...declared, values }) : declared;
  }
  if (shape.kind === kind) {
    const max = least(declared.max, shape.max);
    const resolution = kind === 'timestamp' ? Math.max(declared.resolution ?? 1, shape.resolution ?? 1) : undefined;
    const limits = {
      length: least(declared.length, shape.length),
      scale: least(declared.scale, shape.scale),
      max,
      min: max && -max,
    };
    return uniform({ ...declared, ...limits, resolution, sql: live.type });
  }
  // Drizzle's geometry column can only write a point.
  const isOtherShape = kind === 'point' && /geo(metry|graphy)\((?!point\b)/i.test(live.type);
  const takesLive =
    (custom && kind === 'other') || (kind === 'text' && TEXT_LIKE_KINDS.includes(shape.kind)) || isOtherShape;
  return takesLive
    ? uniform({ ...shape, form: custom ? customFormOf(shape) : form, sql: live.type, dimensions, custom })
    : declared;
}

export const isNumberKind = (kind: Kind): boolean => kind === 'integer' || kind === 'decimal' || kind === 'float';
