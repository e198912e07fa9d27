// The `db` that hooks, seeders and tests are given. A driver's connection outlives the transaction, so a late statement
// would be committed on its own. This `db` queues statements while the transaction lasts, and refuses them afterwards.
import type { Internal } from '../../schema/internals.js';
import { invalid } from '../../support/arguments.js';
import { Connection, type DrizzleDatabase } from '../connection/connection.js';
import { endingIn } from './endings.js';
import { interceptedMethods, withSession } from './interception.js';
import { setOwner, transactionFor } from './joining.js';
import { nestSynchronously } from './synchronous-nesting.js';
import type { Transaction } from './transaction.js';

export interface UserStatements {
  /** Called in a statement's turn, just before it is sent. */
  prepare(transaction: Transaction, text: string): Promise<void>;
  /** Runs one statement of a sandbox so that its failure spoils nothing. */
  isolate(db: DrizzleDatabase, send: () => Promise<unknown>): Promise<unknown>;
  /** Runs the user's own `db.transaction(work)`. */
  nest(db: DrizzleDatabase, work: (tx: DrizzleDatabase) => Promise<unknown>): Promise<unknown>;
}

export function createUserDb(owner: Transaction, statements: UserStatements): DrizzleDatabase {
  const base: Internal = owner.setting.db;
  const { dialect, driver } = new Connection(base);
  const admit = (text: string): Transaction => {
    const ending = endingIn(text, dialect.lexicon);
    if (ending === undefined) return transactionFor(db)!;
    throw invalid(
      `"${ending}" would end the transaction that furrow has open. Leave it out, or use db.transaction(), which nests.`,
    );
  };
  const sendNow = (text: string, send: () => unknown): unknown => {
    admit(text).assertOpen();
    return send();
  };
  const sendInTurn = async (text: string, send: () => unknown): Promise<unknown> => {
    const transaction = admit(text);
    const task = (): Promise<unknown> => statements.prepare(transaction, text).then(send);
    return transaction.setting.isSandbox ? statements.isolate(db, task) : transaction.run(task);
  };

  const isSynchronous = base.resultKind === 'sync';
  const db: Internal = withSession(base, interceptedMethods(base, isSynchronous ? sendNow : sendInTurn));
  db.transaction = isSynchronous
    ? (work: (tx: unknown) => unknown, config: unknown) =>
        sendNow('', () =>
          driver === 'node:sqlite' ? nestSynchronously(db, work) : base.transaction.call(db, work, config),
        )
    : async (work: (tx: DrizzleDatabase) => Promise<unknown>) => statements.nest(db, work);
  setOwner(db, owner);
  return db;
}
