import { AsyncLocalStorage } from 'node:async_hooks';
import { entry, processWide } from '../../support/collections.js';

interface Queue {
  last: Promise<unknown>;
  open: boolean;
}

/** A turn that is under way. Calls made from inside it queue here, and not behind it. */
interface Turn extends Queue {
  readonly client: object;
  readonly outer: Turn | undefined;
  isShared?: boolean;
}

const turns = processWide('turns', () => ({
  current: new AsyncLocalStorage<Turn>(),
  queues: new WeakMap<object, Queue>(),
}));

function currentTurn(client: object): Turn | undefined {
  let turn = turns.current.getStore();
  while (turn && !(turn.client === client && turn.open)) turn = turn.outer;
  return turn;
}

export function hasOwnTurn(client: object): boolean {
  const turn = currentTurn(client);
  return turn !== undefined && !turn.isShared;
}

/** Lets calls from anywhere into the current turn, such as a test's, which runs outside the hook that began it. */
export function shareTurn(client: object): () => void {
  const [turn, queue] = [currentTurn(client), turns.queues.get(client)];
  if (!turn || !queue) return () => {};
  turn.isShared = true;
  turns.queues.set(client, turn);
  return () => {
    turn.isShared = false;
    turns.queues.set(client, queue);
  };
}

/** One at a time on a connection: the savepoints of `Promise.all([a.create(tx), b.create(tx)])` must not interleave. */
export function takeTurn<T>(client: object, work: () => Promise<T>): Promise<T> {
  const queue = currentTurn(client) ?? entry(turns.queues, client, () => ({ last: Promise.resolve(), open: true }));
  const turn: Turn = { client, outer: turns.current.getStore(), last: Promise.resolve(), open: true };
  const result = queue.last.then(() => turns.current.run(turn, work));
  const close = (): void => void (turn.open = false);
  queue.last = result.then(close, close);
  return result;
}
