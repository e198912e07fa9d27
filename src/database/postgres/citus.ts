// Citus's catalog and settings. Plain Postgres gets no statement from here, only expressions that do nothing there.
import type { Catalog, CatalogTable } from '../../schema/catalog.js';
import { memoized } from '../../support/collections.js';
import type { Connection } from '../connection/connection.js';

/** SQL for whether this database has the extension. */
export const HAS_CITUS = `to_regclass('pg_catalog.pg_dist_partition') is not null`;

/**
 * SQL that gives the rest of the transaction one connection to each node. Once it has used several, Citus refuses a
 * write to a reference table.
 */
export const ONE_CONNECTION_PER_NODE = `case when ${HAS_CITUS}
  then set_config('citus.multi_shard_modify_mode', 'sequential', true) end`;

/**
 * A sequence can be altered only with this setting off. That alters the coordinator's alone: each worker has its own
 * range.
 */
export const DDL_PROPAGATION = 'citus.enable_ddl_propagation';

/** A pattern for the `application_name` of the sessions that Citus keeps open in each of its databases. */
export const CITUS_SESSIONS = '^(Citus Maintenance Daemon|citus_internal)';

/** The same tables, each with the way that Citus keeps it. */
export async function withDistributions(connection: Connection, tables: CatalogTable[]): Promise<CatalogTable[]> {
  const rows = await connection.query<{ id: string; column: string | null; group: string }>(
    `select logicalrelid::oid::text as id, column_to_column_name(logicalrelid, partkey) as "column", colocationid::text as "group"
      from pg_dist_partition`,
  );
  const byId = new Map(rows.map(({ id, column, group }) => [id, { column: column ?? undefined, group }]));
  return tables.map((table) => ({ ...table, behaviour: { ...table.behaviour, distribution: byId.get(table.id) } }));
}

const isDistributed = memoized(({ tables }: Catalog) => tables.some(({ behaviour }) => behaviour.distribution));

export function prepareFor(connection: Connection, catalog: Catalog): Promise<unknown> | undefined {
  return isDistributed(catalog) ? connection.run(`select ${ONE_CONNECTION_PER_NODE}`) : undefined;
}

/** A new database has no workers, so Citus keeps its shards on the coordinator. */
export const CITUS_STAND_IN = {
  after: [],
  isUsedBy: (): boolean => false,
  failure:
    /function (pg_catalog\.)?(create_(distributed|reference)_\w+|create_time_partitions|citus_\w+)\(.* does not exist|extension "citus" is not available/,
  advice:
    'The migrations need Citus, which "furrow export" and "furrow serve --memory" do not support. ' +
    'A test database needs the url of a Citus coordinator, and a superuser',
  async make(connection: Connection): Promise<void> {
    const usable = await connection.query(
      `select 1 as one where current_setting('citus.version', true) is not null and current_setting('is_superuser') = 'on'`,
    );
    if (usable.length > 0) await connection.run('create extension if not exists citus');
  },
};
