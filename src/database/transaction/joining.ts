// Which transaction a call joins. Inside a hook or a seeder it is easy to pass a factory the application's `db`, and not
// the one in the context. On its own, that call would miss the transaction's rows, outlive its rollback, or wait for ever.
import type { Internal } from '../../schema/internals.js';
import { processWide } from '../../support/collections.js';
import { clientOf, type DrizzleDatabase } from '../connection/connection.js';
import { ambient, type Transaction } from './transaction.js';

/** The transaction behind each `db` that the user's code was given, or that a test has opened on a single connection. */
const owners = processWide('transaction-owners', () => new WeakMap<object, Transaction>());

export function setOwner(dbOrClient: object, transaction: Transaction | undefined): void {
  if (transaction) owners.set(dbOrClient, transaction);
  else owners.delete(dbOrClient);
}

function isOnConnectionOf(transaction: Transaction, db: DrizzleDatabase): boolean {
  const { setting, root } = transaction;
  const owner = owners.get(db);
  if (owner) return owner.root === root;
  const client = clientOf(db);
  if (client === clientOf(setting.db)) return true;
  if (setting.parent) return isOnConnectionOf(setting.parent, db);
  return client === clientOf(setting.source) && isSameDatabase(db, setting.source);
}

/** Whether both come from one call of `drizzle()`, and so have the same casing and relations. */
export function isSameDatabase(a: DrizzleDatabase, b: DrizzleDatabase): boolean {
  return (a as Internal).dialect === (b as Internal).dialect;
}

/** Work that began in a savepoint which was since released continues in the enclosing transaction. */
function nearestOpen(start: Transaction | undefined): Transaction | undefined {
  let transaction = start;
  while (transaction?.state === 'kept') transaction = transaction.setting.parent;
  if (transaction?.state === 'undone') throw transaction.refusal();
  return transaction;
}

/** The open transaction that a call with this `db` belongs to, if any. Throws if it belongs to one that has ended. */
export function transactionFor(db: DrizzleDatabase): Transaction | undefined {
  let around = ambient.getStore();
  while (around && !isOnConnectionOf(around, db)) around = around.enclosing;
  const owner = owners.get(db) ?? owners.get(clientOf(db));
  const [own, enclosing] = [nearestOpen(owner), nearestOpen(around)];
  if (owner && !own) throw owner.refusal();
  return own && own.depth > (enclosing?.depth ?? -1) ? own : enclosing;
}
