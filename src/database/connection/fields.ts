// What furrow's own queries select. A driver would round a 64-bit integer or refuse it, so one is read as text.
import { sql } from 'drizzle-orm';
import { isFromCatalog } from '../../schema/catalog.js';
import type { Internal } from '../../schema/internals.js';
import type { Column } from '../../schema/model.js';
import { exactInteger, keepsDigits } from '../../schema/wide-integers.js';
import type { Syntax } from './syntax.js';

interface Reader {
  readonly syntax: Syntax;
  realName(column: Column): string;
}

/** SQLite lets an integer column hold any other value too. */
function decoded(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(decoded);
  const isInteger = typeof value === 'bigint' || (typeof value === 'string' && /^-?\d+$/.test(value));
  return isInteger ? exactInteger(value) : value;
}

/** SQLite stores the whole numbers of a decimal column as integers. */
const holdsIntegers = ({ type, table }: Column): boolean =>
  type.kind === 'decimal' && table.dialect.hasTypeAffinity && isFromCatalog(table.drizzle);

export const isReadAsText = (column: Column): boolean => keepsDigits(column) || holdsIntegers(column);

/** An expression, selected and decoded as a value of the column. */
export function valueField(syntax: Syntax, column: Column, value: Internal): Internal {
  if (!isReadAsText(column)) return sql`${value}`.mapWith(column.drizzle as Internal);
  const isArray = column.type.dimensions.length > 0;
  const field: Internal = syntax.withDigits(value, isArray);
  if (holdsIntegers(column)) return field.mapWith(column.drizzle);
  return field.mapWith((text: unknown) => decoded(isArray ? JSON.parse(text as string) : text));
}

/** For `select` and `returning`, in a query of one table. */
export function fieldsOf(reader: Reader, columns: readonly Column[]): Record<string, Internal> {
  const fieldOf = (column: Column): Internal =>
    isReadAsText(column) ? valueField(reader.syntax, column, sql.identifier(reader.realName(column))) : column.drizzle;
  return Object.fromEntries(columns.map((column) => [column.property, fieldOf(column)]));
}
