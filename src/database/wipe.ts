import { orderTables } from '../schema/graph.js';
import { quote } from '../schema/internals.js';
import type { Table } from '../schema/model.js';
import { FurrowError } from '../support/errors.js';
import type { Database } from './database.js';

/** Fails if emptying the tables would change or orphan a row of any other. */
export async function assertCanWipe({ adapter, connection }: Database, tables: readonly Table[]): Promise<void> {
  const found = new Set<string>();
  for (const { table, label, columns, target } of await adapter.referencesInto(connection, tables)) {
    const isSet = columns.map((column) => `${quote(column)} is not null`).join(' and ');
    const rows = await connection.query(`select 1 as one from ${table} where ${isSet} limit 1`);
    if (rows.length > 0) found.add(`rows of "${label}" point at "${target.id}"`);
  }
  if (found.size === 0) return;
  throw new FurrowError(
    'RESET_BLOCKED',
    `Nothing was reset: ${[...found].join(', and ')}, which would be emptied. Keep both tables, or empty both.`,
  );
}

/** Empties the tables and restarts their ids, inside the caller's transaction. Returns how many rows each had. */
export async function wipe(database: Database, tables: readonly Table[]): Promise<Record<string, number>> {
  const { adapter, connection } = database;
  if (tables.length === 0) return {};
  await adapter.lockTables(connection, tables);
  await assertCanWipe(database, tables);
  const counts = await countEach(database, tables);
  const stuck = await adapter.wipe(connection, orderTables(tables).order.reverse());
  if (stuck)
    throw new FurrowError(
      'RESET_BLOCKED',
      `Nothing was reset: a trigger or rule keeps rows in "${stuck.id}". Keep that table.`,
    );
  return counts;
}

export async function countEach(database: Database, tables: readonly Table[]): Promise<Record<string, number>> {
  const counts: Record<string, number> = {};
  for (const table of tables) counts[table.id] = await database.count(table);
  return counts;
}
