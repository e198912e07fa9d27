// Finds a test's rows again. A key is not always enough: the test may have deleted its row, and another row taken the
// key.
import { isDeepStrictEqual } from 'node:util';
import type { CreatedRow } from '../../database/created-rows.js';
import type { Database } from '../../database/database.js';
import { isExact, type KeyedRows } from '../../database/queries/reading.js';
import { textOfRow } from '../../inference/sql-value.js';
import { meaningOf } from '../../meaning/meaning.js';
import { identityOf, isUniqueOver, propertiesOf, valuesIn } from '../../schema/keys.js';
import type { Column, Row } from '../../schema/model.js';
import { groupBy } from '../../support/collections.js';
import { DAY } from '../../support/time.js';

const SHORTEST_TELLING = 10;

/** Whether the row's value in this column is one that no other row would come to have. */
function isTelling({ table, values, inferred, defaulted }: CreatedRow, column: Column): boolean {
  const [value, fallback] = [values[column.property], column.default];
  const isInferred = inferred.includes(column);
  const isComputed = defaulted.includes(column) && fallback !== undefined && fallback.kind !== 'constant';
  if (value === null || (!isInferred && !isComputed)) return false;
  if (fallback?.kind === 'sequence') return !table.behaviour.reusesIds;
  if (value instanceof Date) return isInferred && value.getTime() % DAY !== 0;
  if (typeof value !== 'string' || value.length < SHORTEST_TELLING) return false;
  const { value: named } = meaningOf(column);
  const isFreeText = isInferred && !fallback && named?.is === 'text' && named.latitude === 'free';
  return isFreeText || column.type.kind === 'uuid' || isUniqueOver(table, [column]);
}

/** The columns that lead to this one row, if there are any. */
function locatingColumnsOf(row: CreatedRow): readonly Column[] {
  const identity = identityOf(row.table);
  // A number past 2 ** 53 has been rounded, and may be a neighbour's.
  const leadsBack = (column: Column): boolean => {
    const value = row.values[column.property];
    return isExact(column) && value !== null && (typeof value !== 'number' || Number.isSafeInteger(value));
  };
  if (identity.length > 0 && identity.every(leadsBack)) return identity;
  const isRandom = (column: Column): boolean => column.type.kind === 'uuid' || column.default?.kind === 'sequence';
  return row.table.columns.filter((column) => leadsBack(column) && isRandom(column) && isTelling(row, column));
}

function isSameRow(row: CreatedRow, stored: Row): boolean {
  const isAsItWas = ({ property }: Column): boolean => isDeepStrictEqual(stored[property], row.values[property]);
  const { columns } = row.table;
  return columns.every(isAsItWas) || columns.some((column) => isAsItWas(column) && isTelling(row, column));
}

/** Finds and locks the rows that are still there. A row that cannot be identified for sure is left out. */
export async function findOwnRows(database: Database, created: readonly CreatedRow[]): Promise<KeyedRows[]> {
  const found: KeyedRows[] = [];
  for (const ofTable of groupBy(created, ({ table }) => table).values()) {
    for (const rows of groupBy(ofTable, (row) => propertiesOf(locatingColumnsOf(row))).values()) {
      const columns = locatingColumnsOf(rows[0]!);
      if (columns.length === 0) continue;
      const keyOf = ({ values }: CreatedRow): unknown[] => valuesIn(values, columns);
      const stored = groupBy(await database.findRows(columns, rows.map(keyOf), undefined, { locks: true }), (row) =>
        textOfRow(row, columns),
      );
      const own = rows.filter((row) => {
        // A table that inherits from this one may have the key too.
        const [only, ...others] = stored.get(textOfRow(row.values, columns)) ?? [];
        return only !== undefined && others.length === 0 && isSameRow(row, only);
      });
      if (own.length > 0) found.push({ columns, keys: own.map(keyOf) });
    }
  }
  return found;
}
