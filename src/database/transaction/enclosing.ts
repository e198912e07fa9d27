// Inside a hook or a seeder it is easy to pass a factory the application's `db`, and not the one in the context. On a
// pool that call would miss the transaction's rows, outlive its rollback, or wait for ever on its locks. So it joins it.
import { AsyncLocalStorage } from 'node:async_hooks';
import { processWide } from '../../support/collections.js';

interface Enclosing {
  readonly db: object;
  /** Nothing once it has ended. */
  tx: object | undefined;
  readonly outer: Enclosing | undefined;
}

const enclosing = processWide('enclosing', () => new AsyncLocalStorage<Enclosing>());

/** The innermost transaction that furrow has open on `db` around the running code, or else `db`. */
export function innermost(db: object): object {
  let found = enclosing.getStore();
  while (found && !(found.db === db && found.tx)) found = found.outer;
  return found ? innermost(found.tx!) : db;
}

export async function enclose<T>(db: object, tx: object, work: () => Promise<T>): Promise<T> {
  if (db === tx) return work();
  const own: Enclosing = { db, tx, outer: enclosing.getStore() };
  try {
    return await enclosing.run(own, work);
  } finally {
    own.tx = undefined;
  }
}
