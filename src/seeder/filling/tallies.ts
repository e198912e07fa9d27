// A count or a total of a row's children can be known only once those are written, so `fill` sets it last.
import type { Database } from '../../database/database.js';
import { fitNumber } from '../../inference/fitting.js';
import { textOfKey, textOfRow } from '../../inference/sql-value.js';
import type { Tally } from '../../meaning/columns/derivations.js';
import { meaningOf, tableMeaningOf } from '../../meaning/meaning.js';
import { identityOf, valuesIn } from '../../schema/keys.js';
import type { Column, Row } from '../../schema/model.js';
import { distinct } from '../../support/collections.js';
import { updateWhatPasses } from '../listed/partial-update.js';

const productOf = (row: Row, columns: readonly Column[]): number =>
  valuesIn(row, columns).reduce((product: number, value) => product * Number(value), 1);

/** By the text of each parent's key. */
async function readTotals(database: Database, { key, is, of }: Tally): Promise<Map<string, number>> {
  const totals = new Map<string, number>();
  // The application does not count a child that is gone, but never gives its number out again.
  const departures = is === 'count' || is === 'sum' ? tableMeaningOf(key.table).departures : [];
  for await (const page of database.scan(key.table, distinct([...key.columns, ...of, ...departures]))) {
    for (const row of page.filter((one) => !valuesIn(one, departures).some(Boolean))) {
      const text = textOfKey(key.targetColumns, valuesIn(row, key.columns));
      const [total, value] = [totals.get(text) ?? 0, productOf(row, of)];
      totals.set(text, is === 'count' || is === 'sum' ? total + value : Math.max(total, value));
    }
  }
  return totals;
}

/** Sets the column in the rows that `isOwn` accepts, and moves a total that includes it. Returns false if some row refused. */
export async function settleTally(
  database: Database,
  tally: Tally,
  isOwn: (row: Row) => boolean,
  isFree: (column: Column) => boolean,
): Promise<boolean> {
  const { column, key, is } = tally;
  const { table } = column;
  const identity = identityOf(table);
  if (identity.length === 0) return false;
  const totals = await readTotals(database, tally);
  const includesIt = (other: Column): boolean =>
    meaningOf(other).derivation?.is === 'sum' && meaningOf(other).derivation!.inputs[0] === column;
  const columns = [column, ...table.columns.filter((other) => includesIt(other) && isFree(other))];
  let isSettled = true;
  for await (const page of database.scan(table, distinct([...identity, ...key.targetColumns, ...columns]))) {
    const updates = page.filter(isOwn).flatMap((row) => {
      const total = totals.get(textOfRow(row, key.targetColumns));
      // An order without lines keeps its amount.
      if (total === undefined && is === 'sum') return [];
      const change = (total ?? 0) + Number(is === 'next') - Number(row[column.property]);
      const values = columns.map((one) => [
        one.property,
        fitNumber(one, Number((Number(row[one.property]) + change).toFixed(6))),
      ]);
      isSettled &&= values.every(([, value]) => value !== undefined);
      return values.some(([, value]) => value === undefined) ? [] : [{ ...row, ...Object.fromEntries(values) }];
    });
    const { refused } = await updateWhatPasses(database, { key: identity, columns, touch: false }, updates);
    isSettled &&= refused.length === 0;
  }
  return isSettled;
}
