// Rows that are already stored show how the application writes its dates and its ids.
import type { Database } from '../../database/database.js';
import { observe } from '../../inference/observations.js';
import { meaningOf } from '../../meaning/meaning.js';
import { isInForeignKey } from '../../schema/keys.js';
import type { Column, Table } from '../../schema/model.js';
import { entry } from '../../support/collections.js';

/** Columns of one kind are taken to be written alike. Undefined for one whose type leaves no doubt. */
function kindOf(column: Column): string | undefined {
  const { type, table, storedType = type.sql } = column;
  const { value, timeUnit } = meaningOf(column);
  if (type.dimensions.length > 0 || type.form === 'date') return undefined;
  const isLoose = !table.dialect.hasTimeTypes || (type.kind !== 'timestamp' && type.kind !== 'date');
  if (value?.is === 'time') return isLoose ? `${storedType.toLowerCase()} ${timeUnit} ${type.custom}` : undefined;
  const isOwnId =
    value?.is === 'text' &&
    value.kind === 'id' &&
    type.kind === 'text' &&
    !type.custom &&
    !column.default &&
    !isInForeignKey(column);
  return isOwnId ? 'id' : undefined;
}

export const showsForms = ({ columns }: Table): boolean => columns.some(kindOf);

/**
 * Gives each such column an example: its own, or else another table's. `filled` are the tables that have rows. Unless
 * they `getMore`, one example of each kind will do.
 */
export async function observeStoredForms(
  database: Database,
  tables: readonly Table[],
  filled: readonly Table[],
  getMore: boolean,
): Promise<void> {
  const [own, byKind] = [new Map<Column, unknown>(), new Map<string, unknown>()];
  for (const table of filled) {
    const columns = table.columns.filter((column) => kindOf(column) && column.storedType !== undefined);
    const isWanted = columns.some((column) => getMore || !byKind.has(kindOf(column)!));
    const [row] = isWanted ? await database.firstRows(table, {}, 1) : [];
    for (const column of row ? columns : []) {
      const value = row![column.property];
      if (value === null) continue;
      own.set(column, value);
      // A prefix such as `usr_` is its own table's.
      entry(byKind, kindOf(column)!, () =>
        kindOf(column) === 'id' ? String(value).replace(/^[a-z]{1,10}_/, '') : value,
      );
    }
  }
  for (const column of byKind.size > 0 ? tables.flatMap(({ columns }) => columns) : []) {
    const example = own.get(column) ?? byKind.get(kindOf(column) ?? '');
    if (example !== undefined) observe(column, { example });
  }
}
