import type { Table } from '../../schema/model.js';
import type { Connection } from '../connection/connection.js';
import { queryIfPermitted } from './batch.js';
import { oidsOf } from './relations.js';
import { withSetting } from './transaction.js';

const SMALL_TABLE = 10_000;

/**
 * With statistics from when a table was empty, the planner picks a nested loop however large the table has grown. A
 * table that it knows to be large is left alone, since a nested loop over an index is then the best plan.
 */
export async function withLinearJoins<T>(connection: Connection, table: Table, work: () => Promise<T>): Promise<T> {
  const small = await queryIfPermitted(
    connection,
    `select 1 as one from pg_class where oid = any(${oidsOf(connection, [table])}) and reltuples < ${SMALL_TABLE}`,
  );
  return small?.length !== 0 ? withSetting(connection, 'enable_nestloop', 'off', work) : work();
}
