// Keeps the triggers that a reset fires from changing or removing rows of tables that stay. They may add rows, as to a log.
import { quote, quoteText } from '../../schema/internals.js';
import { SQLITE } from '../../schema/sqlite/dialect.js';
import { messageOf } from '../../support/errors.js';
import { tokenize } from '../../support/sql-tokens.js';
import type { Connection } from '../connection/connection.js';
import { changedByTrigger } from '../queries/wipe-guards.js';
import type { StoredTable } from './table-kinds.js';

const GUARD = 'furrow keeps ';

export interface Trigger {
  /** In lower case, as is the rest. */
  readonly table: string;
  /** Its tokens without their quotes, each with a space on both sides. */
  readonly words: string;
}

export async function readTriggers(connection: Connection): Promise<Trigger[]> {
  const rows = await connection.query<{ tbl_name: string; sql: string }>(
    "select tbl_name, sql from sqlite_master where type = 'trigger'",
  );
  return rows.map(({ tbl_name: table, sql }) => {
    const words = tokenize(sql, SQLITE.lexicon).map(({ value }) => value);
    return { table: table.toLowerCase(), words: ` ${words.join(' ')} `.toLowerCase() };
  });
}

/** Whether a virtual table is an index of one of these tables, whose triggers fill it, or remove their own row from it. */
export function isIndexOf(index: StoredTable, tables: ReadonlySet<string>, triggers: readonly Trigger[]): boolean {
  const name = index.name.toLowerCase();
  const keepsInStep = ({ table, words }: Trigger): boolean =>
    tables.has(table) &&
    ((words.includes(' insert on ') && words.includes(` into ${name} `)) ||
      ['rowid', 'docid', 'id'].some((id) => words.includes(` from ${name} where ${id} = old . `)));
  return index.content === '' || triggers.some(keepsInStep);
}

/** Takes a guard away again, and tells whether the table has lost a row that the guard could not refuse. */
type Verdict = () => Promise<boolean>;

async function countOf(connection: Connection, rows: string): Promise<number> {
  return Number((await connection.query(`select count(*) as n from ${rows}`))[0]!.n);
}

async function refuseChanges(connection: Connection, { name }: StoredTable, guard: string): Promise<Verdict> {
  const events = ['update', 'delete'];
  const refusal = `select raise(abort, ${quoteText(GUARD + name)})`;
  for (const event of events)
    await connection.run(`create trigger ${guard}_${event} before ${event} on ${quote(name)} begin ${refusal}; end`);
  return async () => {
    for (const event of events) await connection.run(`drop trigger ${guard}_${event}`);
    return false;
  };
}

/** REPLACE removes a row without firing a delete trigger. The table then grows by less than was inserted. */
async function detectReplacing(connection: Connection, { name }: StoredTable, guard: string): Promise<Verdict> {
  const table = `main.${quote(name)}`;
  const before = await countOf(connection, table);
  await connection.run(`create temporary table ${guard} (one)`);
  await connection.run(
    `create temporary trigger ${guard}_insert after insert on ${table} begin insert into ${guard} values (1); end`,
  );
  return async () => {
    const expected = before + (await countOf(connection, guard));
    await connection.run(`drop trigger ${guard}_insert`);
    await connection.run(`drop table ${guard}`);
    return (await countOf(connection, table)) < expected;
  };
}

/** A virtual table takes no trigger, so it is compared with a copy. */
async function detectChanges(connection: Connection, { name }: StoredTable, guard: string): Promise<Verdict> {
  const rows = `select rowid, * from main.${quote(name)}`;
  await connection.run(`create temporary table ${guard} as ${rows}`);
  return async () => {
    const lost = await countOf(connection, `(select * from ${guard} except ${rows})`);
    await connection.run(`drop table ${guard}`);
    return lost > 0;
  };
}

/** Runs `work`, and fails if it changes or removes a row of these tables. The caller's rollback then removes the guards. */
export async function withTablesGuarded(
  connection: Connection,
  tables: readonly StoredTable[],
  triggers: readonly Trigger[],
  work: () => Promise<void>,
): Promise<void> {
  const verdicts: [StoredTable, Verdict][] = [];
  for (const table of triggers.length > 0 ? tables : []) {
    const isNamed = triggers.some(({ words }) => words.includes(` ${table.name.toLowerCase()} `));
    const isVirtual = table.kind === 'virtual';
    // A table that no trigger names can still be reached by a cascade.
    const guards = [
      ...(isVirtual ? [] : [refuseChanges]),
      ...(isNamed ? [isVirtual ? detectChanges : detectReplacing] : []),
    ];
    for (const guard of guards)
      verdicts.push([table, await guard(connection, table, `furrow_guard_${verdicts.length}`)]);
  }
  await work().catch((error: unknown) => {
    const [, name] = messageOf((error as Error).cause).split(GUARD);
    throw name === undefined ? error : changedByTrigger(name);
  });
  for (const [{ name }, hasLostRows] of verdicts) if (await hasLostRows()) throw changedByTrigger(name);
}
