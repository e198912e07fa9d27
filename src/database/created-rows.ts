// The rows that factories have made through one view of a database, so that they can be deleted again.
import { setImmediate } from 'node:timers/promises';
import type { Internal } from '../schema/internals.js';
import type { Column, Row, Table } from '../schema/model.js';
import { processWide } from '../support/collections.js';
import { FurrowError } from '../support/errors.js';
import { isPromise } from '../support/promises.js';
import { orUndo } from '../support/undo.js';
import type { DrizzleDatabase } from './connection/connection.js';

export interface CreatedRow {
  readonly table: Table;
  /** As it was stored. */
  readonly values: Row;
  /** The columns whose values furrow drew, and those that were left to their defaults. */
  readonly inferred: readonly Column[];
  readonly defaulted: readonly Column[];
}

export class CreatedRows {
  private readonly rows = new Set<CreatedRow>();
  private readonly calls = new Set<Promise<unknown>>();
  private isClosed = false;

  /** A user's transaction has its own `CreatedRows`. Its rows are also added to `outer`. */
  constructor(private readonly outer?: CreatedRows) {}

  add(rows: Iterable<CreatedRow>): void {
    for (const row of rows) this.rows.add(row);
    this.outer?.add(rows);
  }

  /** Forgets rows that were rolled back, since their ids may be given to other rows. Default: all. */
  drop(rows: readonly CreatedRow[] = [...this.rows]): void {
    for (const row of rows) this.rows.delete(row);
    this.outer?.drop(rows);
  }

  /** Runs a call that may add rows, unless it is too late to delete them. */
  async during<T>(call: () => Promise<T>): Promise<T> {
    if (this.outer) return this.outer.during(call);
    if (this.isClosed)
      throw new FurrowError(
        'TRANSACTION_ENDED',
        'This db has been cleaned up, so the call wrote nothing. Await every call before the test returns.',
      );
    const running = call();
    this.calls.add(running);
    return running.finally(() => this.calls.delete(running));
  }

  /** Waits for the calls that are still running, as some are when one call in a `Promise.all` has failed. */
  async close(): Promise<CreatedRow[]> {
    do {
      await Promise.allSettled(this.calls);
      await setImmediate();
    } while (this.calls.size > 0);
    this.isClosed = true;
    return [...this.rows];
  }
}

const views = processWide('recording-views', () => new WeakMap<object, { db: DrizzleDatabase; rows: CreatedRows }>());

/** What is behind a `db` from `recordingView`. Undefined for any other. */
export const behindView = (view: DrizzleDatabase): { db: DrizzleDatabase; rows: CreatedRows } | undefined =>
  views.get(view);

/** The same database, but factories note in `rows` what they make through it, or through its transactions. */
export function recordingView<TDb extends DrizzleDatabase>(given: TDb, rows: CreatedRows): TDb {
  const db: Internal = behindView(given)?.db ?? given;
  const view: Internal = Object.create(db);
  view.transaction = (work: (tx: DrizzleDatabase) => unknown, config: unknown): unknown => {
    const own = new CreatedRows(rows);
    const result: unknown = db.transaction((tx: DrizzleDatabase) => work(recordingView(tx, own)), config);
    if (!isPromise(result)) return result;
    return rows.during(() =>
      orUndo(
        async () => result,
        async () => own.drop(),
      ),
    );
  };
  views.set(view, { db, rows });
  return view;
}
