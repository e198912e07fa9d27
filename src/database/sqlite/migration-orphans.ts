import { FurrowError } from '../../support/errors.js';
import type { Connection } from '../connection/connection.js';

/** The rows of `child` that point at no row of `parent`. */
interface Orphans {
  readonly child: string;
  readonly parent: string;
  count: number;
}

async function survey(connection: Connection): Promise<{ tables: string[]; orphans: Orphans[] }> {
  const rows = await connection.query<{ name: string }>("select name from sqlite_master where type = 'table'");
  const tables = rows.map(({ name }) => name);
  const orphans: Orphans[] = [];
  for (const table of tables) {
    const found = await connection
      .query<Orphans>(
        'select "table" as child, parent, count(*) as count from pragma_foreign_key_check(?) group by parent',
        [table],
      )
      .catch((error: Error) => {
        // SQLite cannot check a key whose target is not unique, yet lets a migration create one.
        if (error.message.includes('foreign key mismatch')) return [];
        throw error;
      });
    orphans.push(...found.map(({ child, parent, count }) => ({ child, parent, count: Number(count) })));
  }
  return { tables, orphans };
}

/** Fails if `work` adds orphans. Those that the file already has are not a migration's fault. */
export async function refusingOrphans(connection: Connection, work: () => Promise<void>): Promise<void> {
  const before = await survey(connection);
  await work();
  const after = await survey(connection);
  const mayBeSame = (old: string, now: string): boolean =>
    old === now || (!after.tables.includes(old) && !before.tables.includes(now));

  for (const { child, parent, count } of after.orphans) {
    const candidates = before.orphans.filter((old) => mayBeSame(old.child, child) && mayBeSame(old.parent, parent));
    const known = candidates.find((old) => old.count >= count);
    if (known) {
      known.count -= count;
      continue;
    }
    const added = count - Math.max(0, ...candidates.map((old) => old.count));
    throw new FurrowError(
      'MIGRATION_FAILED',
      `The migrations would leave ${added} ${added === 1 ? 'row' : 'rows'} of "${child}" pointing at no row of "${parent}", so none was applied. Delete or update those rows in the migration.`,
    );
  }
}
