// SQLite counts the violations of deferred keys, and refuses a COMMIT while there are any. But turning the pragma off
// again sets that count to zero, whoever wrote the rows. So it is turned off only when no row is an orphan.
import { FurrowError } from '../../support/errors.js';
import type { Connection } from '../connection/connection.js';

export interface Deferral {
  /** Fails if there are new orphans. */
  finish(): Promise<void>;
  /** Ends it without a check, unless it has finished. The savepoint around it must then be rolled back. */
  abandon(): Promise<void>;
}

const NOTHING: Deferral = { async finish() {}, async abandon() {} };

/** How many orphans each foreign key has, by the message that reports them. */
async function countOrphans(connection: Connection): Promise<Map<string, number>> {
  const groups = await connection.query<{ child: string; parent: string; n: number }>(
    'select "table" as child, parent, count(*) as n from pragma_foreign_key_check group by 1, 2',
  );
  return new Map(
    groups.map(({ child, parent, n }) => [`Table "${child}": a row points at no row of "${parent}".`, Number(n)]),
  );
}

/** A key whose parent columns are not unique fails the whole check. */
const countIfPossible = (connection: Connection): Promise<Map<string, number> | undefined> =>
  countOrphans(connection).catch((error: unknown) => {
    if (/foreign key mismatch/.test((error as Error).message)) return undefined;
    throw error;
  });

/** Puts off every foreign key's check. */
export async function deferForeignKeys(connection: Connection): Promise<Deferral> {
  const [state] = await connection.query('select * from pragma_defer_foreign_keys, pragma_foreign_keys');
  if (Number(state!.defer_foreign_keys) || !Number(state!.foreign_keys)) return NOTHING;
  await connection.run('pragma defer_foreign_keys = on');
  // COMMIT comes next, and checks the keys without scanning any table.
  if (connection.gate?.endsInCommit) return NOTHING;

  const before = await countIfPossible(connection);
  let hasFinished = false;
  const turnOff = async (): Promise<void> => void (await connection.run('pragma defer_foreign_keys = off'));
  return {
    async finish() {
      const after = await countIfPossible(connection);
      for (const [message, count] of after ?? []) {
        if (count > (before?.get(message) ?? 0))
          throw new FurrowError('CONSTRAINT_VIOLATION', `${message} Give the key of a row that exists.`);
      }
      hasFinished = true;
      // A new orphan could hide among older ones. In that case the pragma stays on, and COMMIT does the check.
      if (after?.size === 0) await turnOff();
    },
    async abandon() {
      // Rolling back to a savepoint puts the count back. If the transaction is over, so is the pragma.
      if (!hasFinished) await turnOff().catch(() => {});
    },
  };
}
