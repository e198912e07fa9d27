import type { Internal } from '../schema/internals.js';
import { isInCatalog } from '../schema/keys.js';
import type { Check, Column, Row, Table, ViewName } from '../schema/model.js';
import { entry, processWide } from '../support/collections.js';
import { hasCode } from '../support/errors.js';
import {
  DEFAULT_LOCK_TIMEOUT,
  type TransactionOptions,
  type WipeRequest,
  type WipeResult,
  type Writer,
  type WriterOptions,
} from './adapter.js';
import { Connection, type DrizzleDatabase } from './connection/connection.js';
import { behindView } from './created-rows.js';
import { Findings } from './findings.js';
import { postgres } from './postgres/adapter.js';
import { CatalogQueries } from './queries/catalog-queries.js';
import { deleteStatements } from './queries/deleting.js';
import { judge } from './queries/matching.js';
import type { KeyedRows } from './queries/reading.js';
import { sqlite } from './sqlite/adapter.js';
import { gateOf, sandboxGateOf } from './transaction/connection-queue.js';
import { isSameDatabase, setOwner, transactionFor } from './transaction/joining.js';
import { alwaysUndone } from './transaction/savepoint.js';
import { ambient, Transaction } from './transaction/transaction.js';
import { createUserDb } from './transaction/user-db.js';
import { abortIfStuck } from './transaction/watchdog.js';

const ADAPTERS = [postgres, sqlite];

const findingsByOperation = processWide('findings', () => new WeakMap<object, Findings>());

interface Opening extends TransactionOptions {
  readonly isAlwaysUndone?: boolean;
  readonly isSandbox?: boolean;
  readonly needsNoSavepoint?: boolean;
  /** Whether its rows are shared between tests, so that `withCleanup` leaves them. */
  readonly keepsItsRows?: boolean;
  /**
   * Turns the watchdog off. For application code inside a sandbox, which may wait for others as it would in production.
   */
  readonly isUnwatched?: boolean;
}

/** All that the layers above ask of a Drizzle database or transaction. */
export class Database extends CatalogQueries {
  private constructor(
    connection: Connection,
    /** The furrow transaction that this database is inside, if any. */
    private readonly current?: Transaction,
    /** Where factories note their rows, under `withCleanup`. */
    readonly createdRows = current?.setting.createdRows,
  ) {
    super(
      connection,
      ADAPTERS.find(({ dialect }) => dialect === connection.dialect)!,
    );
  }

  static of(given: DrizzleDatabase): Database {
    const { db: plain = given, rows } = behindView(given) ?? {};
    // Behind `withReplicas`, reads would go to a replica that lags.
    const direct = new Connection((plain as Internal)?.$primary ?? plain);
    const { db } = direct;
    const joined = transactionFor(db);
    if (!joined) return new Database(new Connection(db, gateOf(direct)), undefined, rows);
    const connection = new Connection(isSameDatabase(db, joined.setting.db) ? joined.setting.db : db, joined);
    return new Database(connection, joined, rows);
  }

  /** What hooks, seeders and tests are given. */
  get db(): DrizzleDatabase {
    const { current } = this;
    if (!current) return this.connection.db;
    this.findings!.forgetForGood();
    if (current.userDb) return current.userDb;
    const { stuckTimeout } = current.setting;
    this.watch(current);
    return (current.userDb = createUserDb(current, {
      isolate: (db, send) => Database.of(db).statement(send),
      nest: (db, work) =>
        Database.of(db).open((inner) => inner.awaitUserCode(work(inner.db)), {
          isUnwatched: stuckTimeout === undefined,
        }),
      prepare: async (transaction, text) => {
        this.catalogCache.noteStatement(text);
        await this.adapter.beforeUserStatement?.(transaction, text);
      },
    }));
  }

  private watch(transaction: Transaction): void {
    const { stuckTimeout } = transaction.setting;
    if (transaction.isWatched || stuckTimeout === undefined || transaction.state !== 'open') return;
    transaction.isWatched = true;
    abortIfStuck(transaction, this.adapter.waitersFor(transaction), stuckTimeout);
  }

  /** Waits for a promise of the user's. If that seems to wait for this very transaction, the transaction fails. */
  async awaitUserCode<T>(promise: Promise<T>): Promise<T> {
    const { current } = this;
    if (!current) return promise;
    this.watch(current);
    this.findings!.forgetForGood();
    current.userWaits.begun++;
    current.userWaits.open++;
    try {
      return await promise;
    } finally {
      current.userWaits.open--;
    }
  }

  /** Waits for the promises outside the queue, since they may need the connection. A call must follow at once. */
  async awaitBeforeCall(promises: readonly Promise<unknown>[]): Promise<void> {
    const ready = Promise.allSettled(promises);
    await (this.connection.gate?.expect(ready) ?? ready);
  }

  /** Calls `undo` if what has been written so far is rolled back by a transaction or savepoint of furrow's. */
  onUndo(undo: () => void): void {
    this.current?.onUndo(undo);
  }

  /** Gives the field of a report that names the views which could not be refreshed, if there are any. */
  async refreshViews(views: readonly ViewName[]): Promise<{ staleViews?: Record<string, string> }> {
    const staleViews = views.length > 0 ? await this.adapter.refreshViews?.(this.connection, views) : undefined;
    return staleViews && Object.keys(staleViews).length > 0 ? { staleViews } : {};
  }

  async checkDeferred(constraints?: readonly string[]): Promise<void> {
    if (constraints?.length !== 0) await this.adapter.checkDeferred?.(this.connection, constraints);
  }

  async fireDeferred(constraints: readonly string[]): Promise<void> {
    if (constraints.length > 0) await this.adapter.fireDeferred?.(this.connection, constraints);
  }

  get isInTransaction(): boolean {
    return this.adapter.isInTransaction(this.connection);
  }

  /** An identity shared by all the work of one furrow call or run, even inside a test's transaction. */
  get operation(): object | undefined {
    let outermost = this.current;
    while (outermost?.setting.parent?.setting.isSandbox === false) outermost = outermost.setting.parent;
    return outermost;
  }

  protected override get findings(): Findings | undefined {
    const { operation } = this;
    return operation && entry(findingsByOperation, operation, () => new Findings());
  }

  /** For tables that were just found empty. It needs a transaction. */
  noteEmpty(tables: readonly Table[]): void {
    const known = this.findings!;
    known.noteEmpty(tables);
    this.onUndo(() => known.forget());
  }

  /** An identity shared by all calls in the current transaction. Undefined if that was begun with plain SQL. */
  get transactionKey(): object | undefined {
    return this.current ?? (this.connection.isDrizzleTransaction ? this.connection.db : undefined);
  }

  /** Opens a transaction, or a savepoint if a transaction is open already. */
  transaction<T>(work: (inner: Database) => Promise<T>, options: Opening = {}): Promise<T> {
    return this.open(work, options);
  }

  /**
   * Like `transaction`, but with no savepoint, which saves two round trips. Use it only where a failure ends the caller
   * too.
   */
  step<T>(work: (inner: Database) => Promise<T>): Promise<T> {
    return this.open(work, { needsNoSavepoint: this.current !== undefined });
  }

  /**
   * For a single statement, which is atomic without a transaction. If it fails, the caller's transaction stays usable.
   */
  statement<T>(work: (inner: Database) => Promise<T>, options: TransactionOptions = {}): Promise<T> {
    const { adapter, connection } = this;
    if (adapter.isHarmedByFailure(connection)) return this.transaction(work, options);
    return this.inTurn((own) => work(new Database(own, undefined, this.createdRows)));
  }

  /** A transaction that is always undone. */
  undone<T>(work: (inner: Database) => Promise<T>, options: Opening = {}): Promise<T> {
    const finish = async (inner: Database): Promise<T> => {
      const result = await work(inner);
      await inner.current!.queue.drain();
      return result;
    };
    return alwaysUndone((undone) => this.open((inner) => undone(finish(inner)), { ...options, isAlwaysUndone: true }));
  }

  /**
   * A transaction that is always rolled back, but behaves like a plain database: a failed statement does not affect
   * later ones. With `takesOver`, every call on a single connection joins it, as a test's calls do when a hook began
   * it.
   */
  sandbox<T>(work: (db: DrizzleDatabase) => Promise<T>, { takesOver = false } = {}): Promise<T> {
    const { db, client, isPool } = this.connection;
    const database = this.current ? this : new Database(new Connection(db, sandboxGateOf(this.connection)));
    const start = ({ db: userDb, current }: Database): Promise<T> => {
      if (takesOver && !isPool && !this.current) {
        setOwner(client, current);
        current!.onEnd(() => setOwner(client, undefined));
      }
      return work(userDb);
    };
    return database.undone(start, { isSandbox: true, isUnwatched: true });
  }

  private inTurn<T>(work: (own: Connection) => Promise<T>): Promise<T> {
    const { connection, createdRows } = this;
    return createdRows ? createdRows.during(() => connection.exclusively(work)) : connection.exclusively(work);
  }

  private open<T>(work: (inner: Database) => Promise<T>, options: Opening): Promise<T> {
    const { adapter, connection, current: parent } = this;
    const { isSandbox = false, isUnwatched, lockTimeout = 0 } = options;
    const stuckTimeout = isUnwatched
      ? undefined
      : Math.max(lockTimeout, parent?.setting.stuckTimeout ?? 0, DEFAULT_LOCK_TIMEOUT);
    let transaction: Transaction | undefined;
    const perform = (inner: Connection, isSavepoint: boolean): Promise<T> => {
      const isActive = (): boolean => adapter.isActive(inner);
      transaction = new Transaction({
        source: connection.db,
        db: inner.db,
        parent,
        gate: connection.gate,
        endsInCommit: !isSavepoint && !options.isAlwaysUndone,
        isSandbox,
        createdRows: options.keepsItsRows ? undefined : this.createdRows,
        stuckTimeout,
        isActive,
      });
      const database = new Database(new Connection(inner.db, transaction), transaction);
      const catalog = parent ? undefined : this.catalogCache.last;
      return transaction.perform(() => {
        const preparing = catalog && adapter.prepareFor?.(database.connection, catalog);
        return preparing ? preparing.then(() => work(database)) : work(database);
      });
    };
    // A run inside another, on a second connection, would wait for ever for the lock of the first.
    const isInsideAnother = options.lock && ambient.getStore()?.state === 'open';
    const bounded = isInsideAnother
      ? { ...options, lockTimeout: options.lockTimeout ?? DEFAULT_LOCK_TIMEOUT }
      : options;
    return this.inTurn(async (own) => {
      const isSavepoint = adapter.isInTransaction(own);
      try {
        const settings = { isInApplications: isSavepoint && !parent, ...bounded };
        const result = await (options.needsNoSavepoint
          ? perform(own, true)
          : adapter.transaction(own, (inner) => perform(inner, isSavepoint), settings));
        transaction!.handOver();
        return result;
      } catch (error) {
        // COMMIT failed, or the driver gave the transaction up with its connection.
        transaction?.abort(error);
        throw error;
      }
    });
  }

  writer(options: WriterOptions): Writer {
    const writer = this.adapter.writer(this.connection, options);
    return this.findings?.follow(writer) ?? writer;
  }

  /** Empties the tables and restarts their ids, inside the caller's transaction. */
  wipe(request: WipeRequest): Promise<WipeResult> {
    return this.step(({ connection }) => this.adapter.wipe(connection, request));
  }

  /** Deletes these rows, whatever keys they have among them. It needs a transaction. */
  deleteTogether(rows: readonly KeyedRows[]): Promise<void> {
    const { adapter, connection } = this;
    return adapter.deleteTogether(
      connection,
      rows.flatMap((some) => deleteStatements(connection, some)),
      rows.some(({ columns }) => columns[0]!.table.behaviour.distribution),
    );
  }

  async exists(table: Table): Promise<boolean> {
    if (isInCatalog(table)) return true;
    try {
      await this.statement((inner) => inner.hasRows(table));
      return true;
    } catch (error) {
      if (hasCode(error, 'NOT_MIGRATED')) return false;
      throw error;
    }
  }

  judge(
    check: Check,
    columns: readonly Column[],
    rows: readonly Row[],
    mayBeNull: (row: Row) => boolean,
  ): Promise<number[]> {
    return this.statement(({ connection }) => judge(connection, check, columns, rows, mayBeNull));
  }

  /** A number that no other open transaction has, from 0. */
  takeLane(): Promise<number> {
    return this.adapter.takeLane(this.connection);
  }

  /** For the start of a run, so that `syncSequences` can tell the rows that it adds from those that it only changes. */
  async noteStoredIds(tables: readonly Table[], withRows: readonly Table[]): Promise<void> {
    await this.adapter.noteStoredIds?.(this.connection, tables, withRows);
  }

  syncSequences(tables: readonly Table[]): Promise<void> {
    return this.adapter.syncSequences(this.connection, tables);
  }

  /** Undefined for an in-memory database. */
  name(): Promise<string | undefined> {
    return this.adapter.name(this.connection);
  }

  isProtected(): Promise<boolean> {
    return this.adapter.isProtected(this.connection);
  }

  setProtected(on: boolean): Promise<void> {
    return this.statement(({ connection }) => this.adapter.setProtected(connection, on));
  }
}
