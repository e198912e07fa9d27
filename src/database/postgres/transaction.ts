import { FurrowError } from '../../support/errors.js';
import type { TransactionOptions } from '../adapter.js';
import { type Connection, isLikePg, isLikePostgresJs } from '../connection/connection.js';
import { alwaysUndone, inDrizzleTransaction, inSavepoint } from '../transaction/savepoint.js';
import { ONE_CONNECTION_PER_NODE } from './citus.js';
import { withCommitRefused } from './commit-guard.js';
import { inPgTransaction } from './pg-transaction.js';

/** Advisory locks are pairs of numbers. The first spells "furr". */
export const LOCK_SPACE = 0x66757272;
export const LOCKS = { run: 1, migration: 2, template: 3 } as const;

export function inTransaction(connection: Connection): boolean {
  // A pg client also knows of a BEGIN that was sent without Drizzle.
  return connection.isDrizzleTransaction || ['T', 'E'].includes(connection.client.getTransactionStatus?.());
}

/** Runs `work` under a setting, and then puts the old value back. After a failure, the rollback does. */
export async function withSetting<T>(
  connection: Connection,
  name: string,
  value: string,
  work: () => Promise<T>,
): Promise<T> {
  const [before] = await connection.query<{ value: string }>(
    'with before as materialized (select current_setting($1) as value) select value, set_config($1, $2, true) from before',
    [name, value],
  );
  const result = await work();
  await connection.query('select set_config($1, $2, true)', [name, before!.value]);
  return result;
}

export function withLockTimeout<T>(connection: Connection, milliseconds: number, work: () => Promise<T>): Promise<T> {
  return withSetting(connection, 'lock_timeout', `${milliseconds}ms`, work);
}

/** Names the connections that hold the locks for which `isHeld`, a condition on `pg_locks l`, is true. */
export async function lockTimeoutError(
  connection: Connection,
  isHeld: string,
  { cause }: FurrowError,
): Promise<FurrowError> {
  const holders = await connection.query<{ holder: string }>(
    `select distinct concat_ws(', ', 'process ' || l.pid, 'user ' || a.usename, 'application "' || nullif(a.application_name, '') || '"',
        a.state, 'on "' || l.relation::regclass::text || '"') as holder
      from pg_locks l left join pg_stat_activity a on a.pid = l.pid
      where l.granted and l.pid <> pg_backend_pid() and ${isHeld}
        and l.database = (select oid from pg_database where datname = current_database())
      order by 1 limit 5`,
  );
  const who = holders.map(({ holder }) => holder).join('; ') || 'another connection';
  const message = `Gave up waiting for a lock held by ${who}. Nothing was changed. Let it finish or stop it, then try again.`;
  return new FurrowError('LOCK_TIMEOUT', message, { cause });
}

const TAKE_RUN_LOCK = `select pg_advisory_xact_lock(${LOCK_SPACE}, ${LOCKS.run})::text, ${ONE_CONNECTION_PER_NODE}`;

async function takeRunLockOrExplain(connection: Connection): Promise<void> {
  try {
    await savepoint(connection, (inner) => inner.run(TAKE_RUN_LOCK));
  } catch (error) {
    if (!(error instanceof FurrowError) || error.code !== 'LOCK_TIMEOUT') throw error;
    throw await lockTimeoutError(connection, `l.locktype = 'advisory' and l.classid = ${LOCK_SPACE}`, error);
  }
}

const FIRST_LANE_LOCK = 1000;
const MOST_LANES = 1000;

export async function takeLane(connection: Connection): Promise<number> {
  const [row] = await connection.query<{ lane: number }>(
    `select lane, ${ONE_CONNECTION_PER_NODE} from generate_series(0, ${MOST_LANES}) as lane where pg_try_advisory_xact_lock(${LOCK_SPACE}, ${FIRST_LANE_LOCK} + lane) limit 1`,
  );
  return row?.lane ?? 0;
}

/** Keeps nothing of `work` but its result, not even its locks. */
export function inUndoneSavepoint<T>(connection: Connection, work: (inner: Connection) => Promise<T>): Promise<T> {
  return alwaysUndone((undone) => savepoint(connection, (inner) => undone(work(inner))));
}

export function savepoint<T>(connection: Connection, work: (inner: Connection) => Promise<T>): Promise<T> {
  return connection.exclusively((own) =>
    // postgres.js fails a whole transaction for any error outside a savepoint of its own.
    isLikePostgresJs(own.driver) ? inDrizzleTransaction(own, work) : inSavepoint(own, () => work(own)),
  );
}

export function transaction<T>(
  connection: Connection,
  work: (inner: Connection) => Promise<T>,
  { lock, lockTimeout, isInApplications }: TransactionOptions,
): Promise<T> {
  const body = async (inner: Connection): Promise<T> => {
    if (lockTimeout === undefined) {
      if (lock) await inner.run(TAKE_RUN_LOCK);
      return work(inner);
    }
    return withLockTimeout(inner, lockTimeout, async () => {
      if (lock) await takeRunLockOrExplain(inner);
      return work(inner);
    });
  };
  if (isInApplications && ['postgres.js', 'bun:sql', 'pglite'].includes(connection.driver))
    return withCommitRefused(connection, () => savepoint(connection, body));
  if (inTransaction(connection)) return savepoint(connection, body);
  // At a stricter default level, a run that waited for the lock would not see what the one before it wrote.
  const config = lock ? { isolationLevel: 'read committed' } : undefined;
  if (isLikePg(connection.driver)) return inPgTransaction(connection, body, config);
  const verified = async (inner: Connection): Promise<T> => {
    const result = await body(inner);
    // These drivers do not report whether COMMIT committed. This statement fails if the transaction has failed or
    // ended.
    await inner.run('savepoint furrow_last');
    return result;
  };
  return inDrizzleTransaction(connection, verified, config);
}
