import { setTimeout } from 'node:timers/promises';
import type { Internal } from '../../schema/internals.js';
import { FurrowError } from '../../support/errors.js';
import { DEFAULT_LOCK_TIMEOUT, type TransactionOptions } from '../adapter.js';
import type { Connection } from '../connection/connection.js';
import { isBusy } from '../connection/failures.js';
import { conclude, inDrizzleTransaction, inSavepoint } from '../transaction/savepoint.js';
import { isLibsqlFile, withCleanLocking } from './libsql-file.js';
import { withReservedIds } from './reserved-ids.js';

const POLL_INTERVAL = 15;

/** Waits without blocking, because the writer that holds the file may be in this very process. */
async function whenFree<T>(attempt: () => Promise<T>, hasBegun: () => boolean, timeout: number): Promise<T> {
  const deadline = performance.now() + timeout;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (hasBegun() || !isBusy(error)) throw error;
      if (performance.now() < deadline) await setTimeout(POLL_INTERVAL);
      else {
        const message =
          'Gave up waiting for another connection that is using the database file. Let it finish, then try again.';
        throw new FurrowError('LOCK_TIMEOUT', message, { cause: (error as Error).cause });
      }
    }
  }
}

function beginWithoutBlocking(client: Internal): void {
  const timeout = client.prepare('pragma busy_timeout').get().timeout;
  client.exec('pragma busy_timeout = 0');
  try {
    client.exec('begin immediate');
  } finally {
    client.exec(`pragma busy_timeout = ${timeout}`);
  }
}

/** Undefined where the driver does not say. */
export function holdsTransaction(client: Internal): boolean | undefined {
  // node:sqlite names the property differently, and throws if it is read after closing.
  return client.isOpen === false ? false : (client.inTransaction ?? client.isTransaction);
}

export function inTransaction(connection: Connection): boolean {
  return connection.isDrizzleTransaction || holdsTransaction(connection.client) === true;
}

export function transaction<T>(
  connection: Connection,
  work: (inner: Connection) => Promise<T>,
  { lock, lockTimeout }: TransactionOptions,
): Promise<T> {
  const { client } = connection;
  const timeout = lockTimeout ?? (lock ? Infinity : DEFAULT_LOCK_TIMEOUT);
  let begun = false;
  const body = (inner: Connection): Promise<T> => {
    begun = true;
    return withReservedIds(inner.client, () => work(inner));
  };

  if (inTransaction(connection)) return inSavepoint(connection, () => body(connection));
  if (connection.db.resultKind === 'async') {
    const commitWhenFree = (commit: () => Promise<void>): Promise<void> =>
      whenFree(commit, () => false, lockTimeout ?? DEFAULT_LOCK_TIMEOUT);
    const opener = isLibsqlFile(connection) ? withCleanLocking(connection, commitWhenFree) : connection;
    return whenFree(
      () => inDrizzleTransaction(opener, body),
      () => begun,
      timeout,
    );
  }

  // A synchronous driver's own transaction ends at the callback's first await.
  const beginAndRun = async (): Promise<T> => {
    if (connection.driver !== 'other') await connection.attempt(() => beginWithoutBlocking(client));
    else await connection.run('begin immediate');
    return conclude(
      () => body(connection),
      () => connection.run('commit'),
      () => connection.run('rollback'),
    );
  };
  return whenFree(beginAndRun, () => begun, timeout);
}
