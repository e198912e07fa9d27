import { FurrowError } from '../support/errors.js';
import { didYouMean } from '../support/suggestion.js';
import type { Column, ForeignKey, Row, Table } from './model.js';

/** `posts.authorId`, for messages. */
export function label(column: Column): string {
  return `${column.table.id}.${column.property}`;
}

export function propertiesOf(columns: readonly Column[]): string {
  return columns.map((column) => column.property).join(', ');
}

export function valuesIn(row: Row, columns: readonly Column[]): unknown[] {
  return columns.map((column) => row[column.property]);
}

export function columnByProperty(table: Table, key: string): Column {
  const column = table.columnsByProperty.get(key);
  if (column) return column;
  const hint = didYouMean(key, table.columnsByProperty.keys()) || ` Its columns are ${propertiesOf(table.columns)}.`;
  throw new FurrowError('UNKNOWN_COLUMN', `Table "${table.id}" has no column "${key}".${hint}`);
}

/** A name without its casing, so that `authorId` and `author_id` compare equal. */
export function looseName(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
}

/** The column that a name in SQL text means, whatever `casing` the database applies. */
export function columnBySqlName(table: Table, name: string): Column | undefined {
  return (
    table.columns.find((column) => column.name === name) ??
    table.columns.find((column) => looseName(column.name) === looseName(name))
  );
}

/** Two Drizzle objects can stand for one table. This gives the column as `table` has it. */
export function sameColumnIn(table: Table, column: Column): Column {
  if (column.table === table) return column;
  const same = columnBySqlName(table, column.name);
  if (same) return same;
  throw new FurrowError(
    'UNKNOWN_COLUMN',
    `A foreign key points at "${table.id}"."${column.name}". Add that column to the schema.`,
  );
}

/** Whether these columns tell any two rows apart. */
export function isUniqueOver(table: Table, columns: readonly Column[]): boolean {
  return table.uniqueKeys.some((key) => !key.where && key.parts.every((part) => columns.includes(part as Column)));
}

export function isRequired(key: ForeignKey): boolean {
  return key.columns.every((column) => column.notNull);
}

export function isSelfReference(key: ForeignKey): boolean {
  return key.target === key.table;
}

/** The unique keys that cover every row and have no expression, as their columns. */
export function plainUniqueKeys(table: Table): Column[][] {
  const plain = table.uniqueKeys.filter((key) => !key.where && key.parts.every((part) => typeof part !== 'string'));
  return plain.map((key) => key.parts as Column[]);
}

/** The column that the database numbers, if there is one. */
export function serialOf(table: Table): Column | undefined {
  return table.columns.find((column) => column.default?.kind === 'sequence');
}

/** The column that decides a row's shard, where the table is distributed. */
export function distributionColumnOf({ behaviour: { distribution }, columns }: Table): Column | undefined {
  return distribution && columns.find(({ name }) => name === distribution.column);
}

/** The columns by which a stored row can be found again, if it has any. */
export function identityOf(table: Table): readonly Column[] {
  if (table.primaryKey.length > 0) return table.primaryKey;
  const candidates = plainUniqueKeys(table);
  return candidates.find((columns) => columns.every((column) => column.notNull)) ?? candidates[0] ?? [];
}

export function describePath(keys: readonly ForeignKey[]): string {
  return [...keys.map((key) => `${key.table.id}.${propertiesOf(key.columns)}`), keys.at(-1)!.target.id].join(' → ');
}

/** Whether an insert with a taken value can get past one of its unique keys, as it can with a deferred key. */
export const hasLateKey = ({ uniqueKeys }: Table): boolean =>
  uniqueKeys.some(({ failsInsert }) => failsInsert === false);

/** The row by its columns' SQL names, which all models of a table agree on. */
export function bySqlName({ columns }: Table, row: Row): Row {
  return Object.fromEntries(columns.map(({ name, property }) => [name, row[property]]));
}

export function isInForeignKey(column: Column): boolean {
  return column.table.foreignKeys.some(({ columns }) => columns.includes(column));
}

/** Whether the key holds the very values that its parent is known by. */
export function holdsIdentity({ target, targetColumns }: ForeignKey): boolean {
  const identity = identityOf(target);
  return identity.length === targetColumns.length && identity.every((column, i) => column === targetColumns[i]);
}

/** False also for a view, and for any table whose model was not merged with the catalog. */
export const isInCatalog = ({ columns }: Table): boolean => columns.some(({ storedType }) => storedType !== undefined);

export const pointsAt = (table: Table, test: (target: Table) => boolean): boolean =>
  table.foreignKeys.some(({ target }) => test(target));

/** Whether the column alone is its table's primary key. */
export const isPrimaryKey = (column: Column): boolean =>
  column.table.primaryKey.length === 1 && column.table.primaryKey[0] === column;
