import { quote, quoteText } from '../../schema/internals.js';
import type { Table } from '../../schema/model.js';
import type { LiveReference } from '../adapter.js';
import type { Connection } from '../connection/connection.js';
import { hasRows } from '../queries/reading.js';
import { deferForeignKeys } from './deferral.js';
import { hasAutoincrement } from './writer.js';

export async function referencesInto(connection: Connection, tables: readonly Table[]): Promise<LiveReference[]> {
  const byName = new Map(tables.map((table) => [table.name.toLowerCase(), table]));
  const keys = await connection.query<{ source: string; target: string; columns: string }>(
    `select m.name as source, k."table" as target, json_group_array(k."from") as columns
      from sqlite_master m, pragma_foreign_key_list(m.name) k where m.type = 'table' group by m.name, k.id`,
  );
  return keys.flatMap(({ source, target: name, columns }) => {
    const target = byName.get(name.toLowerCase());
    if (!target || byName.has(source.toLowerCase())) return [];
    return [{ table: quote(source), label: source, columns: JSON.parse(columns) as string[], target }];
  });
}

export async function wipe(connection: Connection, tables: readonly Table[]): Promise<Table | undefined> {
  const checkKeys = await deferForeignKeys(connection);
  // Twice, since a delete trigger may write to a table that was emptied before it.
  for (const table of [...tables, ...tables])
    await connection.run(`delete from ${connection.tableName(table)}`, [], table);
  await checkKeys(tables);
  for (const table of tables) if (await hasRows(connection, table)) return table;
  const names = tables.map((table) => quoteText(table.name)).join(', ');
  if (await hasAutoincrement(connection))
    await connection.run(`delete from sqlite_sequence where name collate nocase in (${names})`);
  return undefined;
}
