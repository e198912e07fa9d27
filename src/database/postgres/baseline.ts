// Restores only the tables that changed. A copy of each table is kept in a temporary one, so the schema that tests see
// is exactly the application's, and a change is noticed by its row count and the transaction ids of its rows.
import { quoteText } from '../../schema/internals.js';
import { type Baseline, RESTORE_LOCK_TIMEOUT } from '../clones/clone.js';
import type { Connection } from '../connection/connection.js';

interface Relation {
  readonly id: string;
  readonly name: string;
  readonly columns: string | null;
  /** JSON: the ids of the tables that point at it, and the names of its own triggers. */
  readonly children: string;
  readonly triggers: string;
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
      where tgrelid = c.oid and not tgisinternal and tgenabled = 'O') as triggers
  from pg_class c where ${IS_USERS('r')} order by c.oid`;

/** SQL that sets every sequence to where it is now. */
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
  return `select count(setval(id, value, called)) from unnest(${lists.join(', ')}) as saved (id, value, called)
    where pg_sequence_last_value(id) is distinct from case when called then value end`;
}

/** SQL for a text for each table with rows, which changes whenever they do. One aggregate starts far faster than one for each. */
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

export async function captureBaseline(connection: Connection): Promise<Baseline> {
  const tables = (await connection.query<Relation>(TABLES)).filter((table) => table.columns);
  const rewind = await sequenceReset(connection);
  await connection.run(`prepare furrow_marks as ${marksOf(tables)}`);
  if (rewind) await connection.run(`prepare furrow_rewind as ${rewind}`);
  await connection.run(`set lock_timeout = ${RESTORE_LOCK_TIMEOUT}`);
  await connection.run('set synchronous_commit = off');
  await connection.run('set jit = off');
  const readMarks = async (query: string): Promise<Map<string, string>> =>
    new Map((await connection.query<{ id: string; mark: string }>(query)).map(({ id, mark }) => [id, mark]));

  const clean = await readMarks('execute furrow_marks');
  const filled = new Set(tables.filter(({ id }) => clean.has(id)));
  for (const { id, name, columns } of filled)
    await connection.run(`create temporary table furrow_${id} as select ${columns} from only ${name}`);
  const [role] = await connection.query<{ is_superuser: string }>('show is_superuser');

  function restoreStatements(changed: Set<Relation>): string[] {
    const isSuperuser = role!.is_superuser === 'on';
    // Only a superuser can turn foreign keys off. For others, the tables that point at a changed one go with it.
    for (const table of isSuperuser ? [] : changed) {
      const children = JSON.parse(table.children) as string[];
      for (const child of filled) if (children.includes(child.id)) changed.add(child);
    }
    const triggers = (action: string): string[] =>
      [...changed].flatMap(({ name, triggers }) =>
        (JSON.parse(triggers) as string[]).map((trigger) => `alter table ${name} ${action} trigger ${trigger}`),
      );
    const inserts = [...changed].filter((table) => filled.has(table));
    const rewrite = [
      ...together([...changed].map(({ name }) => `delete from only ${name}`)),
      ...together(
        inserts.map(
          ({ id, name, columns }) =>
            `insert into ${name} (${columns}) overriding system value select * from furrow_${id}`,
        ),
      ),
    ];
    if (isSuperuser) return ['set local session_replication_role = replica', ...rewrite];
    return [...triggers('disable'), ...rewrite, 'set constraints all immediate', ...triggers('enable')];
  }

  const baseline: Baseline = {
    async rewind() {
      if (rewind) await connection.run('execute furrow_rewind');
    },
    async restore() {
      const now = await readMarks('execute furrow_marks');
      const changed = new Set(tables.filter(({ id }) => now.get(id) !== clean.get(id)));
      if (changed.size > 0) {
        await connection.run(`do ${quoteText(`begin ${restoreStatements(changed).join('; ')}; end`)}`);
        for (const [id, mark] of await readMarks(marksOf([...changed]))) clean.set(id, mark);
      }
      await baseline.rewind();
    },
  };
  return baseline;
}
