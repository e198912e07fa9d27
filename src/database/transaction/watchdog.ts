// The user's code may wait for a query that it sent on another connection, while that waits for this transaction. The
// database sees no deadlock, because half of it is in JavaScript.
import { clearInterval, setInterval } from 'node:timers';
import { FurrowError } from '../../support/errors.js';
import { OWN_LOCK_ADVICE } from '../connection/failures.js';
import type { Transaction } from './transaction.js';

/** Counting ticks, and not time, leaves out the time in which the user's code computes. */
const TICKS = 5;

/** Tells who is waiting for a transaction. */
export interface Waiters {
  list(): Promise<string[]>;
  close(): void;
}

/** Aborts the transaction if it is idle for `patience` milliseconds, with one and the same query waiting for it. */
export function abortIfStuck(transaction: Transaction, waiters: Waiters, patience: number): void {
  const { queue } = transaction;
  let seen = queue.received;
  let ticksByWaiter = new Map<string, number>();

  const tick = async (): Promise<void> => {
    const isQuiet = queue.isIdle && queue.received === seen;
    const listing = isQuiet ? transaction.run(() => waiters.list()) : [];
    seen = queue.received;
    ticksByWaiter = new Map((await listing).map((waiter) => [waiter, (ticksByWaiter.get(waiter) ?? 0) + 1]));
    const [stuck] = [...ticksByWaiter].find(([, ticks]) => ticks >= TICKS) ?? [];
    if (stuck === undefined || transaction.state !== 'open') return;
    const message = `It has sent nothing for ${patience} ms, while ${stuck} waits for its transaction. ${OWN_LOCK_ADVICE}`;
    transaction.abort(new FurrowError('LOCK_TIMEOUT', message));
  };
  // If the connection is broken, its next statement says so.
  const timer = setInterval(() => void tick().catch(() => {}), patience / TICKS);
  transaction.onEnd(() => {
    clearInterval(timer);
    waiters.close();
  });
}
