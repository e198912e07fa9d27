import type { Table } from '../../schema/model.js';
import { FurrowError } from '../../support/errors.js';
import type { LiveReference } from '../adapter.js';
import type { Connection } from '../connection/connection.js';
import { COLUMN_SEQUENCES, oidsOf } from './sequences.js';
import { acquire } from './transaction.js';

interface Link {
  table: string;
  label: string;
  columns: string;
  /** Positions in the list of tables, from 1. `source` is null for a table outside it. */
  source: number | null;
  target: number;
  hidden: boolean;
}

function linksInto(connection: Connection, tables: readonly Table[]): Promise<Link[]> {
  const oids = oidsOf(connection, tables);
  return connection.query<Link>(
    `select conrelid::regclass::text as "table", replace(conrelid::regclass::text, '"', '') as label,
        (select json_agg(attname)::text from pg_attribute where attrelid = conrelid and attnum = any(conkey)) as columns,
        coalesce(array_position(${oids}, conrelid), array_position(${oids}, pg_partition_root(conrelid)::oid)) as source,
        array_position(${oids}, confrelid) as target, row_security_active(conrelid) as hidden
      from pg_constraint where contype = 'f' and conparentid = 0 and confrelid = any(${oids}) order by 1, conname`,
  );
}

export async function referencesInto(connection: Connection, tables: readonly Table[]): Promise<LiveReference[]> {
  const outside = (await linksInto(connection, tables)).filter((link) => link.source === null);
  return outside.map(({ table, label, columns, target: position, hidden }) => {
    const target = tables[position - 1]!;
    if (!hidden) return { table, label, columns: JSON.parse(columns) as string[], target };
    // ON DELETE CASCADE would reach rows that this role cannot see.
    const message = `Nothing was reset: "${label}" may point at "${target.id}", and row-level security hides its rows. Keep "${target.id}".`;
    throw new FurrowError('RESET_BLOCKED', message);
  });
}

/** A row that points at a locked table cannot be written either. */
export async function lockTables(connection: Connection, tables: readonly Table[]): Promise<void> {
  const names = tables.map((table) => connection.tableName(table)).join(', ');
  await acquire(
    connection,
    [`lock table ${names} in access exclusive mode`],
    `l.relation = any(${oidsOf(connection, tables)})`,
  );
}

/** `only` spares a table that inherits from this one. A partitioned table has no rows of its own, and refuses the word. */
async function ownRows(connection: Connection, tables: readonly Table[]): Promise<(table: Table) => string> {
  const oids = oidsOf(connection, tables);
  const rows = await connection.query<{ position: number }>(
    `select array_position(${oids}, oid) as position from pg_class where oid = any(${oids}) and relkind = 'p'`,
  );
  const partitioned = rows.map(({ position }) => tables[position - 1]);
  return (table) => `${partitioned.includes(table) ? '' : 'only '}${connection.tableName(table)}`;
}

export async function wipe(connection: Connection, tables: readonly Table[]): Promise<Table | undefined> {
  // TRUNCATE refuses a table that another points at, even with no rows, and CASCADE would empty that one too.
  const links = await linksInto(connection, tables);
  const toDelete = new Set(links.filter((link) => link.source === null).map((link) => link.target));
  for (const position of toDelete) for (const link of links) if (link.source === position) toDelete.add(link.target);

  const nameOf = await ownRows(connection, tables);
  const truncated = tables.filter((_, i) => !toDelete.has(i + 1)).map(nameOf);
  if (truncated.length > 0) await connection.run(`truncate ${truncated.join(', ')}`);
  // In one statement, keys among these tables are checked only once all are empty.
  const deletes = [...toDelete].map((position) => `d${position} as (delete from ${nameOf(tables[position - 1]!)})`);
  if (deletes.length > 0) await connection.run(`with ${deletes.join(', ')} select 1`);

  for (const table of tables.filter((_, i) => toDelete.has(i + 1))) {
    if ((await connection.query(`select from ${nameOf(table)} limit 1`)).length > 0) return table;
  }

  // Unlike setval, a restart is undone with the transaction. A sequence that also feeds another table goes on.
  const sequences = await connection.query<{ name: string }>(
    `select sequence::regclass::text as name from (${COLUMN_SEQUENCES}) as columns
      group by sequence having bool_and(relation = any(${oidsOf(connection, tables)})
        or coalesce(pg_partition_root(relation)::oid = any(${oidsOf(connection, tables)}), false))`,
  );
  for (const { name } of sequences) await connection.run(`alter sequence ${name} restart`);
  return undefined;
}
