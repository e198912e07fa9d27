import { randomInt } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { DrizzleDatabase } from '../../database/connection/connection.js';
import { type CreatedRow, CreatedRows, recordingView } from '../../database/created-rows.js';
import { Database } from '../../database/database.js';
import { invalid, show } from '../../support/arguments.js';
import { lazy } from '../../support/collections.js';
import { errorIn, hasCode } from '../../support/errors.js';
import { orUndo } from '../../support/undo.js';
import { currentScope, enterScope, inScope, Scope } from '../../values/core/scope.js';
import { assertIsForTests } from '../guards.js';
import { findOwnRows } from './own-rows.js';
import { noteStart, removeWithDependents, type Start } from './removal.js';

const MOST_TRIES = 6;
const LONGEST_PAUSE = 50;

/**
 * A `db` whose factories' rows are deleted by `end`.
 *
 * @example
 * const { db: own, end }: Cleanup<typeof db> = await beginCleanup(db);
 */
export interface Cleanup<TDb extends DrizzleDatabase> {
  /** Pass this one to factories. It commits as usual. */
  readonly db: TDb;
  /** Deletes the rows that factories made through `db`, and those that depend on them. */
  end(): Promise<void>;
}

export const randomSeed = (): number => randomInt(2 ** 31);

/** With a seed of its own, no other test draws its values, and that helps to tell its rows from theirs. */
function newScope(): Scope {
  const { options, worker } = currentScope();
  return new Scope({ ...options, seed: randomSeed(), secrets: 'repeatable', worker });
}

async function remove(database: Database, created: readonly CreatedRow[], start: Start): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      return await database.transaction(async (inner) => {
        const own = await findOwnRows(inner, created);
        if (own.length > 0) await removeWithDependents(inner, own, start);
      });
    } catch (error) {
      // The application may still be adding to these rows, and other tests cleaning up theirs.
      if (tries === MOST_TRIES || !hasCode(error, 'CONSTRAINT_VIOLATION', 'LOCK_TIMEOUT'))
        throw errorIn('Could not delete the rows of the test, so they are all still there', error, 'DATABASE_ERROR');
      await setTimeout(randomInt(tries * LONGEST_PAUSE));
    }
  }
}

/** Like `beginCleanup`, but the caller sets up the random scope. */
export async function startCleanup<TDb extends DrizzleDatabase>(db: TDb, caller: string): Promise<Cleanup<TDb>> {
  const database = Database.of(db);
  await assertIsForTests(database, caller);
  const start = await database.undone(noteStart);
  const rows = new CreatedRows();
  const end = async (): Promise<void> => {
    const created = await rows.close();
    if (created.length > 0) await remove(database, created, start);
  };
  return { db: recordingView(db, rows), end };
}

/**
 * Runs `work` with a `db` that commits as usual, so that an application in another process sees its rows. Afterwards it
 * deletes the rows that factories made through that `db`, and those that depend on them.
 *
 * @example
 * await withCleanup(db, async (own) => {
 *   const post = await postFactory.create(own);
 *   await page.goto(`/posts/${post.id}`);
 * });
 */
export async function withCleanup<TDb extends DrizzleDatabase, T>(
  db: TDb,
  work: (db: TDb) => T | Promise<T>,
): Promise<T> {
  if (typeof work !== 'function') throw invalid(`withCleanup takes a function after the db, but got ${show(work)}.`);
  const { db: own, end } = await startCleanup(db, 'withCleanup');
  const result = await orUndo(async () => inScope(newScope(), () => work(own)), end);
  await end();
  return result;
}

/**
 * `withCleanup` in two halves, for hooks and Cypress tasks, which cannot wrap a test in a callback.
 *
 * @example
 * beforeEach(async () => (cleanup = await beginCleanup(db)));
 * afterEach(() => cleanup.end());
 */
export async function beginCleanup<TDb extends DrizzleDatabase>(db: TDb): Promise<Cleanup<TDb>> {
  const { db: own, end } = await startCleanup(db, 'beginCleanup');
  const leaveScope = enterScope(newScope());
  return { db: own, end: lazy(() => end().finally(leaveScope)) };
}
