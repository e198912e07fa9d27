// postgres.js and PGlite send the application's COMMIT where furrow cannot intercept it, so the COMMIT cannot be made
// to wait for a call that was not awaited. It can be made to fail: at COMMIT, Postgres runs the query of every cursor
// WITH HOLD that is still open.
import { processWide } from '../../support/collections.js';
import { orUndo } from '../../support/undo.js';
import type { Connection } from '../connection/connection.js';

const guards = processWide('commit-guards', () => ({ count: 0 }));

/** The cast fails, and its error shows this text. `random()` keeps the planner from running the cast early. */
const FAILING_QUERY = `select ('furrow: the transaction ended during a call that was not awaited, so all of it was rolled back'
  || left(random()::text, 0))::int`;

/** Until `work` is done, the transaction around it can only be rolled back. */
export async function withCommitRefused<T>(connection: Connection, work: () => Promise<T>): Promise<T> {
  const name = `furrow_guard_${++guards.count}`;
  await connection.run(`declare ${name} no scroll cursor with hold for ${FAILING_QUERY}`);
  const close = (): Promise<unknown> => connection.run(`close ${name}`);
  const result = await orUndo(work, close);
  await close();
  return result;
}
