import { quoteText } from '../../schema/internals.js';
import type { Table } from '../../schema/model.js';
import { FurrowError } from '../../support/errors.js';
import type { Connection } from '../connection/connection.js';

/** Puts off every foreign key's check. The function it returns makes the check for these tables, and ends that. */
export async function deferForeignKeys(connection: Connection): Promise<(tables: Iterable<Table>) => Promise<void>> {
  const [state] = await connection.query('select * from pragma_defer_foreign_keys, pragma_foreign_keys');
  if (Number(state!.defer_foreign_keys) || !Number(state!.foreign_keys)) return async () => {};
  await connection.run('pragma defer_foreign_keys = on');
  return async (tables) => {
    try {
      // Turning the pragma off forgets the violations it has counted.
      for (const table of tables) {
        const [orphan] = await connection.query(
          `select parent from pragma_foreign_key_check(${quoteText(table.name)}) limit 1`,
        );
        if (!orphan) continue;
        const message = `Table "${table.id}": a row points at no row of "${String(orphan.parent)}". Give the key of a row that exists.`;
        throw new FurrowError('CONSTRAINT_VIOLATION', message);
      }
    } finally {
      await connection.run('pragma defer_foreign_keys = off');
    }
  };
}
