// A transaction through `pg`. Left to itself, Drizzle keeps a pool's slot if BEGIN fails, lets a lost connection end
// the process, and takes a COMMIT that Postgres answered with ROLLBACK for a success.
import type { Internal } from '../../schema/internals.js';
import { FurrowError } from '../../support/errors.js';
import { Connection } from '../connection/connection.js';
import { SPOILED } from '../connection/failures.js';
import { override, withSession } from '../transaction/interception.js';
import { inDrizzleTransaction } from '../transaction/savepoint.js';

/** Drizzle sends its COMMIT through the transaction's `execute`, and drops the answer. */
function verifyCommit(tx: Internal): void {
  const restore = override(tx, 'execute', async (commit: unknown) => {
    restore();
    if ((await tx.execute(commit)).command === 'ROLLBACK') throw new FurrowError('TRANSACTION_ENDED', SPOILED);
  });
}

export async function inPgTransaction<T>(
  connection: Connection,
  work: (inner: Connection) => Promise<T>,
  config: object | undefined,
): Promise<T> {
  const { isPool } = connection;
  const client = isPool ? await connection.attempt<Internal>(() => connection.client.connect()) : connection.client;
  let loss: unknown;
  const onError = (error: unknown): void => void (loss ??= error);
  client.on('error', onError);
  const body = async (inner: Connection): Promise<T> => {
    const result = await work(inner);
    verifyCommit(inner.db);
    return result;
  };
  try {
    const lent = isPool ? new Connection(withSession(connection.db, [['client', client]])) : connection;
    return await inDrizzleTransaction(lent, body, config);
  } catch (error) {
    if (error instanceof FurrowError && error.code === 'CONNECTION_FAILED') loss ??= error;
    throw error;
  } finally {
    // A lost connection may report more than once.
    if (!loss) client.off('error', onError);
    // Given an error, the pool closes the connection. One on which ROLLBACK failed must not be lent out again either.
    if (isPool) client.release(loss ?? ['T', 'E'].includes(client.getTransactionStatus?.()));
  }
}
