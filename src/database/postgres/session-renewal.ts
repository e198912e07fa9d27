// Temporary tables and functions end with their session, and a pool replaces a connection without a word. Behind a
// transaction pooler, each statement outside a transaction may reach another session.
import { chunks, groupBy } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import type { Connection } from '../connection/connection.js';
import { transaction } from './transaction.js';

const ROWS_PER_STATEMENT = 5000;

export type SessionWork = (session: Connection) => Promise<unknown>;

/** Keeps the tables' rows in memory, as text. The function that it returns inserts them again. */
export async function saveRows(connection: Connection, tables: readonly string[]): Promise<SessionWork> {
  const selects = tables.map((table, i) => `select ${i} as position, (saved.*)::text as text from ${table} saved`);
  const rows =
    tables.length > 0 ? await connection.query<{ position: number; text: string }>(selects.join(' union all ')) : [];
  return async (session) => {
    for (const [position, own] of groupBy(rows, (row) => row.position)) {
      const table = tables[position]!;
      for (const chunk of chunks(own, ROWS_PER_STATEMENT)) {
        const placeholders = chunk.map((_, i) => `$${i + 1}::text`).join(', ');
        await session.run(
          `insert into ${table} select * from unnest(array[${placeholders}]::${table}[])`,
          chunk.map(({ text }) => text),
        );
      }
    }
  };
}

/** Whether the connection was lost, or is a new one without the temporary functions. `pg` opens one after any error. */
function isSessionLost(error: unknown): boolean {
  if (!(error instanceof FurrowError)) return false;
  const { code = '' } = (error.cause ?? {}) as { code?: string };
  return error.code === 'CONNECTION_FAILED' || ['42883', '3F000'].includes(code);
}

/**
 * Runs work one at a time. If the session turns out to be lost, `renew` sets up the new one and the work is repeated,
 * in one transaction: that keeps both in one session, and leaves none half set up.
 */
export function renewing(connection: Connection, renew: SessionWork): (work: SessionWork) => Promise<void> {
  let last: Promise<unknown> = Promise.resolve();
  const attempt = async (work: SessionWork): Promise<void> => {
    try {
      await work(connection);
    } catch (error) {
      if (!isSessionLost(error)) throw error;
      await transaction(connection, (session) => renew(session).then(() => work(session)), {});
    }
  };
  return (work) => {
    const result = last.then(() => attempt(work));
    last = result.catch(() => {});
    return result;
  };
}
