import { Connection, isLikePostgresJs } from '../connection/connection.js';
import { watchClientCalls } from '../transaction/single-slot.js';
import type { Transaction } from '../transaction/transaction.js';
import type { Waiter, Waiters } from '../transaction/watchdog.js';
import { watchStatements } from './sent-statements.js';

// Another run may wait for the advisory lock for as long as it likes.
const BLOCKED = `
  select concat('process ', pid, ' (on "' || relation::regclass::text || '")') as name,
    (select nullif(query, '') from pg_stat_get_activity(l.pid) where state is not null) as text from pg_locks l
  where not granted and locktype <> 'advisory' and pg_backend_pid() = any(pg_blocking_pids(pid))`;

/** The methods through which a client with a single connection is asked for it. Undefined if it has more. */
function singleSlotMethods({ client, driver, isPool }: Connection): string[] | undefined {
  if (driver === 'pglite') return client.transaction ? ['query', 'exec', 'transaction'] : undefined;
  if (!isPool || client.options?.max !== 1) return undefined;
  return isLikePostgresJs(driver) ? ['unsafe', 'begin'] : ['connect'];
}

export function waitersFor(transaction: Transaction): Waiters {
  const source = new Connection(transaction.root.setting.source);
  const methods = singleSlotMethods(source);
  const calls = methods && watchClientCalls(transaction, source.client, methods);
  const own = new Connection(transaction.setting.db);
  const sent = watchStatements(transaction, BLOCKED);
  return {
    async list() {
      // Otherwise a transaction sees the others' statements as they were when it first looked.
      await own.run('select pg_stat_clear_snapshot()::text');
      const blocked = await own.query<{ name: string; text: string | null }>(BLOCKED);
      // The code's query may also wait for a connection of the pool, all of which wait for the transaction.
      const waitsForPool =
        source.isPool && sent.wentTo(source.client) && blocked.length >= source.client.options?.max - 1;
      const others = blocked.map(({ name, text }): Waiter => ({
        name,
        kind: waitsForPool || sent.include(text) ? 'own' : 'other',
      }));
      return [...((await calls?.list()) ?? []), ...others];
    },
    close: () => calls?.close(),
  };
}
