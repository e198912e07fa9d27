// Detects user code that waits for a query on another connection, while that query waits for this transaction. The
// database sees no deadlock, because half of it is in JavaScript. The code may also wait for a call that is queued
// behind its own.
import { clearInterval, setInterval } from 'node:timers';
import { FurrowError } from '../../support/errors.js';
import { OWN_LOCK_ADVICE } from '../connection/failures.js';
import type { Transaction } from './transaction.js';

/** Counting ticks, and not time, leaves out the time in which the user's code computes. */
const TICKS = 5;

/** A query that waits for a transaction. */
export interface Waiter {
  readonly name: string;
  /** `own` if the transaction's code sent it, and `other` if nothing shows that. `queued` waits behind it in furrow. */
  readonly kind: 'own' | 'other' | 'queued';
}

/** Tells who is waiting for a transaction. */
export interface Waiters {
  list(): Promise<Waiter[]>;
  close(): void;
}

const QUEUED: Waiter = { name: 'a call or query that was started outside it', kind: 'queued' };

const LIMITS: Record<Waiter['kind'], { ticks: number; advice: string }> = {
  own: { ticks: TICKS, advice: OWN_LOCK_ADVICE },
  // `Promise.all` queues calls behind any slow hook, which looks just like a stuck one.
  queued: {
    ticks: 12 * TICKS,
    advice:
      'If a hook or a layer function awaits a promise that uses the database, await that promise before the call. ' +
      'If the hook is only slow, start the calls one after another.',
  },
  // The code may be waiting for a server that sent the query. The application must not stay locked out for ever.
  other: {
    ticks: 120 * TICKS,
    advice:
      'If your code waits for an application that uses this database, call that after the run. ' +
      "If the code is only slow, raise reset's lockTimeout, or do the slow work before the run.",
  },
};

const keyOf = ({ kind, name }: Waiter): string => `${kind} ${name}`;

/** Aborts the transaction if it is idle for `stuckTimeout` milliseconds, while a query of its own code waits for it. */
export function abortIfStuck(transaction: Transaction, waiters: Waiters | undefined, stuckTimeout: number): void {
  const { queue, userWaits, setting } = transaction;
  const activity = (): number => queue.received + userWaits.begun;
  let seen = activity();
  let ticksByWaiter = new Map<string, number>();

  const listWaiters = async (): Promise<Waiter[]> => {
    const queued = userWaits.open > 0 && setting.gate?.hasWaiting() ? [QUEUED] : [];
    return [...(waiters ? await transaction.run(() => waiters.list()) : []), ...queued];
  };
  const tick = async (): Promise<void> => {
    const listing = queue.isIdle && activity() === seen ? listWaiters() : [];
    seen = activity();
    const waiting = await listing;
    ticksByWaiter = new Map(waiting.map((waiter) => [keyOf(waiter), (ticksByWaiter.get(keyOf(waiter)) ?? 0) + 1]));
    const stuck = waiting.find((waiter) => ticksByWaiter.get(keyOf(waiter))! >= LIMITS[waiter.kind].ticks);
    if (!stuck || transaction.state !== 'open') return;
    const { ticks, advice } = LIMITS[stuck.kind];
    const message = `It has sent nothing for ${(stuckTimeout * ticks) / TICKS} ms, while ${stuck.name} waits for its transaction. ${advice}`;
    transaction.abort(new FurrowError('LOCK_TIMEOUT', message));
  };
  // If the connection is broken, its next statement says so.
  const timer = setInterval(() => void tick().catch(() => {}), stuckTimeout / TICKS);
  transaction.onEnd(() => {
    clearInterval(timer);
    waiters?.close();
  });
}
