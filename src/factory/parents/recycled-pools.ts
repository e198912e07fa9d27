import { propertiesOf, sameColumnIn, valuesIn } from '../../schema/keys.js';
import type { ForeignKey, Row, Table } from '../../schema/model.js';
import { invalid } from '../../support/arguments.js';
import { entry } from '../../support/collections.js';
import { Pool } from './pool.js';

function poolOf(key: ForeignKey, table: Table, rows: readonly Row[]): Pool {
  const columns = key.targetColumns.map((column) => sameColumnIn(table, column));
  const pool = new Pool(key.targetColumns, { keys: rows.map((row) => valuesIn(row, columns)) });
  if (pool.size > 0 || rows.length === 0) return pool;
  throw invalid(`The rows given to recycle(${table.id}) lack ${propertiesOf(columns)}.`);
}

/** Pools of the rows that were given to `recycle`. */
export class RecycledPools {
  private readonly pools = new WeakMap<readonly Row[], Map<ForeignKey, Pool>>();

  of(key: ForeignKey, table: Table, rows: readonly Row[]): Pool {
    return entry(
      entry(this.pools, rows, () => new Map()),
      key,
      () => poolOf(key, table, rows),
    );
  }
}
