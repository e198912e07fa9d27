import type { Database } from '../database/database.js';
import { deleteRecord, readRecords, type SeederRecords, tableFinder } from '../database/seeder-records.js';
import type { Step } from './run.js';

interface Wiped {
  /** By id. */
  readonly emptied: readonly string[];
  /** Whether any of the application's tables was kept, or left out by the filters. */
  readonly isPartial: boolean;
}

/**
 * Clears the record of each seeder whose tables a reset has emptied, and returns the other records. A record stays if
 * any of its tables was kept, since a second run would double the rows there.
 */
export async function clearRecords(
  { connection }: Database,
  steps: readonly Step[],
  { emptied, isPartial }: Wiped,
  dryRun: boolean,
): Promise<SeederRecords> {
  const records = new Map(await readRecords(connection));
  if (records.size === 0) return records;
  const find = await tableFinder(connection);
  const gone = new Set(emptied.map(find));
  for (const [name, record] of records) {
    // The seeder itself knows of a table that was renamed since.
    const listed = steps.find((step) => step.name === name)?.tables.map(({ id }) => id) ?? [];
    const tables = [...record.tables, ...listed].flatMap((id) => find(id) ?? []);
    const stays = tables.length > 0 ? tables.some((table) => !gone.has(table)) : isPartial;
    if (stays) continue;
    records.delete(name);
    if (!dryRun) await deleteRecord(connection, name);
  }
  return records;
}
