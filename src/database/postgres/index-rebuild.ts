import { quoteText } from '../../schema/internals.js';
import type { Table } from '../../schema/model.js';
import { FurrowError } from '../../support/errors.js';
import type { Connection } from '../connection/connection.js';
import { queryIfPermitted } from './batch.js';
import { savepoint, withLockTimeout } from './transaction.js';

/** If the table is in use, loading with its indexes is better than queueing every reader behind this lock. */
const LOCK_TIMEOUT = 200;

const CALLS_USER_CODE = `
  select from pg_depend used where classid = 'pg_class'::regclass and objid = indexrelid and (
    refclassid in ('pg_proc'::regclass, 'pg_operator'::regclass)
    or refclassid = 'pg_type'::regclass and refobjid in (select oid from pg_type where typtype = 'd')
    or refclassid = 'pg_opclass'::regclass
      and not exists (select from pg_depend where classid = used.refclassid and objid = used.refobjid and deptype = 'e'))`;

/** A key is a set of triggers, which fire in the order of their names. Each calls a different function. */
const TRIGGER_NAMES = `select json_object_agg(tgfoid::oid, tgname)::text from pg_trigger where tgconstraint = key.oid`;

// Only what a definition and a comment restore exactly is listed. A deferrable key or trigger anywhere near the table
// can leave pending events, with which Postgres would refuse to add the keys back. From version 17 an index is built
// with a bare search_path, under which a function that calls another by its plain name fails.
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
  select indexrelid as id, null as name, null as triggers,
      format('drop index %s', indexrelid::regclass) as remove, pg_get_indexdef(indexrelid) as restore,
      'comment on index ' || indexrelid::regclass || ' is ' || quote_literal(obj_description(indexrelid, 'pg_class')) as comment
    from own join pg_index on indrelid = own.oid join pg_class index on index.oid = indexrelid
    where not (indisunique or indisexclusion or indisclustered) and indisvalid and index.reltablespace = 0
      and not exists (select from pg_attribute where attrelid = indexrelid and attstattarget >= 0)
      and not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = indexrelid and deptype in ('e', 'x'))
      and not exists (${CALLS_USER_CODE})
  union all
  select key.oid, conname::text, (${TRIGGER_NAMES}),
      format('alter table %s drop constraint %I', conrelid::regclass, conname),
      format('alter table %s add constraint %I %s', conrelid::regclass, conname, pg_get_constraintdef(key.oid)),
      format('comment on constraint %I on %s is ', conname, conrelid::regclass) || quote_literal(obj_description(key.oid, 'pg_constraint'))
    from own join pg_constraint key on conrelid = own.oid join pg_class parent on parent.oid = confrelid
    where contype = 'f' and convalidated and parent.relkind = 'r' and has_table_privilege(confrelid, 'references')
      and pg_has_role(parent.relowner, 'usage') and not row_security_active(confrelid)`;

interface Part {
  readonly remove: string;
  readonly restore: string;
  readonly comment: string | null;
  /** For a foreign key: its name, and as JSON the names of its triggers. */
  readonly name: string | null;
  readonly triggers: string | null;
}

/**
 * Gives a rebuilt key's triggers their old names. Triggers fire in name order, so new names would make a cascade fire
 * too late.
 */
function renameTriggers(table: string, { name, triggers }: Part): string {
  const renames = `
    select format('alter trigger %I on %s rename to %I', tgname, tgrelid::regclass, ${quoteText(triggers!)}::json ->> tgfoid::oid::text)
      from pg_trigger join pg_constraint key on key.oid = tgconstraint
      where conrelid = ${table} and conname = ${quoteText(name!)}`;
  return `do ${quoteText(`declare command text; begin for command in ${renames} loop execute command; end loop; end`)}`;
}

/**
 * Drops an empty table's plain indexes and foreign keys, since building and validating them once is several times
 * faster than row by row. Returns the statements that put them back, which must run in the same transaction.
 */
export async function setAsideIndexes(connection: Connection, table: Table): Promise<string[]> {
  const name = connection.tableName(table);
  const id = `${quoteText(name)}::regclass`;
  const parts = await queryIfPermitted<Part>(
    connection,
    `select * from (${REMOVABLE(id)}) as parts where not exists (select 1 from ${name}) order by parts.name is not null, parts.id`,
  );
  if (!parts?.length) return [];
  try {
    await savepoint(connection, (inner) =>
      withLockTimeout(inner, LOCK_TIMEOUT, () => inner.run(parts.map((part) => part.remove).join('; '))),
    );
  } catch (error) {
    if (error instanceof FurrowError && error.code !== 'CONNECTION_FAILED') return [];
    throw error;
  }
  return parts
    .flatMap((part) => [part.restore, part.comment, part.triggers && renameTriggers(id, part)])
    .filter((statement) => statement !== null);
}
