import { setImmediate } from 'node:timers/promises';

/** Runs tasks one at a time, in the order they came. */
export class Queue {
  /** How many tasks it has been given, which tells whether anything happened between two moments. */
  received = 0;
  private pending = 0;
  private readonly expected = new Set<Promise<unknown>>();
  private last: Promise<unknown> = Promise.resolve();

  get isIdle(): boolean {
    return this.pending === 0;
  }

  /** Whether a task waits behind the one that is running. */
  get hasWaiting(): boolean {
    return this.pending > 1;
  }

  /** Idle, and expecting nothing. */
  get isDrained(): boolean {
    return this.isIdle && this.expected.size === 0;
  }

  /** A task will come once `ready` has resolved. That holds up no other task, but `drain` waits for it. */
  async expect(ready: Promise<unknown>): Promise<void> {
    this.expected.add(ready);
    await ready;
    // The task arrives a few microtasks later.
    void setImmediate().then(() => this.expected.delete(ready));
  }

  run<T>(task: () => Promise<T>): Promise<T> {
    this.received++;
    this.pending++;
    const result = this.last.then(task);
    const finish = (): void => void this.pending--;
    this.last = result.then(finish, finish);
    return result;
  }

  /** Waits for the tasks that it holds now. */
  async flush(): Promise<void> {
    await this.last;
  }

  /** Also waits for the tasks that those lead to, as in `a.create(db).then(() => b.create(db))`. */
  async drain(): Promise<void> {
    while (!this.isDrained) {
      await Promise.all([this.last, ...this.expected]);
      await setImmediate();
    }
  }
}
