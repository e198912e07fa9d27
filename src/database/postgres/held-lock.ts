import { setTimeout } from 'node:timers/promises';
import type { Internal } from '../../schema/internals.js';
import { Connection } from '../connection/connection.js';
import type { Client } from '../connection/drivers.js';
import { LOCK_SPACE } from './transaction.js';

const POLL_INTERVAL = 25;

/**
 * Holds an advisory lock while `work` runs on other connections. The lock belongs to a transaction, since a session's
 * lock would leak behind a transaction pooler. Neither the holder nor a waiter may keep a snapshot, because CREATE
 * INDEX CONCURRENTLY waits for every older one.
 */
export async function holdingLock(client: Client, lock: number, work: () => Promise<void>): Promise<void> {
  const workIfFree = async (tx: unknown): Promise<boolean> => {
    const holder = new Connection(tx);
    const [attempt] = await holder.query<{ taken: boolean }>(
      `select pg_try_advisory_xact_lock(${LOCK_SPACE}, ${lock}) as taken,
        (select set_config(name, '0', true) from pg_settings where name = 'transaction_timeout')`,
    );
    if (!attempt!.taken) return false;
    // This also closes the query before it, and with it that query's snapshot.
    await holder.run('set local idle_in_transaction_session_timeout = 0');
    await work();
    return true;
  };
  const db: Internal = client.drizzle();
  while (!(await db.transaction(workIfFree, { isolationLevel: 'read committed' }))) await setTimeout(POLL_INTERVAL);
}
