// How Drizzle's objects are recognised. Going by its registered symbols, not its classes, works across its versions
// and across its ESM and CommonJS builds, and loads neither dialect.
import type { DrizzleTable, SqlExpression, ViewName } from './model.js';

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- Drizzle's internals are untyped, and differ by version
export type Internal = any;

const ENTITY_KIND = Symbol.for('drizzle:entityKind');

export function internal(owner: object, name: string): Internal {
  return (owner as Internal)[Symbol.for(`drizzle:${name}`)];
}

/** The Drizzle class names of a value, its own first. */
export function kindsOf(value: unknown): string[] {
  const kinds: string[] = [];
  if (typeof value !== 'object' || value === null) return kinds;
  // A view is a proxy, which gives something else for `constructor`.
  const own: Internal = Object.getPrototypeOf(value)?.constructor;
  for (let type = own; type?.[ENTITY_KIND]; type = Object.getPrototypeOf(type)) {
    kinds.push(type[ENTITY_KIND]);
  }
  return kinds;
}

export function isTable(value: unknown): value is DrizzleTable {
  return kindsOf(value).includes('Table');
}

export function isColumn(value: unknown): boolean {
  return kindsOf(value).includes('Column');
}

export function isSql(value: unknown): value is SqlExpression {
  // Most objects in rows are dates, on which the look-up is slow.
  if (typeof value !== 'object' || value === null || value instanceof Date) return false;
  return (value as Internal).constructor?.[ENTITY_KIND] === 'SQL';
}

/** The materialised views among these values. */
export function viewsIn(values: readonly unknown[]): ViewName[] {
  const views = values.filter((value) => kindsOf(value)[0]?.endsWith('MaterializedView'));
  return views.map((view) => internal(view as object, 'ViewBaseConfig')).map(({ schema, name }) => ({ schema, name }));
}

/** The name that a table was declared with, before a table creator added to it. */
export function baseNameOf(table: DrizzleTable): string {
  return internal(table, 'BaseName');
}

export function tableOfColumn(column: object): DrizzleTable {
  return (column as Internal).table;
}

export function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function quoteText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

function literal(value: unknown): string {
  if (value === null || value === undefined) return 'null';
  if (value instanceof Date) return quoteText(value.toISOString());
  if (typeof value === 'object') return quoteText(JSON.stringify(value));
  return typeof value === 'string' ? quoteText(value) : String(value);
}

/** The text of a schema's `sql` expression, with its values inline and its columns unqualified. */
export function sqlText(chunk: Internal): string {
  if (Array.isArray(chunk)) return `(${chunk.map(sqlText).join(', ')})`;
  if (chunk === undefined) return '';
  if (isSql(chunk)) return chunk.queryChunks.map(sqlText).join('');
  if (isColumn(chunk)) return quote((chunk as Internal).name);
  if (isTable(chunk)) return quote(internal(chunk, 'Name'));
  if (chunk?.enumName) return quote(chunk.enumName);
  const [kind] = kindsOf(chunk);
  if (kind === 'StringChunk') return [chunk.value].flat().join('');
  if (kind === 'Name') return quote(chunk.value);
  if (kind === 'Param') return sqlText(chunk.value === null ? null : chunk.encoder.mapToDriverValue(chunk.value));
  return literal(chunk);
}

/** The ids of the tables whose columns a condition names, outside of any subquery. */
export function tablesNamedIn(chunk: Internal): string[] {
  if (Array.isArray(chunk)) return chunk.flatMap(tablesNamedIn);
  if (isSql(chunk)) return chunk.queryChunks.some(isTable) ? [] : tablesNamedIn(chunk.queryChunks);
  if (!isColumn(chunk)) return [];
  const table = tableOfColumn(chunk);
  return [[internal(table, 'Schema'), internal(table, 'Name')].filter(Boolean).join('.')];
}

/** Runs one element through a custom type's `toDriver` or `fromDriver`. */
export function convertCustom(column: object, direction: 'toDriver' | 'fromDriver', value: unknown): unknown {
  let element: Internal = column;
  while (element.baseColumn) element = element.baseColumn;
  const convert = element.config.customTypeParams[direction];
  return convert ? convert(value) : value;
}

/** A table's or a view's name for SQL, with its schema if it has one. */
export const quoteQualified = (schema: string | undefined, name: string): string =>
  schema ? `${quote(schema)}.${quote(name)}` : quote(name);
