import type { EventEmitter } from 'node:events';
import { orUndo } from '../../support/undo.js';
import { Connection } from '../connection/connection.js';
import { translate } from '../connection/failures.js';

let savepoints = 0;

/** Commits or releases after `work`, and undoes it on failure. */
export async function conclude<T>(
  work: () => Promise<T>,
  keep: () => Promise<unknown>,
  undo: () => Promise<unknown>,
): Promise<T> {
  return orUndo(async () => {
    const result = await work();
    await keep();
    return result;
  }, undo);
}

/** Drizzle names savepoints by depth and leaves a failed one behind, which a later rollback can then hit. */
export async function inSavepoint<T>(connection: Connection, work: () => Promise<T>): Promise<T> {
  const name = `furrow_${++savepoints}`;
  await connection.run(`savepoint ${name}`);
  const release = (): Promise<unknown> => connection.run(`release savepoint ${name}`);
  return conclude(work, release, async () => {
    await connection.idle().catch(() => {});
    await connection.run(`rollback to savepoint ${name}`);
    await release();
  });
}

/** Drizzle's own transaction. Errors of `work` pass unchanged; those of begin and commit are explained. */
export async function inDrizzleTransaction<T>(
  connection: Connection,
  work: (inner: Connection) => Promise<T>,
  config?: object,
): Promise<T> {
  let failure: { error: unknown } | undefined;
  // A pool does not listen to a connection that it has lent out, and unheard, its loss would end the process.
  let client: EventEmitter | undefined;
  const ignore = (): void => {};
  const body = async (tx: unknown): Promise<T> => {
    const inner = new Connection(tx);
    if (inner.driver === 'pg') client = inner.client.on('error', ignore);
    try {
      return await work(inner);
    } catch (error) {
      failure = { error };
      await inner.idle().catch(() => {});
      throw error;
    }
  };
  try {
    await connection.idle();
    return await connection.db.transaction(body, config);
  } catch (error) {
    throw failure ? failure.error : translate(error);
  } finally {
    client?.off('error', ignore);
  }
}
