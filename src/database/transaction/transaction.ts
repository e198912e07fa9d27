import { AsyncLocalStorage } from 'node:async_hooks';
import { processWide } from '../../support/collections.js';
import { FurrowError, hasCode, messageOf } from '../../support/errors.js';
import type { DrizzleDatabase, Gate, OpenWrite } from '../connection/connection.js';
import { ENDED_FROM_INSIDE } from '../connection/failures.js';
import type { CreatedRows } from '../created-rows.js';
import { Queue } from './queue.js';

/** The innermost transaction around the running code. */
export const ambient = processWide('transaction', () => new AsyncLocalStorage<Transaction>());

export interface TransactionSetting {
  /** The Drizzle database that it was opened on, and the one that its statements go through. */
  readonly source: DrizzleDatabase;
  readonly db: DrizzleDatabase;
  /** The transaction of furrow's that it is a savepoint in. */
  readonly parent: Transaction | undefined;
  /** The gate that it waited at, if it shares a connection. */
  readonly gate: Gate | undefined;
  readonly endsInCommit: boolean;
  /** Whether it stands in for the database during a test. */
  readonly isSandbox: boolean;
  readonly createdRows?: CreatedRows | undefined;
  /**
   * How many milliseconds its code may wait for a query that is blocked by this transaction. Undefined for no limit.
   */
  readonly stuckTimeout: number | undefined;
  /** False once the database is known to have left it, as SQLite does on `RAISE(ROLLBACK)`. */
  isActive(): boolean;
}

/**
 * The lifetime of one transaction or savepoint. Its statements and savepoints share one queue, so that rolling back one
 * cannot undo another. It commits only once that queue is empty, and refuses everything after it has ended.
 */
export class Transaction implements Gate {
  readonly queue = new Queue();
  /** The transaction around the code that opened it, on whichever connection. */
  readonly enclosing = ambient.getStore();
  readonly root: Transaction;
  readonly depth: number;
  state: 'open' | 'kept' | 'undone' = 'open';
  openWrite: OpenWrite | undefined;
  /** What the user's code is given as `db`, once it has asked. */
  userDb: DrizzleDatabase | undefined;
  /** How many waits for the user's code have begun in it, and how many have not ended. */
  readonly userWaits = { begun: 0, open: 0 };
  isWatched = false;
  private failure: unknown;
  /** An open write fails with the next statement, whose sender might catch the error and go on. So it is kept here. */
  private writeFailure: unknown;
  private child: Transaction | undefined;
  private interrupt: (error: unknown) => void = () => {};
  private readonly undos: (() => void)[] = [];
  private readonly cleanUps: (() => void)[] = [];

  constructor(readonly setting: TransactionSetting) {
    this.root = setting.parent?.root ?? this;
    this.depth = setting.parent ? setting.parent.depth + 1 : 0;
  }

  get endsInCommit(): boolean {
    return this.setting.endsInCommit;
  }

  run<T>(task: () => Promise<T>): Promise<T> {
    return this.queue.run(async () => {
      if (this.openWrite) await this.endWrite();
      this.assertOpen();
      return task();
    });
  }

  hasWaiting(): boolean {
    return this.queue.hasWaiting || (this.setting.gate?.hasWaiting() ?? false);
  }

  expect(ready: Promise<unknown>): Promise<void> {
    return this.queue.expect(ready);
  }

  assertOpen(): void {
    if (this.state !== 'open') throw this.refusal();
    if (!this.setting.isActive()) throw new FurrowError('TRANSACTION_ENDED', ENDED_FROM_INSIDE);
  }

  refusal(): FurrowError {
    const { failure: cause } = this;
    const ending = cause === undefined ? 'has ended' : `was rolled back (${messageOf(cause).replace(/\.$/, '')})`;
    return new FurrowError(
      'TRANSACTION_ENDED',
      `This call belongs to a transaction that ${ending}, so it wrote nothing. Await every call before the seeder, hook or test returns.`,
      { cause },
    );
  }

  onEnd(cleanUp: () => void): void {
    this.cleanUps.push(cleanUp);
  }

  /** Calls `undo` if this transaction is rolled back, or later an enclosing one. */
  onUndo(undo: () => void): void {
    if (this.state === 'undone') undo();
    else this.undos.push(undo);
  }

  /** Call after a savepoint's release. From then on, its rows commit or roll back with the enclosing transaction. */
  handOver(): void {
    for (const undo of this.undos.splice(0)) this.setting.parent?.onUndo(undo);
  }

  /** Runs `work` and all that it queues. When this settles, nothing is under way on the connection. */
  async perform<T>(work: () => Promise<T>): Promise<T> {
    const { parent } = this.setting;
    if (parent?.state === 'undone') throw parent.refusal();
    if (parent) parent.child = this;
    try {
      return await new Promise<T>((resolve, reject) => {
        this.interrupt = reject;
        ambient.run(this, () => this.complete(work)).then(resolve, reject);
      });
    } catch (thrown) {
      const error = hasCode(thrown, 'TRANSACTION_ENDED') ? (this.writeFailure ?? thrown) : thrown;
      this.abort(error);
      await this.queue.flush();
      await this.endWrite().catch(() => {});
      throw error;
    } finally {
      if (parent) parent.child = undefined;
      for (const cleanUp of this.cleanUps.splice(0)) cleanUp();
    }
  }

  /** Fails the transaction now. User code that is still waiting for something finds it ended when it resumes. */
  abort(error: unknown): void {
    if (this.state === 'undone') return;
    this.state = 'undone';
    this.failure = error;
    for (const undo of this.undos.splice(0)) undo();
    this.child?.abort(this.refusal());
    this.interrupt(error);
  }

  private async complete<T>(work: () => Promise<T>): Promise<T> {
    const result = await work();
    do {
      if (this.openWrite) await this.run(async () => {});
      await this.queue.drain();
    } while (!this.queue.isDrained);
    this.assertOpen();
    if (this.writeFailure) throw this.writeFailure;
    this.state = 'kept';
    return result;
  }

  private async endWrite(): Promise<void> {
    const { openWrite } = this;
    this.openWrite = undefined;
    await openWrite?.end().catch((error: unknown) => {
      throw (this.writeFailure = error);
    });
  }
}
