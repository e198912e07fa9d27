// Every change to a table's definition writes a new version of one of its rows in the catalog. The sum of their hashes
// tells, for any set of tables, whether one has changed.
import type { Connection } from '../../connection/connection.js';

/** Stands for what belongs to no table: enums, domains and the search path. */
export const SHARED = '0';

const OWNERS = [
  ['pg_class', 'oid'],
  ['pg_attribute', 'attrelid', 'attnum > 0'],
  ['pg_attrdef', 'adrelid'],
  ['pg_constraint', 'conrelid'],
  ['pg_index', 'indrelid'],
  ['pg_trigger', 'tgrelid'],
  ['pg_inherits', 'inhparent'],
];

/** `oids` is SQL for an array. */
function marks(oids: string): string {
  const owned = OWNERS.map(([catalog, owner, condition = 'true']) => {
    const role = catalog === 'pg_class' ? ' || row_security_active(oid)' : '';
    return `select ${owner} as id, xmin::text || ctid::text${role} as mark from ${catalog} where ${owner} = any(${oids}) and ${condition}`;
  });
  const shared = ['select 0, xmin::text || ctid::text from pg_enum', 'select 0, current_schemas(true)::text'];
  return `(${[...owned, ...shared].join(' union all ')}) as marks`;
}

export async function readVersions(connection: Connection, oids: string): Promise<Map<string, number>> {
  const rows = await connection.query<{ id: string; version: string }>(
    `with listed as (select ${oids} as oids) select id::text, sum(hashtext(mark))::text as version from ${marks('(select oids from listed)::oid[]')} group by marks.id`,
  );
  return new Map(rows.map(({ id, version }) => [id, Number(version)]));
}

export async function readVersionSum(connection: Connection, oids: string): Promise<number> {
  const [row] = await connection.query<{ version: string }>(
    `select sum(hashtext(mark))::text as version from ${marks(oids)}`,
  );
  return Number(row!.version);
}
