// Calls that join no transaction of furrow's, on a connection that they must share: a single client, or a transaction
// that the application opened. Their savepoints must not interleave, as in `Promise.all([a.create(tx), b.create(tx)])`.
import { clearTimeout, setTimeout } from 'node:timers';
import type { Internal } from '../../schema/internals.js';
import { entry, processWide } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import { isToken, type Lexicon, tokenize, tokensOf } from '../../support/sql-tokens.js';
import { DEFAULT_LOCK_TIMEOUT } from '../adapter.js';
import type { Connection, Gate } from '../connection/connection.js';
import { interceptedMethods, override } from './interception.js';
import { Queue } from './queue.js';
import { ambient } from './transaction.js';

/** Whether it ends a transaction, or a savepoint other than furrow's own. */
function isApplicationsEnding(text: string, lexicon: Lexicon): boolean {
  const first = tokensOf(text, lexicon).next().value;
  if (!['commit', 'rollback', 'release'].some((verb) => isToken(first, verb))) return false;
  return !/^furrow_\d+$/.test(tokenize(text, lexicon).at(-1)!.value);
}

class ConnectionQueue {
  readonly queue = new Queue();
  /** How many sandboxes hold the connection or wait for it. */
  sandboxes = 0;
  private stopHolding: (() => void)[] = [];

  /** A test may be waiting for this very call, which came from outside its `withRollback`. */
  runAfterSandbox<T>(task: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      let hasGivenUp = false;
      const timer = setTimeout(() => {
        hasGivenUp = true;
        const message =
          "Gave up waiting for withRollback, which holds the database's one connection. To be part of it, use the tx that it gives.";
        reject(new FurrowError('LOCK_TIMEOUT', message));
      }, DEFAULT_LOCK_TIMEOUT);
      void this.queue.run(async () => {
        clearTimeout(timer);
        if (!hasGivenUp) await task().then(resolve, reject);
      });
    });
  }

  /**
   * Makes the application's COMMIT or ROLLBACK wait for running calls, which would otherwise finish outside the
   * transaction.
   */
  private holdEnd({ db, driver, client, dialect }: Connection): void {
    if (this.stopHolding.length > 0 || db.resultKind === 'sync') return;
    const afterCalls = (send: () => unknown): unknown =>
      // A savepoint that is ended from a running call's own hook must not wait, or it would wait for itself.
      ambient.getStore()?.state === 'open' ? send() : this.queue.drain().then(send);
    const hold = (text: string, send: () => unknown): unknown =>
      isApplicationsEnding(text, dialect.lexicon) ? afterCalls(send) : send();
    this.stopHolding = interceptedMethods(db, hold).map(([name, method]) => override(db.session, name, method));
    for (const name of driver === 'libsql' ? ['commit', 'rollback'] : []) {
      const end = client[name].bind(client);
      this.stopHolding.push(override(client, name, () => afterCalls(end)));
    }
    void this.stopHoldingWhenDrained();
  }

  private async stopHoldingWhenDrained(): Promise<void> {
    do await this.queue.drain();
    while (!this.queue.isDrained);
    for (const stop of this.stopHolding.splice(0)) stop();
  }

  expect(connection: Connection, ready: Promise<unknown>): Promise<void> {
    const waiting = this.queue.expect(ready);
    if (connection.isDrizzleTransaction) this.holdEnd(connection);
    return waiting;
  }

  async runInApplicationTransaction<T>(connection: Connection, task: () => Promise<T>): Promise<T> {
    const result = this.queue.run(task);
    this.holdEnd(connection);
    try {
      return await result;
    } catch (error) {
      // postgres.js and PGlite end the transaction without notice, as soon as this failure reaches `Promise.all`.
      await this.queue.flush();
      throw error;
    }
  }
}

const queues = processWide('connection-queues', () => new WeakMap<Internal, ConnectionQueue>());

const queueOf = ({ client }: Connection): ConnectionQueue => entry(queues, client, () => new ConnectionQueue());

/** Undefined for a pool, where each transaction gets a connection of its own. */
export function gateOf(connection: Connection): Gate | undefined {
  if (connection.isPool) return undefined;
  const shared = queueOf(connection);
  return {
    hasWaiting: () => shared.queue.hasWaiting,
    expect: (ready) => shared.expect(connection, ready),
    run(task) {
      if (shared.sandboxes > 0) return shared.runAfterSandbox(task);
      return connection.isDrizzleTransaction
        ? shared.runInApplicationTransaction(connection, task)
        : shared.queue.run(task);
    },
  };
}

/** Sandboxes wait for each other for as long as it takes. */
export function sandboxGateOf(connection: Connection): Gate | undefined {
  if (connection.isPool) return undefined;
  const shared = queueOf(connection);
  return {
    hasWaiting: () => false,
    expect: (ready) => shared.expect(connection, ready),
    run(task) {
      shared.sandboxes++;
      return shared.queue.run(() => task().finally(() => shared.sandboxes--));
    },
  };
}
