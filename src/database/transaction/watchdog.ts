// The user's code may wait for a query that it sent on another connection, while that waits for this transaction. The
// database sees no deadlock, because half of it is in JavaScript. Or it waits for a call that is queued behind its own.
import { clearInterval, setInterval } from 'node:timers';
import { FurrowError } from '../../support/errors.js';
import { OWN_LOCK_ADVICE } from '../connection/failures.js';
import type { Transaction } from './transaction.js';

/** Counting ticks, and not time, leaves out the time in which the user's code computes. */
const TICKS = 5;

/** `Promise.all` queues calls behind any slow hook, which looks just like a stuck one. So a queue gets far longer. */
const QUEUE_TICKS = 12 * TICKS;

/** Tells who is waiting for a transaction. */
export interface Waiters {
  list(): Promise<string[]>;
  close(): void;
}

const QUEUED = 'a call or query that was started outside it';

const QUEUE_ADVICE =
  'If a hook or a layer function awaits a promise that uses the database, await that promise before the call. ' +
  'If the hook is only slow, start the calls one after another.';

const limitFor = (waiter: string): number => (waiter === QUEUED ? QUEUE_TICKS : TICKS);

/** Aborts the transaction if it is idle for `patience` milliseconds, with one and the same query waiting for it. */
export function abortIfStuck(transaction: Transaction, waiters: Waiters | undefined, patience: number): void {
  const { queue, userWaits, setting } = transaction;
  const activity = (): number => queue.received + userWaits.begun;
  let seen = activity();
  let ticksByWaiter = new Map<string, number>();

  const listWaiters = async (): Promise<string[]> => {
    const queued = userWaits.open > 0 && setting.gate?.hasWaiting() ? [QUEUED] : [];
    return [...(waiters ? await transaction.run(() => waiters.list()) : []), ...queued];
  };
  const tick = async (): Promise<void> => {
    const listing = queue.isIdle && activity() === seen ? listWaiters() : [];
    seen = activity();
    ticksByWaiter = new Map((await listing).map((waiter) => [waiter, (ticksByWaiter.get(waiter) ?? 0) + 1]));
    const [stuck] = [...ticksByWaiter].find(([waiter, ticks]) => ticks >= limitFor(waiter)) ?? [];
    if (stuck === undefined || transaction.state !== 'open') return;
    const advice = stuck === QUEUED ? QUEUE_ADVICE : OWN_LOCK_ADVICE;
    const silence = (patience * limitFor(stuck)) / TICKS;
    const message = `It has sent nothing for ${silence} ms, while ${stuck} waits for its transaction. ${advice}`;
    transaction.abort(new FurrowError('LOCK_TIMEOUT', message));
  };
  // If the connection is broken, its next statement says so.
  const timer = setInterval(() => void tick().catch(() => {}), patience / TICKS);
  transaction.onEnd(() => {
    clearInterval(timer);
    waiters?.close();
  });
}
