import { FurrowError } from '../../support/errors.js';
import type { TransactionOptions } from '../adapter.js';
import type { Connection } from '../connection/connection.js';
import { inDrizzleTransaction, inSavepoint } from '../transaction/savepoint.js';

/** Advisory locks are pairs of numbers. The first spells "furr". */
export const LOCK_SPACE = 0x66757272;
export const LOCKS = { run: 1, migration: 2, template: 3 } as const;

export function inTransaction(connection: Connection): boolean {
  // A pg client knows of a BEGIN that was sent past Drizzle.
  return connection.isDrizzleTransaction || ['T', 'E'].includes(connection.client.getTransactionStatus?.());
}

/** Runs `work` with a bound on each wait for a lock, and then puts the old bound back. */
export async function withLockTimeout<T>(
  connection: Connection,
  milliseconds: number,
  work: () => Promise<T>,
): Promise<T> {
  const [before] = await connection.query<{ value: string }>("select current_setting('lock_timeout') as value");
  const set = (value: string): Promise<unknown> =>
    connection.query("select set_config('lock_timeout', $1, true)", [value]);
  await set(`${milliseconds}ms`);
  const result = await work();
  await set(before!.value);
  return result;
}

/** Takes locks in a savepoint. If they time out, the error names the connections that hold `held`, a condition on `pg_locks`. */
export async function acquire(connection: Connection, statements: readonly string[], held: string): Promise<void> {
  try {
    await savepoint(connection, async (inner) => {
      for (const statement of statements) await inner.run(statement);
    });
  } catch (error) {
    if (!(error instanceof FurrowError) || error.code !== 'LOCK_TIMEOUT') throw error;
    const holders = await connection.query<{ holder: string }>(
      `select distinct concat_ws(', ', 'process ' || l.pid, 'user ' || a.usename, 'application "' || nullif(a.application_name, '') || '"',
          a.state, 'on "' || l.relation::regclass::text || '"') as holder
        from pg_locks l left join pg_stat_activity a on a.pid = l.pid
        where l.granted and l.pid <> pg_backend_pid() and ${held}
          and l.database = (select oid from pg_database where datname = current_database())
        order by 1 limit 5`,
    );
    const who = holders.map(({ holder }) => holder).join('; ') || 'a connection that has since finished';
    const message = `Gave up waiting for a lock held by ${who}. Nothing was changed. Let it finish or stop it, then try again.`;
    throw new FurrowError('LOCK_TIMEOUT', message, { cause: error.cause });
  }
}

export function savepoint<T>(connection: Connection, work: (inner: Connection) => Promise<T>): Promise<T> {
  // postgres.js fails a whole transaction for any error outside a savepoint of its own.
  if (connection.driver === 'postgres.js') return inDrizzleTransaction(connection, work);
  return inSavepoint(connection, () => work(connection));
}

export function transaction<T>(
  connection: Connection,
  work: (inner: Connection) => Promise<T>,
  { lock, lockTimeout }: TransactionOptions,
): Promise<T> {
  const takeLock = `select pg_advisory_xact_lock(${LOCK_SPACE}, ${LOCKS.run})::text`;
  const body = async (inner: Connection): Promise<T> => {
    if (lockTimeout === undefined) {
      if (lock) await inner.run(takeLock);
      return work(inner);
    }
    return withLockTimeout(inner, lockTimeout, async () => {
      if (lock) await acquire(inner, [takeLock], `l.locktype = 'advisory' and l.classid = ${LOCK_SPACE}`);
      return work(inner);
    });
  };
  if (inTransaction(connection)) return savepoint(connection, body);
  // At a stricter default level, a run that waited for the lock would not see what the one before it wrote.
  return inDrizzleTransaction(connection, body, lock ? { isolationLevel: 'read committed' } : undefined);
}
