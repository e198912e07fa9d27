// Holding some tables while waiting for others could deadlock with an application that locks them in another order, and
// Postgres might then abort the application's transaction. So a reset never waits long while it holds a lock: it
// releases all of them before Postgres would look for deadlocks, and tries again.
import { setTimeout } from 'node:timers/promises';
import { FurrowError } from '../../../support/errors.js';
import type { Connection } from '../../connection/connection.js';
import { oidArray } from '../relations.js';
import { lockTimeoutError, savepoint, withLockTimeout, withSetting } from '../transaction.js';
import type { Reach } from './reach.js';

const LONGEST_HOLD = 300;
/** Lets the queries that queued behind a try get through. */
const PAUSE = 25;
const QUERY_CANCELED = '57014';

async function lockAll(connection: Connection, { targets }: Reach, milliseconds: number): Promise<void> {
  const statement = `lock table ${targets.map(({ ownRows }) => ownRows).join(', ')} in access exclusive mode`;
  try {
    // `lock_timeout` would start anew for each table.
    await withSetting(connection, 'statement_timeout', `${milliseconds}ms`, () => connection.run(statement));
  } catch (error) {
    const { message, cause } = error as FurrowError;
    throw (cause as { code?: string })?.code === QUERY_CANCELED
      ? new FurrowError('LOCK_TIMEOUT', message, { cause })
      : error;
  }
}

/** Runs `work` with the tables locked. It may run several times, each in a savepoint. */
export async function withTablesLocked<T>(
  connection: Connection,
  reach: Reach,
  lockTimeout: number,
  work: (inner: Connection) => Promise<T>,
): Promise<T> {
  const deadline = performance.now() + lockTimeout;
  const [setting] = await connection.query<{ value: string }>(
    "select setting as value from pg_settings where name = 'deadlock_timeout'",
  );
  const hold = Math.min(LONGEST_HOLD, Math.ceil(Number(setting!.value) / 3));
  const isHeld = `l.relation = any(${oidArray(reach.members)})`;

  for (;;) {
    const [busy] = await connection.query<{ name: string }>(
      `select relation::regclass::text as name from pg_locks l join pg_class c on c.oid = relation
        where ${isHeld} and granted and pid is distinct from pg_backend_pid() and pg_has_role(relowner, 'usage')
          and database = (select oid from pg_database where datname = current_database()) limit 1`,
    );
    try {
      return await savepoint(connection, async (inner) => {
        // No lock is held now, so it is safe to wait long for one table.
        const rest = Math.max(1, Math.ceil(deadline - performance.now()));
        if (busy)
          await withLockTimeout(inner, rest, () => inner.run(`lock table only ${busy.name} in access exclusive mode`));
        await lockAll(inner, reach, hold);
        return withLockTimeout(inner, hold, () => work(inner));
      });
    } catch (error) {
      if (!(error instanceof FurrowError) || error.code !== 'LOCK_TIMEOUT') throw error;
      if (performance.now() >= deadline) throw await lockTimeoutError(connection, isHeld, error);
      await setTimeout(PAUSE);
    }
  }
}
