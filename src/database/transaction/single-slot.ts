import type { Internal } from '../../schema/internals.js';
import { override } from './interception.js';
import { ambient, type Transaction } from './transaction.js';
import type { Waiters } from './watchdog.js';

/**
 * For a client whose only connection the transaction holds. Any query that the transaction's code sends to that client
 * must wait.
 */
export function watchClientCalls(transaction: Transaction, client: Internal, methods: readonly string[]): Waiters {
  let isCalled = false;
  const restores = methods.map((name) => {
    const original = client[name];
    return override(client, name, (...args: unknown[]) => {
      isCalled ||= ambient.getStore()?.root === transaction.root;
      return original.apply(client, args);
    });
  });
  return {
    list: async () =>
      isCalled ? [{ name: "a query on the application's own db, which has no second connection,", kind: 'own' }] : [],
    close: () => restores.forEach((restore) => restore()),
  };
}
