import { label } from '../../schema/keys.js';
import type { Column } from '../../schema/model.js';
import { invalid, isPlainObject } from '../../support/arguments.js';
import { createdIn } from '../define/related.js';

/**
 * Refuses a whole row as a key's value, as in `{ authorId: user }`. A driver would give an unclear error, or store the
 * JSON.
 */
export function assertNoWholeRow(column: Column, value: unknown): void {
  const { kind, dimensions, custom } = column.type;
  if (kind === 'json' || dimensions.length > 0) return;
  const row: unknown = Array.isArray(value) ? value[0] : value;
  if (!isPlainObject(row)) return;
  const key = column.table.foreignKeys.find(({ columns }) => columns.includes(column));
  const property = key?.targetColumns[key.columns.indexOf(column)]!.property ?? 'id';
  // A custom type's values may be objects.
  const isRow = custom ? key && property in row : key || createdIn(row);
  if (!isRow) return;
  const [given, path] = row === value ? ['a whole row', 'row'] : ['an array of rows', 'rows[0]'];
  throw invalid(
    `${label(column)} was given ${given}, but holds only a key. Write { ${column.property}: ${path}.${property} }.`,
  );
}
