// The script needs only the tables' owner. `session_replication_role` would need a superuser, which most hosts withhold.
import { quoteText } from '../../schema/internals.js';
import { POSTGRES } from '../../schema/postgres/dialect.js';
import type { Connection } from '../connection/connection.js';
import { batchesOf, type Dumper, type TableGroup } from '../export/dumper.js';
import { qualifiedName, readDump } from './dump-reader.js';
import { STAND_IN_COMMENT } from './supabase/stand-ins.js';

/** What would fire on a write, or refuse its owner's, with the words that turn it off and on again. */
const SWITCHES = `
  select ${qualifiedName('id')} as name, ${qualifiedName('coalesce(pg_partition_root(id), id)')} as root, lift, restore,
    exists (select from pg_class where oid = id
      and obj_description(relnamespace, 'pg_namespace') = ${quoteText(STAND_IN_COMMENT)}) as "isSupabases" from (
    select id, format('DISABLE %s %I', kind, label), format('ENABLE %s%s %I', case mode when 'A' then 'ALWAYS ' end, kind, label)
      from (select tgrelid, 'TRIGGER', tgname, tgenabled from pg_trigger where not tgisinternal
        union all select ev_class, 'RULE', rulename, ev_enabled from pg_rewrite where ev_type <> '1') as actions (id, kind, label, mode)
      where mode in ('O', 'A')
    union all select oid, 'NO FORCE ROW LEVEL SECURITY', 'FORCE ROW LEVEL SECURITY' from pg_class where relforcerowsecurity
  ) as switches (id, lift, restore) order by 1, 3`;

interface Switch {
  readonly name: string;
  readonly root: string;
  readonly lift: string;
  readonly restore: string;
  /** Supabase lets no one alter its own tables, but does let `postgres` set `session_replication_role`. */
  readonly isSupabases: boolean;
}

async function frame(connection: Connection, groups: readonly TableGroup[]): ReturnType<Dumper['frame']> {
  const written = new Set(groups.flatMap(({ changes }) => changes.map(({ table }) => table.name)));
  const all = (await connection.query<Switch>(SWITCHES)).filter(({ root }) => written.has(root));
  const switches = all.filter(({ isSupabases }) => !isSupabases);
  return {
    before: [
      'BEGIN',
      "SET LOCAL client_encoding = 'UTF8'",
      ...(switches.length < all.length ? ['SET LOCAL session_replication_role = replica'] : []),
      ...switches.map(({ name, lift }) => `ALTER TABLE ONLY ${name} ${lift}`),
    ],
    after: [
      // A table cannot be altered while the checks of its deferred keys are pending.
      ...(switches.length > 0 ? ['SET CONSTRAINTS ALL IMMEDIATE'] : []),
      ...switches.map(({ name, restore }) => `ALTER TABLE ONLY ${name} ${restore}`),
      'COMMIT',
    ],
  };
}

/** Keys are checked at the end of a statement, so a cycle goes in as one, deferrable or not. */
function inserts({ changes, isCycle }: TableGroup): string[] {
  const statements = changes.flatMap(({ table, added }) =>
    batchesOf(added, isCycle ? Infinity : undefined).map((rows) => `${table.insertHead}\n  ${rows.join(',\n  ')}`),
  );
  if (!isCycle || statements.length < 2) return statements;
  const earlier = statements.slice(0, -1).map((statement, i) => `part${i + 1} AS (${statement})`);
  return [`WITH ${earlier.join(',\n')}\n${statements.at(-1)}`];
}

export const postgresDumper: Dumper = { dialect: POSTGRES, read: readDump, inserts, frame, warnings: () => [] };
