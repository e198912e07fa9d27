import { processWide } from '../../support/collections.js';
import { orUndo } from '../../support/undo.js';
import { Connection } from '../connection/connection.js';
import { translate, translateCommitFailure } from '../connection/failures.js';

const savepoints = processWide('savepoints', () => ({ count: 0 }));

export const savepointName = (): string => `furrow_${++savepoints.count}`;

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
  const name = savepointName();
  await connection.run(`savepoint ${name}`);
  const release = (): Promise<unknown> => connection.run(`release savepoint ${name}`);
  return conclude(work, release, async () => {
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
  let isCommitting = false;
  const body = async (tx: unknown): Promise<T> => {
    try {
      const result = await work(new Connection(tx));
      isCommitting = !connection.isDrizzleTransaction;
      return result;
    } catch (error) {
      failure = { error };
      throw error;
    }
  };
  try {
    return await connection.db.transaction(body, config);
  } catch (error) {
    throw failure ? failure.error : isCommitting ? translateCommitFailure(error) : translate(error);
  }
}

const UNDO = new Error('it is never kept');

/** Has a transaction rolled back even though its work succeeds. `open` must pass that work through `undone`. */
export async function alwaysUndone<T>(
  open: (undone: (work: Promise<T>) => Promise<never>) => Promise<never>,
): Promise<T> {
  let result: T;
  try {
    await open(async (work) => {
      result = await work;
      throw UNDO;
    });
  } catch (error) {
    if (error !== UNDO) throw error;
  }
  return result!;
}
