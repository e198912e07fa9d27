// Every change to a table's definition writes a new version of one of its rows in the catalog. The sum of their hashes
// tells, for any set of tables, whether one has changed.
import type { Connection } from '../../connection/connection.js';

/** Stands for what belongs to no table: enums, domains and the search path. */
export const SHARED = '0';

const VERSION = 'xmin::text || ctid::text';
/** Postgres's own objects, which never change, have lower oids. */
const FIRST_USER_OID = 16384;

/** The version of the row in another catalog that `pointer` leads to. */
const versionOf = (catalog: string, pointer: string): string =>
  `case when ${pointer} >= ${FIRST_USER_OID} then (select ${VERSION} from ${catalog} where oid = ${pointer}) else '' end`;

/** `also` names the other parts of a catalog row that go into its mark. */
const OWNERS: { catalog: string; owner: string; where?: string; also?: string }[] = [
  { catalog: 'pg_class', owner: 'oid', also: "row_security_active(oid) || has_table_privilege(oid, 'select')::text" },
  { catalog: 'pg_attribute', owner: 'attrelid', where: 'attnum > 0', also: versionOf('pg_type', 'atttypid') },
  { catalog: 'pg_attrdef', owner: 'adrelid' },
  { catalog: 'pg_constraint', owner: 'conrelid' },
  { catalog: 'pg_index', owner: 'indrelid' },
  { catalog: 'pg_trigger', owner: 'tgrelid', also: versionOf('pg_proc', 'tgfoid') },
  { catalog: 'pg_inherits', owner: 'inhparent' },
];

/** `oids` is SQL for an array. */
function marks(oids: string): string {
  const owned = OWNERS.map(
    ({ catalog, owner, where = 'true', also = "''" }) =>
      `select ${owner} as id, ${VERSION} || ${also} as mark from ${catalog} where ${owner} = any(${oids}) and ${where}`,
  );
  const shared = [`select 0, ${VERSION} from pg_enum`, 'select 0, current_schemas(true)::text'];
  return `(${[...owned, ...shared].join(' union all ')}) as marks`;
}

export const versionsQuery = (oids: string): string =>
  `select id::text, sum(hashtext(mark))::text as version from ${marks(oids)} group by marks.id`;

export interface VersionSum {
  version: string;
}

export const versionSumQuery = (oids: string): string =>
  `select sum(hashtext(mark))::text as version from ${marks(oids)}`;

/** Every check that waits for COMMIT is a trigger, even a deferred unique key. An index finds the newest at once. */
export async function newestTrigger(connection: Connection): Promise<string> {
  const [row] = await connection.query<{ id: string | null }>('select max(oid)::text as id from pg_trigger');
  return row!.id ?? '';
}
