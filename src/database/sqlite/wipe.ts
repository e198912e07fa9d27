import { quote, quoteText } from '../../schema/internals.js';
import type { Table } from '../../schema/model.js';
import { messageOf } from '../../support/errors.js';
import type { WipeRequest, WipeResult } from '../adapter.js';
import type { Connection } from '../connection/connection.js';
import { countRows, hasRows } from '../queries/reading.js';
import { assertNonePointsIn, changedByTrigger, emptyUntilDone, type OutsideReference } from '../queries/wipe-guards.js';
import { deferForeignKeys } from './deferral.js';
import { readStoredTables, reasonToLeave, type StoredTable } from './table-kinds.js';
import { hasAutoincrement } from './writer.js';

interface Target extends StoredTable {
  readonly table: Table;
}

const GUARD = 'furrow keeps ';

const keyOf = ({ name }: { name: string }): string => name.toLowerCase();

async function outsideReferences(connection: Connection, targets: Map<string, Target>): Promise<OutsideReference[]> {
  const keys = await connection.query<{ source: string; target: string; columns: string }>(
    `select m.name as source, k."table" as target, json_group_array(k."from") as columns
      from sqlite_master m, pragma_foreign_key_list(m.name) k where m.type = 'table' group by m.name, k.id`,
  );
  return keys.flatMap(({ source, target: name, columns }) => {
    const target = targets.get(name.toLowerCase())?.table;
    if (!target || targets.has(source.toLowerCase())) return [];
    return [{ rows: quote(source), label: source, columns: JSON.parse(columns) as string[], target }];
  });
}

/** Runs `work`, and fails if a trigger changes or removes a row of these tables. One may add rows, as to a log. */
async function withTablesGuarded(
  connection: Connection,
  tables: readonly StoredTable[],
  work: () => Promise<void>,
): Promise<void> {
  const hasTriggers =
    (await connection.query("select 1 as one from sqlite_master where type = 'trigger' limit 1")).length > 0;
  if (!hasTriggers) return work();
  // A virtual table takes no trigger, so its rows are counted.
  const counted = tables.filter(({ kind }) => kind === 'virtual');
  const countOf = async ({ name }: StoredTable): Promise<number> =>
    Number((await connection.query(`select count(*) as n from ${quote(name)}`))[0]!.n);
  const counts: number[] = [];
  for (const table of counted) counts.push(await countOf(table));

  const guards = tables
    .filter(({ kind }) => kind === 'table')
    .flatMap(({ name }, i) => ['update', 'delete'].map((event) => ({ name, event, trigger: `furrow_${event}_${i}` })));
  for (const { name, event, trigger } of guards) {
    const refusal = `select raise(abort, ${quoteText(GUARD + name)})`;
    await connection.run(`create trigger ${trigger} before ${event} on ${quote(name)} begin ${refusal}; end`);
  }
  await work().catch((error: unknown) => {
    const [, name] = messageOf((error as Error).cause).split(GUARD);
    throw name === undefined ? error : changedByTrigger(name);
  });
  for (const { trigger } of guards) await connection.run(`drop trigger ${trigger}`);
  for (const [i, table] of counted.entries())
    if ((await countOf(table)) < counts[i]!) throw changedByTrigger(table.name);
}

function command(connection: Connection, { name }: StoredTable, word: 'rebuild' | 'delete-all'): Promise<number> {
  return connection.run(`insert into ${quote(name)} (${quote(name)}) values ('${word}')`);
}

async function empty(connection: Connection, targets: readonly Target[]): Promise<void> {
  const withRows = async (): Promise<Target[]> => {
    const filled: Target[] = [];
    for (const target of targets) if (await hasRows(connection, target.table)) filled.push(target);
    // A trigger that takes a row out of a full-text index must still find it there.
    return filled.sort((a, b) => Number(a.kind === 'virtual') - Number(b.kind === 'virtual'));
  };
  await emptyUntilDone(withRows, async (filled) => {
    for (const target of filled) {
      if (target.content === '') await command(connection, target, 'delete-all');
      else await connection.run(`delete from ${quote(target.name)}`, [], target.table);
    }
  });
}

export async function wipe(connection: Connection, { tables, spared, dryRun }: WipeRequest): Promise<WipeResult> {
  const stored = await readStoredTables(connection);
  const sparedNames = new Set(spared.map(keyOf));
  const targets = new Map<string, Target>();
  const result: WipeResult = { deleted: {}, left: {} };
  for (const table of tables) {
    const own = stored.get(keyOf(table)) ?? { name: table.name, kind: 'table', module: undefined, content: undefined };
    const reason = sparedNames.has(keyOf(table)) ? 'it stays under another name' : reasonToLeave(own);
    if (reason) result.left[table.id] = reason;
    if (reason || targets.has(keyOf(table))) continue;
    targets.set(keyOf(table), { ...own, table });
    result.deleted[table.id] = await countRows(connection, table);
  }
  await assertNonePointsIn(connection, await outsideReferences(connection, targets));
  if (dryRun || targets.size === 0) return result;

  // An index that the schema does not declare is kept in step by triggers, and must lose its rows too.
  const staying = [...stored.values()].filter(
    (table) =>
      !targets.has(keyOf(table)) && !reasonToLeave(table) && (table.kind === 'table' || sparedNames.has(keyOf(table))),
  );
  const deferral = await deferForeignKeys(connection);
  try {
    await withTablesGuarded(connection, staying, () => empty(connection, [...targets.values()]));
    await deferral.finish();
  } finally {
    await deferral.abandon();
  }
  for (const index of stored.values()) {
    if (index.content && targets.has(index.content.toLowerCase())) await command(connection, index, 'rebuild');
  }
  const names = [...targets.values()].map(({ name }) => quoteText(name)).join(', ');
  if (await hasAutoincrement(connection)) await connection.run(`delete from sqlite_sequence where name in (${names})`);
  return result;
}
