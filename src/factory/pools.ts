import { keysOf } from '../schema/keys.js';
import type { Column, ForeignKey, Row, SqlExpression, Table } from '../schema/model.js';
import { invalid } from '../support/arguments.js';
import { entry } from '../support/collections.js';
import type { Call } from './call.js';
import type { Draft } from './draft.js';
import { Pool } from './pool.js';

/**
 * Which rows a pool holds:
 * - `made`: the parents that this call made to share. `stored`: those, and the rows in the database.
 * - `earlier`: for a key to its own table, the rows before this one. `earlier and stored`: with the database's.
 */
export type Reach = 'made' | 'stored' | 'earlier' | 'earlier and stored';

/** A function that returns `existing({ where })` can ask for a new pool with every row. */
const MOST_FILTERED = 1000;

/** The parent pools of one call. */
export class Pools {
  private readonly byKey = new Map<ForeignKey, Partial<Record<Reach, Pool>>>();
  private readonly byColumns = new Map<string, Pool>();
  private readonly filtered = new Map<string, Pool>();
  private readonly filters = new WeakMap<SqlExpression, Map<ForeignKey, Pool>>();
  private readonly recycled = new WeakMap<readonly Row[], Map<ForeignKey, Pool>>();
  private readonly shared = new Map<Table, Draft[]>();
  /** The pools that take in a table's rows as they are written, and as they are made. */
  readonly afterWrite = new Map<Table, Pool[]>();
  readonly afterDraft = new Map<Table, Pool[]>();

  constructor(private readonly call: Call) {}

  of(key: ForeignKey, reach: Reach): Pool {
    const pool = this.byKey.get(key)?.[reach] ?? (entry(this.byKey, key, () => ({}))[reach] = this.open(key, reach));
    const shared = reach === 'made' || reach === 'stored' ? this.shared.get(key.target) : undefined;
    for (; shared && pool.synced < shared.length; pool.synced++) {
      const parent = shared[pool.synced]!;
      if (!(reach === 'stored' && parent.isWritten && !pool.beganEmpty)) pool.add(parent.keyFor(pool.columns), parent);
    }
    return pool;
  }

  where(key: ForeignKey, where: SqlExpression): Pool {
    return entry(
      entry(this.filters, where, () => new Map()),
      key,
      () => {
        const name = `${nameOf(key)} ${this.call.requireDatabase().fingerprint(where)}`;
        if (this.filtered.size > MOST_FILTERED) this.filtered.clear();
        return this.filtered.get(name) ?? this.load(key, where, (pool) => this.filtered.set(name, pool));
      },
    );
  }

  from(key: ForeignKey, rows: readonly Row[]): Pool {
    return entry(
      entry(this.recycled, rows, () => new Map()),
      key,
      () => {
        const pool = new Pool(key.targetColumns);
        for (const row of rows) pool.add(keyIn(row, pool.columns));
        if (pool.size === 0 && rows.length > 0)
          throw invalid(`The rows given to recycle(${key.target.id}) lack ${keysOf(pool.columns)}.`);
        pool.beganEmpty = false;
        return pool;
      },
    );
  }

  sharedCount(table: Table): number {
    return this.shared.get(table)?.length ?? 0;
  }

  share(parent: Draft): void {
    if (parent.isShared) return;
    parent.isShared = true;
    entry(this.shared, parent.table, () => []).push(parent);
  }

  private open(key: ForeignKey, reach: Reach): Pool {
    const name = `${nameOf(key)} ${reach}`;
    const keep = (pool: Pool): Pool => {
      this.byColumns.set(name, pool);
      if (reach !== 'made')
        entry(reach === 'stored' ? this.afterWrite : this.afterDraft, key.target, () => []).push(pool);
      return pool;
    };
    return (
      this.byColumns.get(name) ??
      (reach.endsWith('stored') ? this.load(key, undefined, keep) : keep(new Pool(key.targetColumns)))
    );
  }

  private load(key: ForeignKey, where: SqlExpression | undefined, keep: (pool: Pool) => unknown): never {
    return this.call.pause(async (database) => {
      const run = where ? undefined : await database.idRun(key.targetColumns);
      const pool = new Pool(key.targetColumns, run);
      for await (const page of run ? [] : database.scan(key.target, pool.columns, where)) {
        for (const row of page) pool.add(keyIn(row, pool.columns));
      }
      pool.beganEmpty = pool.size === 0;
      keep(pool);
    });
  }
}

const nameOf = (key: ForeignKey): string => JSON.stringify([key.target.id, keysOf(key.targetColumns)]);

const keyIn = (row: Row, columns: readonly Column[]): unknown[] => columns.map((column) => row[column.key]);
