import type { Table } from '../../schema/model.js';
import type { Connection } from '../connection/connection.js';
import { queryIfPermitted } from './batch.js';
import { oidsOf } from './relations.js';
import { withSetting } from './transaction.js';

const SMALL_TABLE = 10_000;

/**
 * Statistics from when a table was empty make a nested loop look cheapest, however the table has grown. One that the
 * planner knows to be large keeps that choice, which with an index is the best.
 */
export async function withLinearJoins<T>(connection: Connection, table: Table, work: () => Promise<T>): Promise<T> {
  const small = await queryIfPermitted(
    connection,
    `select 1 as one from pg_class where oid = any(${oidsOf(connection, [table])}) and reltuples < ${SMALL_TABLE}`,
  );
  return small?.length !== 0 ? withSetting(connection, 'enable_nestloop', 'off', work) : work();
}
