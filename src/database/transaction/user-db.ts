// The `db` that hooks, seeders and tests are given. A driver's connection outlives the transaction, and a statement
// that came late would be committed by itself. So this one refuses then, and until then waits its turn in the queue.
import type { Internal } from '../../schema/internals.js';
import { invalid } from '../../support/arguments.js';
import type { DrizzleDatabase } from '../connection/connection.js';
import { interceptedMethods, withSession } from './interception.js';
import { setOwner, transactionFor } from './joining.js';
import type { Transaction } from './transaction.js';

const ENDS_TRANSACTION = /^\s*(commit|end|abort|rollback)(\s+(transaction|work))?\s*;?\s*$/i;

export interface Savepoints {
  /** Runs one statement of a sandbox so that its failure spoils nothing. */
  isolate(db: DrizzleDatabase, send: () => Promise<unknown>): Promise<unknown>;
  /** Runs the user's own `db.transaction(work)`. */
  nest(db: DrizzleDatabase, work: (tx: DrizzleDatabase) => Promise<unknown>): Promise<unknown>;
}

export function createUserDb(owner: Transaction, savepoints: Savepoints): DrizzleDatabase {
  const base: Internal = owner.setting.db;
  const admit = (text: string): Transaction => {
    if (!ENDS_TRANSACTION.test(text)) return transactionFor(db)!;
    throw invalid(
      `"${text.trim()}" would end the transaction that furrow has open. Use db.transaction(), which nests.`,
    );
  };
  const sendNow = (text: string, send: () => unknown): unknown => {
    admit(text).assertOpen();
    return send();
  };
  const sendInTurn = async (text: string, send: () => unknown): Promise<unknown> => {
    const transaction = admit(text);
    const task = async (): Promise<unknown> => send();
    return transaction.setting.isSandbox ? savepoints.isolate(db, task) : transaction.run(task);
  };

  const isSynchronous = base.resultKind === 'sync';
  const db: Internal = withSession(base, interceptedMethods(base, isSynchronous ? sendNow : sendInTurn));
  db.transaction = isSynchronous
    ? (...args: unknown[]) => sendNow('', () => base.transaction.apply(db, args))
    : async (work: (tx: DrizzleDatabase) => Promise<unknown>) => savepoints.nest(db, work);
  setOwner(db, owner);
  return db;
}
