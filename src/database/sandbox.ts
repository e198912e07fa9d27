import type { Internal } from '../schema/internals.js';
import { entry } from '../support/collections.js';
import type { DrizzleDatabase } from './connection/connection.js';
import type { Database } from './database.js';
import { hasOwnTurn, shareTurn, takeTurn } from './transaction/turns.js';

/** Sets a property on one object, over its class's. Returns the way back. */
function override(target: Internal, name: string, value: unknown): () => void {
  const own = Object.getOwnPropertyDescriptor(target, name);
  target[name] = value;
  return () => (own ? Object.defineProperty(target, name, own) : delete target[name]);
}

/**
 * Makes a Postgres transaction behave as the database does outside one: a failed statement spoils nothing after it,
 * and transactions that start together do not share savepoints.
 */
function actAsDatabase(database: Database): (() => void)[] {
  const { db, client, driver } = database.connection;
  const { session } = db;
  const [prepareQuery, nest] = [session.prepareQuery, db.transaction];
  const guard = (run: () => Promise<unknown>): Promise<unknown> =>
    hasOwnTurn(client) ? run() : database.transaction(run);
  return [
    override(session, 'prepareQuery', (...args: unknown[]) => {
      const query = prepareQuery.apply(session, args);
      const execute = query.execute.bind(query);
      query.execute = (...values: unknown[]) => guard(() => execute(...values));
      return query;
    }),
    override(db, 'transaction', (work: (tx: unknown) => Promise<unknown>) =>
      driver === 'postgres.js' ? takeTurn(client, () => nest.call(db, work)) : database.transaction(() => work(db)),
    ),
  ];
}

const sandboxQueues = new WeakMap<object, object>();

/** Runs `work` in a transaction that is always undone. Sandboxes on one connection wait for each other. */
export function inSandbox<T>(database: Database, work: (db: DrizzleDatabase) => Promise<T>): Promise<T> {
  const run = (): Promise<T> =>
    database.trial(async (inner) => {
      const { client } = inner.connection;
      const undo = [shareTurn(client), ...(inner.adapter.failureAborts(inner.connection) ? actAsDatabase(inner) : [])];
      try {
        return await work(inner.db);
      } finally {
        for (const step of undo) step();
      }
    });
  const { client, isPool } = database.connection;
  return isPool
    ? run()
    : takeTurn(
        entry(sandboxQueues, client, () => ({})),
        run,
      );
}
