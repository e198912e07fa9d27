// Restores only the tables that changed. A copy of each table is kept in a temporary one, so the schema that tests see
// is exactly the application's, and a change is noticed by its row count and the transaction ids of its rows.
import { quoteText } from '../../schema/internals.js';
import { FurrowError } from '../../support/errors.js';
import { type Baseline, RESTORE_LOCK_TIMEOUT } from '../clones/clone.js';
import type { Connection } from '../connection/connection.js';
import { recordTableName } from '../seeder-records.js';
import { runTogether } from './batch.js';
import { renewing, saveRows, type SessionWork } from './session-renewal.js';
import { transaction } from './transaction.js';

interface Relation {
  readonly id: string;
  readonly name: string;
  readonly columns: string | null;
  /** JSON: the ids of the tables that point at it, and the names of its own triggers. */
  readonly children: string;
  readonly triggers: string;
  /** Whether row-level security hides rows from this role, and whether the role can lift it. */
  readonly secured: boolean;
  readonly owned: boolean;
}

const IS_USERS = (kind: string): string => `
  c.relkind = '${kind}' and c.relpersistence <> 't' and c.relnamespace::regnamespace::text not in ('pg_catalog', 'information_schema')
  and not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')`;

const TABLES = `
  select c.oid::text as id, format('%s.%I', c.relnamespace::regnamespace, c.relname) as name,
    (select string_agg(quote_ident(attname), ', ' order by attnum) from pg_attribute
      where attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = '') as columns,
    (select coalesce(json_agg(part::text), '[]')::text from pg_constraint,
        lateral (select conrelid union select relid::oid from pg_partition_tree(conrelid)) as parts (part)
      where contype = 'f' and confrelid = c.oid) as children,
    (select coalesce(json_agg(quote_ident(tgname)), '[]')::text from pg_trigger
      where tgrelid = c.oid and not tgisinternal and tgenabled = 'O') as triggers,
    row_security_active(c.oid) as secured, pg_has_role(c.relowner, 'usage') as owned
  from pg_class c where ${IS_USERS('r')} order by c.oid`;

/** PL/pgSQL that sets every sequence to where it is now. */
async function sequenceReset(connection: Connection): Promise<string | undefined> {
  const sequences = await connection.query<{ id: string; name: string }>(
    `select c.oid::text as id, c.oid::regclass::text as name from pg_class c where ${IS_USERS('S')}`,
  );
  if (sequences.length === 0) return undefined;
  const states = await connection.query<{ state: string }>(
    sequences
      .map(({ id, name }) => `select format('%s,%s,%s', ${id}, last_value, is_called) as state from ${name}`)
      .join(' union all '),
  );
  const lists = ['oid', 'bigint', 'boolean'].map(
    (type, i) => `'{${states.map(({ state }) => state.split(',')[i]).join()}}'::${type}[]`,
  );
  // Setting a sequence writes to the log, so those that have not moved are left alone.
  return `perform setval(id, value, called) from unnest(${lists.join(', ')}) as saved (id, value, called)
    where pg_sequence_last_value(id) is distinct from case when called then value end`;
}

/**
 * PL/pgSQL that empties the record of run-once seeders if a test created it. A record from the template is restored
 * like any table.
 */
function recordReset(connection: Connection, tables: readonly Relation[]): string[] {
  const record = recordTableName(connection).replaceAll('"', '');
  if (tables.some(({ name }) => name === record)) return [];
  return [`if to_regclass(${quoteText(record)}) is not null then delete from ${record}; end if`];
}

/**
 * SQL that gives each non-empty table a mark, which changes whenever its rows do. One aggregate starts far faster than
 * one per table.
 */
function marksOf(tables: readonly Relation[]): string {
  const rows = tables.map(({ id, name }) => `select '${id}'::oid as id, xmin as version from only ${name}`);
  return `select id::text, count(*) || ':' || sum(version::text::bigint) as mark
    from (${["select 0::oid as id, '0'::xid as version", ...rows].join(' union all ')}) as rows group by rows.id`;
}

/** As one statement, so that keys among the tables are checked only at its end. */
function together([main, ...others]: string[]): string[] {
  const before = others.map((statement, i) => `s${i} as (${statement})`).join(', ');
  return main === undefined ? [] : [before ? `with ${before} ${main}` : main];
}

function restoreStatements(changed: Set<Relation>, filled: readonly Relation[], isSuperuser: boolean): string[] {
  // Only a superuser can turn foreign keys off. Other roles must also restore the tables that point at a changed one.
  for (const table of isSuperuser ? [] : changed) {
    const children = JSON.parse(table.children) as string[];
    for (const child of filled) if (children.includes(child.id)) changed.add(child);
  }
  const triggers = (action: string): string[] =>
    [...changed].flatMap(({ name, triggers }) =>
      (JSON.parse(triggers) as string[]).map((trigger) => `alter table ${name} ${action} trigger ${trigger}`),
    );
  const inserts = filled.filter((table) => changed.has(table));
  const rewrite = [
    ...together([...changed].map(({ name }) => `delete from only ${name}`)),
    ...together(
      inserts.map(
        ({ id, name, columns }) =>
          `insert into ${name} (${columns}) overriding system value select * from pg_temp.furrow_${id}`,
      ),
    ),
  ];
  if (isSuperuser) return ['set local session_replication_role = replica', ...rewrite];
  return [...triggers('disable'), ...rewrite, 'set constraints all immediate', ...triggers('enable')];
}

/**
 * Temporary functions keep their plans, and have a role and settings of their own, which matters where tests share the
 * connection. With `row_security` off, a policy that would still hide a row is an error.
 * Compiling the scan of many small tables, or starting workers for it, would take longer than the scan.
 */
function sessionFunctions(tables: readonly Relation[], rewind: string | undefined, forget: string[]): string[] {
  const define = (signature: string, steps: string[]): string =>
    `create or replace function pg_temp.furrow_${signature} language plpgsql security definer
      set row_security = off set jit = off set max_parallel_workers_per_gather = 0 set lock_timeout = ${RESTORE_LOCK_TIMEOUT}
      as ${quoteText(`#variable_conflict use_column\nbegin ${steps.map((step) => `${step};`).join(' ')} end`)}`;
  // Forced policies bind the owner too. They are restored within the statement, so no other connection sees them
  // lifted.
  const policies = (action: string): string[] =>
    tables.filter(({ secured }) => secured).map(({ name }) => `alter table only ${name} ${action} row level security`);
  const seeingAll = (...steps: string[]): string[] => [...policies('no force'), ...steps, ...policies('force')];
  const unlogged = 'set local synchronous_commit = off';
  const returnsMarks = 'returns table (id text, mark text)';
  return [
    define(`marks() ${returnsMarks}`, seeingAll(unlogged, `return query ${marksOf(tables)}`)),
    define(`run(text, text) ${returnsMarks}`, seeingAll(unlogged, 'execute $1', 'return query execute $2')),
    define('rewind() returns void', rewind ? [unlogged, rewind] : []),
    define('forget() returns void', forget),
  ];
}

async function readMarks(session: Connection, call: string, params: string[] = []): Promise<Map<string, string>> {
  const rows = await session.query<{ id: string; mark: string }>(`select * from pg_temp.furrow_${call}`, params);
  return new Map(rows.map(({ id, mark }) => [id, mark]));
}

function run(session: Connection, statements: string[], toMark: Relation[] = []): Promise<Map<string, string>> {
  return readMarks(session, 'run($1, $2)', [statements.join('; '), marksOf(toMark)]);
}

const copyOf = ({ id, name, columns }: Relation): string =>
  `create temporary table furrow_${id} as select ${columns} from only ${name}`;

/** A view that the seeded rows break, as by a division by zero, must not fail the tests that never read it. */
const refreshIfPossible = (view: string): string =>
  `do ${quoteText(`begin refresh materialized view ${view}; exception when others then null; end`)}`;

/** `verify` fails if the connection does not lead to the test database. It is asked before each session's first write. */
export async function captureBaseline(connection: Connection, verify?: SessionWork): Promise<Baseline> {
  const all = (await connection.query<Relation>(TABLES)).filter((table) => table.columns);
  const hidden = all.find(({ secured, owned }) => secured && !owned);
  const tables = hidden ? [] : all;
  const functions = sessionFunctions(tables, await sequenceReset(connection), recordReset(connection, all));
  const [role] = await connection.query<{ is_superuser: string }>('show is_superuser');
  const defineFunctions = async (session: Connection): Promise<void> => {
    await verify?.(session);
    await runTogether(session, functions);
  };

  const capture = async (
    session: Connection,
  ): Promise<{ clean: Map<string, string>; filled: Relation[]; refill: SessionWork }> => {
    await defineFunctions(session);
    const clean = await readMarks(session, 'marks()');
    const filled = tables.filter(({ id }) => clean.has(id));
    await run(session, filled.map(copyOf));
    const copies = filled.map(({ id }) => `pg_temp.furrow_${id}`);
    return { clean, filled, refill: await saveRows(session, copies) };
  };
  const { clean, filled, refill } = await transaction(connection, capture, {});
  const inSession = renewing(connection, async (session) => {
    await defineFunctions(session);
    await run(
      session,
      filled.flatMap((table) => [`drop table if exists pg_temp.furrow_${table.id}`, `${copyOf(table)} limit 0`]),
    );
    await refill(session);
  });

  // A test may have refreshed a materialised view, or may expect one to match the tables.
  const views = await connection.query<{ name: string }>(
    `select oid::regclass::text as name from pg_class where relkind = 'm' and relispopulated and pg_has_role(relowner, 'usage') order by oid`,
  );
  const rewind: SessionWork = (session) => session.run('select pg_temp.furrow_rewind()');
  async function restore(session: Connection): Promise<void> {
    if (hidden) {
      const message = `Row-level security hides rows of ${hidden.name} from this role. Connect as the table's owner, or as a role with BYPASSRLS.`;
      throw new FurrowError('PERMISSION_DENIED', message);
    }
    const now = await readMarks(session, 'marks()');
    const changed = new Set(tables.filter(({ id }) => now.get(id) !== clean.get(id)));
    if (changed.size > 0) {
      const statements = restoreStatements(changed, filled, role!.is_superuser === 'on');
      for (const [id, mark] of await run(session, statements, [...changed])) clean.set(id, mark);
      for (const { name } of views) await session.run(refreshIfPossible(name));
    }
    await session.run('select pg_temp.furrow_rewind(), pg_temp.furrow_forget()');
  }
  return { rewind: () => inSession(rewind), restore: () => inSession(restore) };
}
