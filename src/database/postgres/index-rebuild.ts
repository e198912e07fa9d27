import { quoteText } from '../../schema/internals.js';
import type { Table } from '../../schema/model.js';
import { FurrowError } from '../../support/errors.js';
import type { Connection } from '../connection/connection.js';
import { savepoint, withLockTimeout } from './transaction.js';

/** If the table is in use, loading with its indexes is better than queueing every reader behind this lock. */
const LOCK_TIMEOUT = 200;

// Only what a definition and a comment restore exactly is listed. A deferrable key or trigger anywhere near the table
// can leave pending events, with which Postgres would refuse to add the keys back.
const REMOVABLE = (table: string): string => `
  with own as (
    select oid from pg_class where oid = ${table} and relkind = 'r' and not relispartition and not relhassubclass
      and pg_has_role(relowner, 'usage') and has_schema_privilege(relnamespace, 'create')
      and current_setting('session_replication_role') = 'origin' and current_setting('default_tablespace') = ''
      and not exists (select from pg_event_trigger where evtenabled <> 'D')
      and not exists (
        select from pg_trigger where (tgrelid = pg_class.oid and not tgisinternal) or (
          (tgdeferrable or tgenabled <> 'O') and (tgrelid = pg_class.oid
            or tgrelid in (select confrelid from pg_constraint where conrelid = pg_class.oid))))
  )
  select format('drop index %s', indexrelid::regclass) as remove, pg_get_indexdef(indexrelid) as restore,
      'comment on index ' || indexrelid::regclass || ' is ' || quote_literal(obj_description(indexrelid, 'pg_class')) as comment
    from own join pg_index on indrelid = own.oid join pg_class index on index.oid = indexrelid
    where not (indisunique or indisexclusion or indisclustered) and indisvalid and index.reltablespace = 0
      and not exists (select from pg_attribute where attrelid = indexrelid and attstattarget >= 0)
      and not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = indexrelid and deptype in ('e', 'x'))
  union all
  select format('alter table %s drop constraint %I', conrelid::regclass, conname),
      format('alter table %s add constraint %I %s', conrelid::regclass, conname, pg_get_constraintdef(key.oid)),
      format('comment on constraint %I on %s is ', conname, conrelid::regclass) || quote_literal(obj_description(key.oid, 'pg_constraint'))
    from own join pg_constraint key on conrelid = own.oid join pg_class parent on parent.oid = confrelid
    where contype = 'f' and convalidated and parent.relkind = 'r' and has_table_privilege(confrelid, 'references')
      and not row_security_active(confrelid)`;

/**
 * Drops an empty table's plain indexes and foreign keys, since building and validating them once is several times
 * faster than row by row. Returns the statements that put them back, which must run in the same transaction.
 */
export async function setAsideIndexes(connection: Connection, table: Table): Promise<string[]> {
  const name = connection.tableName(table);
  const parts = await connection.query<{ remove: string; restore: string; comment: string | null }>(
    `select * from (${REMOVABLE(`${quoteText(name)}::regclass`)}) as parts where not exists (select from ${name})`,
    [],
    table,
  );
  if (parts.length === 0) return [];
  try {
    await savepoint(connection, (inner) =>
      withLockTimeout(inner, LOCK_TIMEOUT, () => inner.run(parts.map((part) => part.remove).join('; '))),
    );
  } catch (error) {
    if (error instanceof FurrowError && error.code !== 'CONNECTION_FAILED') return [];
    throw error;
  }
  return parts.flatMap(({ restore, comment }) => (comment ? [restore, comment] : [restore]));
}
