// The script needs only the tables' owner. `session_replication_role` would need a superuser, which most hosts withhold.
import { quoteText } from '../../schema/internals.js';
import { POSTGRES } from '../../schema/postgres/dialect.js';
import { tokenize } from '../../support/sql-tokens.js';
import type { Connection } from '../connection/connection.js';
import { type Dumper, type Frame, tupleOf, type Write } from '../export/dumper.js';
import { qualifiedName, readDump, textLiteral } from './dump-reader.js';
import { STAND_IN_COMMENT } from './supabase/stand-ins.js';

/** What would fire on a write, or refuse its owner's, with the words that turn it off and on again. */
const SWITCHES = `
  select ${qualifiedName('id')} as name, ${qualifiedName('coalesce(pg_partition_root(id), id)')} as root, lift, restore,
    restore like 'FORCE%' as "hidesRows",    exists (select from pg_class where oid = id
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
  /** Whether it matters to a read too. */
  readonly hidesRows: boolean;
  /** Whether the table is Supabase's own. No one may alter those, but `postgres` may set `session_replication_role`. */
  readonly isSupabases: boolean;
}

/** One statement, so that a failure undoes all of it, even outside a transaction. No `;` inside it ends a line. */
function block(statements: readonly string[]): string {
  const body = statements.join('\n; ');
  let tag = '$furrow$';
  for (let n = 1; body.includes(tag); n++) tag = `$furrow${n}$`;
  // Every block has a variable called `found`, and a column may have that name too.
  return `DO ${tag} #variable_conflict use_column\nBEGIN ${body}\n; END ${tag}`;
}

async function frame(connection: Connection): Promise<Frame> {
  const all = await connection.query<Switch>(SWITCHES);
  const statementsOf = ({ statements, tables, reads }: Write): string[] => {
    const needed = all.filter(({ root, hidesRows }) => tables.includes(root) || (hidesRows && reads.includes(root)));
    // A block takes no SELECT, and the one that moves a sequence reads no table.
    if (needed.length === 0 || statements[0]!.startsWith('SELECT')) return [...statements];
    const switches = needed.filter(({ isSupabases }) => !isSupabases);
    return [
      block([
        // A table cannot be altered while the checks of its deferred keys are pending.
        'SET CONSTRAINTS ALL IMMEDIATE',
        ...(switches.length < needed.length ? ['SET LOCAL session_replication_role = replica'] : []),
        ...switches.map(({ name, lift }) => `ALTER TABLE ONLY ${name} ${lift}`),
        ...statements,
        ...switches.map(({ name, restore }) => `ALTER TABLE ONLY ${name} ${restore}`),
        ...(switches.length < needed.length ? ['SET LOCAL session_replication_role = origin'] : []),
      ]),
    ];
  };
  return { before: [], statementsOf, after: [] };
}

/** Keys are checked at the end of a statement, so a cycle goes in as one, deferrable or not. */
const inserts: Dumper['inserts'] = (added) => {
  const statements = [...added].map(([{ insertHead }, rows]) => `${insertHead}\n  ${rows.map(tupleOf).join(',\n  ')}`);
  if (statements.length < 2) return statements;
  const earlier = statements.slice(0, -1).map((statement, i) => `part${i + 1} AS (${statement})`);
  return [`WITH ${earlier.join(',\n')}\n${statements.at(-1)}`];
};

export const postgresDumper: Dumper = {
  dialect: POSTGRES,
  read: readDump,
  textOf: (literal) => (literal.endsWith("'") ? tokenize(literal, POSTGRES.lexicon)[0]!.value : literal),
  // A `bytea` is read and written as text.
  isBytes: () => false,
  textLiteral,
  inserts,
  frame,
  script: (statements) => ['BEGIN', "SET LOCAL client_encoding = 'UTF8'", ...statements, 'COMMIT'],
  warnings: () => [],
};
