import type { DrizzleDatabase } from '../database/connection/connection.js';
import { Database } from '../database/database.js';
import { currentScope, inScope, Scope } from '../values/core/scope.js';

/** How far apart the `seq` of tests that run at the same time lie. */
const LANE_WIDTH = 1000;

/**
 * Runs `work` in a transaction that is always rolled back, with random streams of its own. Inside it,
 * `tx.transaction()` nests as a savepoint, and a statement that fails does not spoil the ones after it.
 *
 * @example
 * await withRollback(db, async (tx) => {
 *   const user = await userFactory.create(tx);
 *   expect(await findUser(tx, user.id)).toEqual(user);
 * });
 */
export async function withRollback<TDb extends DrizzleDatabase, T>(
  db: TDb,
  work: (tx: TDb) => T | Promise<T>,
): Promise<T> {
  const scope = new Scope({ ...currentScope().options, secrets: 'repeatable' });
  return Database.of(db).sandbox(async (tx) => {
    // Open transactions that drew the same unique values would wait for each other.
    scope.seqOffset = LANE_WIDTH * (await Database.of(tx).takeLane());
    return inScope(scope, () => work(tx as TDb));
  });
}

/** A sandbox that stays open until `rollback`, for hooks that cannot wrap the test in a callback. */
export function beginSandbox(db: DrizzleDatabase): Promise<{ db: DrizzleDatabase; rollback(): Promise<void> }> {
  return new Promise((resolve, reject) => {
    const ended: Promise<void> = Database.of(db).sandbox(
      (tx) => new Promise<void>((end) => resolve({ db: tx, rollback: () => (end(), ended) })),
      { takesOver: true },
    );
    ended.catch(reject);
  });
}
