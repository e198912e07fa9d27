import { quote, quoteText } from '../../schema/internals.js';
import type { Table } from '../../schema/model.js';
import type { WipeRequest, WipeResult } from '../adapter.js';
import type { Connection } from '../connection/connection.js';
import { countRows, hasRows } from '../queries/reading.js';
import { assertNonePointsIn, emptyUntilDone, type OutsideReference } from '../queries/wipe-guards.js';
import { deferForeignKeys } from './deferral.js';
import { readStoredTables, reasonToLeave, type StoredTable } from './table-kinds.js';
import { isIndexOf, readTriggers, withTablesGuarded } from './trigger-guards.js';
import { hasAutoincrement } from './writer.js';

interface Target extends StoredTable {
  readonly table: Table;
}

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
  const result: WipeResult = { deleted: {}, left: {}, mayHaveRecords: stored.has(connection.dialect.recordTable.name) };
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

  const triggers = await readTriggers(connection);
  const isStaying = (table: StoredTable): boolean =>
    table.kind === 'table' || sparedNames.has(keyOf(table)) || !isIndexOf(table, new Set(targets.keys()), triggers);
  const staying = [...stored.values()].filter(
    (table) => !targets.has(keyOf(table)) && !reasonToLeave(table) && isStaying(table),
  );
  const deferral = await deferForeignKeys(connection);
  try {
    await withTablesGuarded(connection, staying, triggers, () => empty(connection, [...targets.values()]));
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
