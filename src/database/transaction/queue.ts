import { setImmediate } from 'node:timers/promises';

/** Runs tasks one at a time, in the order they came. */
export class Queue {
  /** How many tasks it has been given, which tells whether anything happened between two moments. */
  received = 0;
  private pending = 0;
  private last: Promise<unknown> = Promise.resolve();

  get isIdle(): boolean {
    return this.pending === 0;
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
    while (!this.isIdle) {
      await this.last;
      await setImmediate();
    }
  }
}
