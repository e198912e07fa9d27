import type { Internal } from '../../schema/internals.js';
import { clientOf } from '../connection/connection.js';
import { override } from './interception.js';

const SAVEPOINT = 'furrow_own';

/** Drizzle's transaction object, made without its BEGIN and COMMIT. */
function transactionObject(db: Internal): unknown {
  const restore = override(db.session, 'run', () => {});
  try {
    return db.session.transaction((tx: unknown) => tx);
  } finally {
    restore();
  }
}

/** The user's `db.transaction(work)` on node:sqlite, where Drizzle would send BEGIN inside furrow's transaction. */
export function nestSynchronously(db: Internal, work: (tx: unknown) => unknown): unknown {
  const [client, tx] = [clientOf(db), transactionObject(db)];
  client.exec(`savepoint ${SAVEPOINT}`);
  try {
    const result = work(tx);
    client.exec(`release ${SAVEPOINT}`);
    return result;
  } catch (error) {
    // Some failures end the whole transaction.
    if (client.isTransaction) client.exec(`rollback to ${SAVEPOINT}; release ${SAVEPOINT}`);
    throw error;
  }
}
