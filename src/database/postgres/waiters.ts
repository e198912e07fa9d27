import { Connection, isLikePostgresJs } from '../connection/connection.js';
import { watchClientCalls } from '../transaction/single-slot.js';
import type { Transaction } from '../transaction/transaction.js';
import type { Waiters } from '../transaction/watchdog.js';

// Another run may wait for the advisory lock for as long as it likes.
const BLOCKED = `
  select concat('process ', pid, ' (on "' || relation::regclass::text || '")') as waiter from pg_locks
  where not granted and locktype <> 'advisory' and pg_backend_pid() = any(pg_blocking_pids(pid))`;

/** The methods through which a client with a single connection is asked for it. Nothing if it has more. */
function singleSlotMethods({ client, driver, isPool }: Connection): string[] | undefined {
  if (driver === 'pglite') return client.transaction ? ['query', 'exec', 'transaction'] : undefined;
  if (!isPool || client.options?.max !== 1) return undefined;
  return isLikePostgresJs(driver) ? ['unsafe', 'begin'] : ['connect'];
}

export function waitersFor(transaction: Transaction): Waiters {
  const source = new Connection(transaction.root.setting.source);
  const methods = singleSlotMethods(source);
  const calls = methods && watchClientCalls(transaction, source.client, methods);
  return {
    async list() {
      const blocked = await new Connection(transaction.setting.db).query<{ waiter: string }>(BLOCKED);
      return [...((await calls?.list()) ?? []), ...blocked.map(({ waiter }) => waiter)];
    },
    close: () => calls?.close(),
  };
}
