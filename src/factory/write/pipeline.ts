import type { DrizzleDatabase } from '../../database/connection/connection.js';
import type { Known } from '../define/known-row.js';
import { Ancestry } from '../parents/ancestry/ancestry.js';
import { setImmediate } from 'node:timers/promises';
import type { Writer } from '../../database/adapter.js';
import type { Database } from '../../database/database.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import { identityOf, isSelfReference } from '../../schema/keys.js';
import type { ForeignKey, Row, Table } from '../../schema/model.js';
import { chunks, distinct } from '../../support/collections.js';
import { hasCode } from '../../support/errors.js';
import type { Scope } from '../../values/core/scope.js';
import { Checks } from '../constraints/checks.js';
import { OpaqueChecks } from '../constraints/opaque-checks.js';
import { StoredKeys } from '../constraints/stored-keys.js';
import { TakenKeys } from '../constraints/taken-keys.js';
import { UniqueKeys } from '../constraints/unique-keys.js';
import type { AnyLayer, Recipe } from '../define/recipe.js';
import { Cycles } from '../parents/cycles.js';
import { ParentMaker } from '../parents/parent-maker.js';
import { Picker } from '../parents/picker.js';
import type { ParentTools } from '../parents/policies/real-parents.js';
import type { ParentPolicy } from '../parents/policy.js';
import { Pools } from '../parents/pools.js';
import { StoredParents } from '../parents/stored-parents.js';
import { RowMaker } from '../row-maker.js';
import { Draft } from '../row/draft.js';
import { runDatabaseHooks } from '../row/hooks.js';
import { driveEach, untilPause } from '../row/pause.js';
import { Plan, withNamedPlans } from '../row/plan.js';
import { ChildMaker, meanCount } from './children.js';
import { FetchedValues } from './database-values.js';
import { hasObserver } from './observers.js';
import { Refusals } from './refusals.js';
import { recordParents } from './returned-rows.js';
import { RowCounts } from './row-counts.js';
import { TriggerRows } from './trigger-rows.js';
import { WaveUpdater } from './wave-updater.js';
import { WaveWriter } from './wave-writer.js';
import { wavesOf } from './waves.js';

/** Rows are made this many at a time. It is not the `batchSize`, which so cannot change what they are. */
export const CHUNK = 2000;

export interface PipelineOptions {
  readonly scope: Scope;
  readonly registry: LiveRegistry;
  /** Finds a known row, or creates it, in the call's transaction. */
  getKnown(db: DrizzleDatabase, known: Known): Promise<Row>;
  policy(tools: ParentTools): ParentPolicy;
  readonly batchSize?: number | undefined;
  readonly rebuildIndexes?: boolean | undefined;
  /** Whether every row is wanted back, as the database has it. */
  readonly keepsRows?: boolean;
  /** Whether a unique key that runs out ends the rows early, and is no error. */
  readonly stopsWhenFull?: boolean;
  /** Called before rows go into a table. It may refuse them by throwing. */
  readonly onWrite?: ((table: Table, count: number) => void) | undefined;
}

/** A number of rows under one layer, or one row for each layer. */
export type Order =
  | {
      readonly count: number;
      readonly layer?: AnyLayer | undefined;
      readonly distinctIn?: readonly ForeignKey[] | undefined;
    }
  | readonly AnyLayer[];

const distinctIn = (plan: Plan, keys: readonly ForeignKey[] | undefined): Plan => (keys ? plan.distinctIn(keys) : plan);

/** The way of one call's rows: drafts → complete rows → waves → the database, with children and hooks after each wave. */
export class Pipeline {
  /** Rows written, by table. */
  readonly counts: Record<string, number> = {};
  readonly writer: Writer;
  readonly rowCounts: RowCounts;
  private readonly values: FetchedValues;
  private readonly pools: Pools;
  private readonly cycles: Cycles;
  private readonly ancestry: Ancestry;
  private readonly children: ChildMaker;
  private readonly uniqueKeys: UniqueKeys;
  private readonly storedKeys: StoredKeys;
  private readonly rowMaker: RowMaker;
  private readonly updater: WaveUpdater;
  private readonly waveWriter: WaveWriter;
  private readonly triggerRows: TriggerRows;
  private readonly refusals: Refusals;
  /** About how many rows are being made at this level of the graph. */
  private expected = 1;
  private keepsParents: boolean;
  /** The wave being written, and so after a failure the one that was refused. */
  private failedWave: readonly Draft[] = [];

  constructor(
    readonly database: Database,
    private readonly options: PipelineOptions,
  ) {
    const { scope, registry, batchSize = Infinity, rebuildIndexes = true, keepsRows = false } = options;
    this.keepsParents = keepsRows;
    const writer = (this.writer = database.writer({ batchSize, rebuildIndexes }));
    this.rowCounts = new RowCounts(database, scope, () => this.expected);
    const values = (this.values = new FetchedValues(database, writer, this.rowCounts, async (known) => {
      await this.giveWay();
      return options.getKnown(database.db, known);
    }));
    const ancestry = (this.ancestry = new Ancestry(database, registry, scope, () => this.expected));
    const children = (this.children = new ChildMaker(registry));

    const stored = new StoredParents(database, scope);
    const pools = (this.pools = new Pools({
      stored,
      expected: () => this.expected,
      keepsRows: () => this.keepsParents,
    }));
    const cycles = (this.cycles = new Cycles(writer));
    const picker = new Picker();
    const maker = new ParentMaker(pools, picker, (draft) => this.rowMaker.complete(draft));
    const policy = options.policy({ pools, picker, maker, cycles, ancestry });

    const triggerRows = (this.triggerRows = new TriggerRows(database, scope));
    const taken = new TakenKeys();
    const storedKeys = (this.storedKeys = new StoredKeys(database, taken, {
      isKnownEmpty: (table) => this.rowCounts.isKnownEmpty(table),
      isFinalOnceComplete: (draft) => this.isFinalOnceComplete(draft),
      isAdoptable: (key, row) => triggerRows.isAdoptable(key, row),
      readsAll: options.stopsWhenFull ?? false,
    }));
    const checks = new Checks(policy);
    this.uniqueKeys = new UniqueKeys(taken, checks, policy, (draft, key) => storedKeys.consult(draft, key));
    const enforcers = [checks, this.uniqueKeys, new OpaqueChecks(database, checks)];
    this.rowMaker = new RowMaker({
      scope,
      registry,
      databaseValues: values,
      ancestors: ancestry,
      policy,
      taken,
      enforcers,
    });

    const recomplete = (drafts: readonly Draft[]): Promise<void> => this.recomplete(drafts);
    this.updater = new WaveUpdater({ database, writer, values, taken, storedKeys, pools, ancestry, recomplete });
    this.waveWriter = new WaveWriter({
      database,
      batchSize,
      triggerRows,
      writer,
      values,
      pools,
      cycles,
      children,
      keepsRows,
      each: (drafts, step) => this.each(drafts, step),
    });
    this.refusals = new Refusals({
      write: (drafts, expected) => this.waveWriter.writeInSavepoint(drafts, expected),
      vary: (draft, variation) => this.updater.vary(draft, variation),
    });
  }

  /** `firstIndex` is the `index` of the first row of a list. */
  draftsOf(recipe: Recipe, order: Order, firstIndex = 0): Iterable<Draft> {
    const { rowMaker } = this;
    const { registry } = this.options;
    const base = Plan.of(registry, recipe);
    const plans =
      'count' in order
        ? [distinctIn(base.with(order.layer), order.distinctIn)]
        : order.map((layer) => base.with(layer));
    for (const plan of withNamedPlans(registry, plans)) this.uniqueKeys.reserveConstants(plan);
    this.keepsParents ||= plans.some((plan) => hasObserver(registry, plan));
    if (!('count' in order)) return plans.map((plan, index) => new Draft(rowMaker, plan, firstIndex + index));
    return (function* () {
      for (let index = 0; index < order.count; index++) yield new Draft(rowMaker, plans[0]!, index);
    })();
  }

  /** Makes and writes the rows. `expected` estimates how many there are. */
  async run(drafts: Iterable<Draft>, expected: number, chunk = CHUNK): Promise<void> {
    for (const batch of chunks(drafts, chunk)) {
      if ((await this.runChunk(batch, expected)) < batch.length) return;
      // A synchronous driver never yields by itself, and Ctrl-C must get through.
      if (batch.length === CHUNK) await setImmediate();
    }
  }

  /** Writes a row in one statement, without asking the database anything first. False if the row needs more than that. */
  async writeAlone(draft: Draft): Promise<boolean> {
    if (untilPause(() => this.rowMaker.complete(draft)) || draft.parents.size > 0) return false;
    this.options.onWrite?.(draft.table, 1);
    this.counts[draft.table.id] = await this.waveWriter.write([draft], 1);
    return true;
  }

  /** Does the call's work, and then what was put off until its end. */
  async through<T>(work: (pipeline: Pipeline) => Promise<T>): Promise<T> {
    try {
      const result = await work(this);
      await this.writer.finish();
      return result;
    } finally {
      await this.writer.close();
    }
  }

  /** After a unique violation and the rollback: whether another writer came first. */
  async wasOvertaken(outside: Database): Promise<boolean> {
    return (await this.storedKeys.isAnyTaken(outside, this.failedWave)) || this.rowCounts.haveChanged(outside);
  }

  /** Others will have taken values from it that they could not give back. */
  private isFinalOnceComplete({ plan, table, origin }: Draft): boolean {
    const isInWideKey = origin?.as === 'parent' && origin.key.columns.length > 1;
    return plan.recipe.afterBuild.length > 0 || isInWideKey || this.pools.takesDrafts(table) || this.cycles.exist;
  }

  /** Returns how many of the rows could be made. */
  private async runChunk(batch: readonly Draft[], expected: number): Promise<number> {
    this.expected = expected;
    const made = await this.make(batch);
    await this.flush(made, expected);
    return made.length;
  }

  /** Returns the rows that could be completed. */
  private async make(batch: readonly Draft[]): Promise<readonly Draft[]> {
    try {
      let noted = 0;
      await this.each(batch, (draft) => {
        this.rowMaker.complete(draft);
        // In their order, so that no row points at one that is written after it.
        for (; batch[noted]?.isComplete; noted++) this.pools.noteComplete(batch[noted]!);
      });
      return batch;
    } catch (error) {
      if (!this.options.stopsWhenFull || batch[0]!.origin || !hasCode(error, 'UNIQUE_EXHAUSTED')) throw error;
      return batch.filter((draft) => draft.isComplete);
    }
  }

  private each(drafts: readonly Draft[], step: (draft: Draft) => void): Promise<void> {
    const perform = (draft: Draft, left: number): void => {
      this.values.demand = left;
      step(draft);
    };
    // A row can point only at those that are complete, so the first few must not all be put aside.
    const tree = drafts[0]?.table.foreignKeys.find(isSelfReference)?.table;
    return driveEach(drafts, perform, (done) => (tree ? 1 + 3 * (done + (this.counts[tree.id] ?? 0)) : Infinity));
  }

  private async recomplete(drafts: readonly Draft[]): Promise<void> {
    await this.each(drafts, (draft) => this.rowMaker.complete(draft));
    const newParents = drafts.flatMap(({ parents }) =>
      [...parents].flatMap(([key, parent]) => (parent.isWritten || this.cycles.breaksAt(key) ? [] : [parent])),
    );
    await this.flush(distinct(newParents), newParents.length);
  }

  private async flush(batch: readonly Draft[], expected: number): Promise<void> {
    if (batch.length === 0) return;
    const waves = wavesOf(batch, this.cycles);
    const share = (wave: readonly Draft[]): number => (expected * wave.length) / batch.length;
    // In a cycle, no row is whole before all are written.
    for (const group of this.cycles.exist ? [waves] : waves.map((wave) => [wave])) {
      // The children of an earlier wave may have needed a shared parent sooner.
      const pending = group.map((wave) => wave.filter((draft) => !draft.isWritten)).filter((wave) => wave.length > 0);
      for (const wave of pending) await this.write(wave, share(wave));
      for (const wave of pending) await this.closeCycles(wave);
      for (const wave of pending) await this.follow(wave, share(wave));
    }
  }

  private async write(wave: readonly Draft[], expected: number): Promise<void> {
    const { updater, counts } = this;
    const { table } = wave[0]!;
    this.options.onWrite?.(table, wave.length);
    await updater.update(wave);
    if (await this.runHooks(wave, 'beforeCreate')) await updater.update(wave);
    this.failedWave = wave;
    const fresh = await this.waveWriter.adopt(wave);
    const count = wave.length - fresh.length + (await this.insert(fresh, expected));
    this.failedWave = [];
    counts[table.id] = (counts[table.id] ?? 0) + count;
    updater.noteWritten(table);
    this.triggerRows.noteWritten(wave);
    this.pools.noteWritten(wave);
    this.ancestry.noteWritten(wave);
  }

  private async insert(wave: readonly Draft[], expected: number): Promise<number> {
    if (wave.length === 0) return 0;
    if (!wave[0]!.table.behaviour.mayRefuse) return this.waveWriter.write(wave, expected);
    const mayDrop =
      this.options.stopsWhenFull === true &&
      wave.every(({ origin }) => !origin) &&
      !this.pools.takesDrafts(wave[0]!.table);
    return this.refusals.write(wave, expected, mayDrop);
  }

  /** Sets the keys that were written as null, now that their parents are stored. */
  private async closeCycles(wave: readonly Draft[]): Promise<void> {
    for (const key of this.cycles.updatedKeys) {
      const drafts = wave.filter((draft) => draft.stored && draft.parents.has(key));
      for (const { stored, parents } of drafts)
        parents
          .get(key)!
          .valuesOf(key.targetColumns)
          .forEach((value, i) => (stored![key.columns[i]!.property] = value));
      const update = {
        key: identityOf(key.table),
        columns: key.columns.filter((column) => !column.notNull),
        touch: false,
      };
      if (drafts.length > 0)
        await this.database.update(
          update,
          drafts.map((draft) => draft.stored!),
        );
    }
  }

  /** What comes after a wave is written: its children, then its `afterCreate` hooks. */
  private async follow(written: readonly Draft[], expected: number): Promise<void> {
    const wave = written.filter((draft) => !draft.isSkipped);
    wave.forEach(recordParents);
    for (let position = 0; ; position++) {
      const children = wave.find(({ plan }) => plan.recipe.children.length > position)?.plan.recipe.children[position];
      if (!children) break;
      await this.run(this.children.draftsOf(wave, position), expected * meanCount(children));
    }
    await this.runHooks(wave, 'afterCreate');
  }

  /** Before code that may query and write, and must find every row and every constraint in place. */
  private async giveWay(): Promise<void> {
    await this.writer.settle();
    this.updater.noteHooks();
    this.ancestry.noteHooks();
  }

  /** Returns whether there were any. */
  private async runHooks(wave: readonly Draft[], name: 'beforeCreate' | 'afterCreate'): Promise<boolean> {
    const hooked = wave.filter((draft) => draft.plan.recipe[name].length > 0);
    if (hooked.length === 0) return false;
    await this.giveWay();
    for (const draft of hooked) await this.database.awaitUserCode(runDatabaseHooks(draft, name, this.database.db));
    return true;
  }
}
