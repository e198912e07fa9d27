import type { Selection } from '../../database/queries/reading.js';
import { isSelfReference } from '../../schema/keys.js';
import type { Column, ForeignKey, SqlExpression, Table } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import type { Scope } from '../../values/core/scope.js';
import type { Draft } from '../row/draft.js';
import { pause } from '../row/pause.js';
import { readPool } from './pool-reader.js';
import { Pool } from './pool.js';
import type { Store } from './store.js';

/**
 * Which rows a pool holds:
 * - `shared`: the parents that this call made to share. `stored`: those, and the rows in the database.
 * - `earlier`: for a key to its own table, the rows before this one. `earlier and stored`: with the database's.
 */
type Reach = 'shared' | 'stored' | 'earlier' | 'earlier and stored';

/** A function that returns `existing({ where })` can ask for a new pool with every row. */
const MOST_FILTERED = 1000;
/** A call that draws this many parents from a table, or looks up this many there, reads all of its keys. */
const MANY_DRAWS = 500;
const MANY_LOOKUPS = 20;
const LEAST_SAMPLE = 100;
const SAMPLE_PER_DRAW = 2;
/** Shared parents are remembered as rows up to here, and beyond that only by their keys. */
const MOST_KEPT_ROWS = 100;

/**
 * Whether the key may point at earlier rows of its batch. A parent made for a row cannot: it is written before the
 * batch.
 */
const pointsIntoBatch = (draft: Draft, key: ForeignKey): boolean =>
  isSelfReference(key) && draft.origin?.as !== 'parent';

/** What a call knows of one table as a source of parents. */
class Supply {
  readonly pools = new Map<string, { pool: Pool; reach: Reach }>();
  readonly filtered = new Map<string, Pool>();
  /** The shared parents that are still held as rows. */
  readonly shared = new Set<Draft>();
  sharedCount = 0;
  lookups = 0;
  /** Whether pools must hold all of the table's rows, and not a sample. */
  isWhole = false;

  with(...reaches: Reach[]): Pool[] {
    return [...this.pools.values()].filter(({ reach }) => reaches.includes(reach)).map(({ pool }) => pool);
  }
}

/** The parent pools of one call. Asking for one may pause. */
export class Pools {
  private readonly supplies = new Map<string, Supply>();
  private byKey = new Map<ForeignKey, Partial<Record<Reach, Pool>>>();
  private byCondition = new WeakMap<SqlExpression, Map<ForeignKey, Pool>>();
  private hasEarlier = false;

  /** `keepsRows` says whether every shared parent must stay at hand as a row, for `related`. */
  constructor(
    private readonly store: Store,
    private readonly scope: Scope,
    private readonly keepsRows: () => boolean,
  ) {}

  of(key: ForeignKey, reach: Reach): Pool {
    const pool = this.byKey.get(key)?.[reach] ?? (entry(this.byKey, key, () => ({}))[reach] = this.open(key, reach));
    return this.hasOutgrown(key, pool) ? this.of(key, reach) : pool;
  }

  where(key: ForeignKey, where: SqlExpression): Pool {
    const pool = entry(
      entry(this.byCondition, where, () => new Map()),
      key,
      () => this.filter(key, { where }),
    );
    return this.hasOutgrown(key, pool) ? this.where(key, where) : pool;
  }

  /** The stored rows, with those of this call that the key may point at. */
  stored(draft: Draft, key: ForeignKey): Pool {
    return this.of(key, pointsIntoBatch(draft, key) ? 'earlier and stored' : 'stored');
  }

  /** Only the rows of this call that the key may point at. */
  made(draft: Draft, key: ForeignKey): Pool {
    return this.of(key, pointsIntoBatch(draft, key) ? 'earlier' : 'shared');
  }

  /**
   * A pool of the stored rows with these values. If the table is read already, or looked up often, a pool of all its
   * rows.
   */
  having(key: ForeignKey, values: ReadonlyMap<Column, unknown>): Pool {
    const supply = this.supplyOf(key.target);
    const whole = supply.pools.get(nameOf(key, 'stored'))?.pool;
    if (whole && !whole.isSample) return whole;
    if (supply.lookups >= MANY_LOOKUPS) this.readWhole(key.target);
    return supply.isWhole ? this.of(key, 'stored') : this.filter(key, { values });
  }

  /** From now on the table's pools hold all its rows. Returns whether any was only a sample. */
  readWhole(table: Table): boolean {
    const supply = this.supplyOf(table);
    if (supply.isWhole) return false;
    supply.isWhole = true;
    const before = supply.pools.size + supply.filtered.size;
    for (const [name, { pool }] of supply.pools) if (pool.isSample) supply.pools.delete(name);
    for (const [name, pool] of supply.filtered) if (pool.isSample) supply.filtered.delete(name);
    this.byKey = new Map();
    this.byCondition = new WeakMap();
    return supply.pools.size + supply.filtered.size < before;
  }

  sharedCount(table: Table): number {
    return this.supplyOf(table).sharedCount;
  }

  isShared(draft: Draft): boolean {
    return this.supplyOf(draft.table).shared.has(draft);
  }

  /** Offers a parent that was made for one row to the rest of the call. */
  share(parent: Draft): void {
    const supply = this.supplyOf(parent.table);
    addTo(supply.with('shared', 'stored'), parent, parent);
    supply.shared.add(parent);
    supply.sharedCount++;
  }

  /** Whether later rows point at this table's rows before they are written. */
  takesDrafts(table: Table): boolean {
    return this.hasEarlier && this.supplyOf(table).with('earlier', 'earlier and stored').length > 0;
  }

  noteComplete(draft: Draft): void {
    if (!this.hasEarlier) return;
    const pools = this.supplyOf(draft.table).with('earlier', 'earlier and stored');
    pools.map((pool) => draft.valuesOf(pool.columns)).forEach((key, i) => pools[i]!.addEarlier(key, draft));
  }

  /** The columns that the pools need from the table's rows once those are written. */
  wantedOf(table: Table): Column[] {
    return this.supplyOf(table)
      .with('stored')
      .flatMap(({ columns }) => columns);
  }

  noteWritten(wave: readonly Draft[]): void {
    const supply = this.supplyOf(wave[0]!.table);
    if (this.hasEarlier) for (const pool of supply.with('earlier', 'earlier and stored')) pool.releaseWritten();
    const [stored, withShared] = [supply.with('stored'), supply.with('shared', 'stored')];
    if (withShared.length + supply.shared.size === 0) return;
    for (const draft of wave) {
      if (supply.shared.has(draft)) {
        const isKept = this.keepsRows() || supply.shared.size <= MOST_KEPT_ROWS;
        for (const pool of withShared) pool.settle(draft, isKept);
        if (!isKept) supply.shared.delete(draft);
      } else if (!draft.isSkipped) addTo(stored, draft);
    }
  }

  renumber(column: Column, ids: ReadonlyMap<unknown, unknown>): void {
    for (const pool of this.supplyOf(column.table).with('earlier', 'earlier and stored')) pool.renumber(column, ids);
  }

  private supplyOf({ id }: Table): Supply {
    return entry(this.supplies, id, () => new Supply());
  }

  /**
   * Whether a sample has become too small, as when one row gets a thousand children. If so, drops the table's samples.
   */
  private hasOutgrown({ target }: ForeignKey, pool: Pool): boolean {
    return (
      pool.isSample &&
      this.store.expected() > Math.max(LEAST_SAMPLE / SAMPLE_PER_DRAW, pool.size) &&
      this.readWhole(target)
    );
  }

  private sampleSize(supply: Supply): number | undefined {
    const draws = this.store.expected();
    return supply.isWhole || draws >= MANY_DRAWS
      ? undefined
      : Math.max(LEAST_SAMPLE, Math.ceil(SAMPLE_PER_DRAW * draws));
  }

  private open(key: ForeignKey, reach: Reach): Pool {
    const supply = this.supplyOf(key.target);
    const name = nameOf(key, reach);
    const known = supply.pools.get(name)?.pool;
    if (known) return known;
    const keep = (pool: Pool): Pool => {
      supply.pools.set(name, { pool, reach });
      this.hasEarlier ||= reach.startsWith('earlier');
      return pool;
    };
    if (reach === 'earlier') return keep(new Pool(key.targetColumns));

    // Settling a shared parent's key may pause, so that comes before anything is kept.
    const held =
      reach === 'earlier and stored'
        ? []
        : [...supply.shared].filter((parent) => reach === 'shared' || !parent.isWritten);
    const heldKeys = held.map((parent) => parent.valuesOf(key.targetColumns));
    const keepWithHeld = (pool: Pool): Pool => {
      held.forEach((parent, i) => pool.add(heldKeys[i]!, parent));
      return keep(pool);
    };
    if (reach === 'shared') return keepWithHeld(new Pool(key.targetColumns));
    const { store, scope } = this;
    const remembered = reach === 'stored' ? store.find<Pool>(key.target, name) : undefined;
    if (remembered?.isAsRead && remembered.columns[0]!.table === key.target) return keepWithHeld(remembered);
    const sampleSize = this.sampleSize(supply);
    return pause(async () => {
      const pool = keepWithHeld(await readPool(store, scope, key, {}, sampleSize));
      if (reach === 'stored' && !pool.isSample) store.keep(key.target, name, pool);
    });
  }

  private filter(key: ForeignKey, selection: Selection): Pool {
    const { database } = this.store;
    const supply = this.supplyOf(key.target);
    const name = nameOf(key, database.fingerprint(selection));
    const known = supply.filtered.get(name);
    if (known) return known;
    if (supply.filtered.size > MOST_FILTERED) supply.filtered.clear();
    if (selection.values) supply.lookups++;
    const sampleSize = this.sampleSize(supply);
    return pause(async () =>
      supply.filtered.set(name, await readPool(this.store, this.scope, key, selection, sampleSize)),
    );
  }
}

const nameOf = ({ targetColumns }: ForeignKey, variety: string): string =>
  JSON.stringify([targetColumns.map(({ name }) => name), variety]);

/** Every key is read before any is added, since reading one may pause. */
function addTo(pools: readonly Pool[], draft: Draft, shared?: Draft): void {
  pools.map((pool) => draft.valuesOf(pool.columns)).forEach((key, i) => pools[i]!.add(key, shared));
}
