// The JSON Schema of a column's values, as `values.ts` writes and reads them.
import { isFromCatalog } from '../../schema/catalog.js';
import type { Column, ColumnType } from '../../schema/model.js';
import { isWideInteger } from '../../schema/wide-integers.js';

export type JsonSchema = Record<string, unknown>;

/** A request may spell some values in more ways than a response does, and is held to the column's length. */
export type Direction = 'request' | 'response';

const NUMBER = { type: 'number' };
const STRING = { type: 'string' };

export function objectSchema(properties: Record<string, JsonSchema>, required = Object.keys(properties)): JsonSchema {
  return { type: 'object', properties, ...(required.length > 0 && { required }), additionalProperties: false };
}

export function orNull(schema: JsonSchema): JsonSchema {
  if (Object.keys(schema).length === 0) return schema;
  if (!schema.type) return { anyOf: [...((schema.anyOf as JsonSchema[] | undefined) ?? [schema]), { type: 'null' }] };
  const values = schema.enum as unknown[] | undefined;
  return { ...schema, type: [schema.type, 'null'].flat(), ...(values && { enum: [...values, null] }) };
}

function coordinates({ form }: ColumnType, names: readonly string[]): JsonSchema {
  if (form === 'object') return objectSchema(Object.fromEntries(names.map((name) => [name, NUMBER])));
  return { type: 'array', items: NUMBER, minItems: names.length, maxItems: names.length };
}

function numberSchema(column: Column, direction: Direction): JsonSchema {
  const { type, table } = column;
  const plain = type.kind === 'integer' ? { type: 'integer' } : NUMBER;
  if (type.form !== 'number') return direction === 'request' ? { type: ['string', plain.type] } : STRING;
  // A schema that declares a number keeps that type in the clients that are generated from this.
  if (isWideInteger(column) && isFromCatalog(table.drizzle))
    return { anyOf: [plain, { ...STRING, pattern: '^-?\\d{16,19}$' }] };
  const mayNotBeFinite = type.kind === 'float' && table.dialect.storesNaN;
  return mayNotBeFinite ? { anyOf: [plain, { ...STRING, enum: ['NaN', 'Infinity', '-Infinity'] }] } : plain;
}

function elementSchema(column: Column, direction: Direction): JsonSchema {
  const { type } = column;
  if (type.custom) return {};
  switch (type.kind) {
    case 'integer':
    case 'decimal':
    case 'float':
      return numberSchema(column, direction);
    case 'boolean':
      return { type: 'boolean' };
    case 'enum':
      return { ...STRING, enum: type.values };
    case 'text':
      return direction === 'request' && type.length ? { ...STRING, maxLength: type.length } : STRING;
    case 'uuid':
      return { ...STRING, format: 'uuid' };
    case 'bytes':
      return { ...STRING, pattern: '^base64:' };
    case 'timestamp':
      // As text, it is spelt the database's way.
      return type.form === 'date' ? { ...STRING, format: 'date-time' } : STRING;
    case 'date':
      return { ...STRING, format: type.form === 'date' ? 'date-time' : 'date' };
    case 'vector':
      return { type: 'array', items: NUMBER };
    case 'point':
      return coordinates(type, ['x', 'y']);
    case 'line':
      return coordinates(type, ['a', 'b', 'c']);
    case 'json':
    case 'other':
      return {};
    default:
      return STRING;
  }
}

/** Of a value that is not null. */
export function valueSchema(column: Column, direction: Direction): JsonSchema {
  const { dimensions } = column.type;
  const element = elementSchema(column, direction);
  return dimensions.reduce((items) => ({ type: 'array', items }), dimensions.length > 0 ? orNull(element) : element);
}

export function columnSchema(column: Column, direction: Direction): JsonSchema {
  const schema = valueSchema(column, direction);
  return column.notNull ? schema : orNull(schema);
}
