// libSQL does not reset a statement that finds the file busy. Its connection then goes back to the pool with a write
// under way, and commits nothing that comes later. `executeMultiple` leaves nothing behind, so it takes all the locks.
import type { Internal } from '../../schema/internals.js';
import { Connection } from '../connection/connection.js';
import { withSession } from '../transaction/interception.js';

export function isLibsqlFile({ driver, client }: Connection): boolean {
  return driver === 'libsql' && client.protocol === 'file';
}

/** A view of the connection, to open one transaction on. `whenFree` repeats a COMMIT that readers hold up. */
export function withCleanLocking(
  connection: Connection,
  whenFree: (commit: () => Promise<void>) => Promise<void>,
): Connection {
  const { client } = connection;
  const transaction = async (): Promise<Internal> => {
    // Only a transaction stays on one connection. So begin one that takes no lock, and swap it for the real one.
    const tx = await client.transaction('deferred');
    try {
      await tx.executeMultiple('commit; begin immediate');
    } catch (error) {
      tx.close();
      throw error;
    }
    tx.commit = () => whenFree(() => tx.executeMultiple('commit')).finally(() => tx.close());
    return tx;
  };
  const view = new Proxy(client, {
    get(_, name) {
      if (name === 'transaction') return transaction;
      return typeof client[name] === 'function' ? client[name].bind(client) : client[name];
    },
  });
  return new Connection(withSession(connection.db, [['client', view]]));
}
