import { setImmediate } from 'node:timers/promises';
import type { Writer } from '../../database/adapter.js';
import type { Database } from '../../database/database.js';
import { identityOf, isSelfReference } from '../../schema/keys.js';
import type { Column } from '../../schema/model.js';
import { chunks, distinct, tally } from '../../support/collections.js';
import { hasCode } from '../../support/errors.js';
import type { AnyLayer, Recipe } from '../define/recipe.js';
import { noteWritten } from '../parents/creation-times.js';
import { DraftState } from '../row/draft-state.js';
import type { Draft } from '../row/draft.js';
import type { RowEnvironment } from '../row/environment.js';
import { runDatabaseHooks } from '../row/hooks.js';
import { driveEach, untilPause } from '../row/pause.js';
import { Plan, withNamedPlans } from '../row/plan.js';
import { assemble, type PipelineOptions, type PipelineParts } from './assembly.js';
import { meanCount } from './children.js';
import { chunkSizeFor, SMALL_CHUNK } from './chunking.js';
import { hasObserver } from './observers.js';
import { recordParents } from './returned-rows.js';
import type { RowCounts } from './row-counts.js';
import { wavesOf } from './waves.js';

/** A number of rows under one layer, or one row for each layer. */
export type Order =
  | {
      readonly count: number;
      readonly layer?: AnyLayer | undefined;
      readonly distinctIn?: readonly Column[] | undefined;
    }
  | readonly AnyLayer[];

const distinctIn = (plan: Plan, columns: readonly Column[] | undefined): Plan =>
  columns ? plan.distinctIn(columns) : plan;

// Not nested in its caller: V8 gives each new generator function a prototype, which costs as much as making a row.
function* draftsUnder(environment: RowEnvironment, plan: Plan, count: number): Generator<Draft> {
  for (let index = 0; index < count; index++) yield new DraftState(environment, plan, index);
}

/**
 * Takes one call's rows from drafts → complete rows → waves → the database, with children and hooks after each wave.
 */
export class Pipeline {
  /** Rows written, by table. */
  readonly counts = tally();
  /** Whether the user's code has had a chance to query and write, and so the call cannot simply be made again. */
  hasRunUserCode = false;
  readonly writer: Writer;
  readonly rowCounts: RowCounts;
  private readonly parts: PipelineParts;
  /** About how many rows are being made at this level of the graph. */
  private expected = 1;
  private keepsParents: boolean;
  /** The wave being written, and so after a failure the one that was refused. */
  private failedWave: readonly Draft[] = [];

  constructor(
    readonly database: Database,
    private readonly options: PipelineOptions,
  ) {
    this.keepsParents = options.keepsRows ?? false;
    this.parts = assemble(database, options, {
      expected: () => this.expected,
      keepsParents: () => this.keepsParents,
      each: (drafts, step) => this.each(drafts, step),
      recomplete: (drafts) => this.recomplete(drafts),
      prepareForUserCode: () => this.prepareForUserCode(),
    });
    ({ writer: this.writer, rowCounts: this.rowCounts } = this.parts);
  }

  /** `firstIndex` is the `index` of the first row of a list. */
  draftsOf(recipe: Recipe, order: Order, firstIndex = 0): Iterable<Draft> {
    const { rowMaker } = this.parts;
    const { registry } = this.options;
    const base = Plan.of(registry, recipe);
    const plans =
      'count' in order
        ? [distinctIn(base.with(order.layer), order.distinctIn)]
        : order.map((layer) => base.with(layer));
    for (const plan of withNamedPlans(registry, plans)) this.parts.uniqueKeys.reserveConstants(plan);
    this.keepsParents ||= plans.some((plan) => hasObserver(registry, plan));
    if (!('count' in order)) return plans.map((plan, index) => new DraftState(rowMaker, plan, firstIndex + index));
    return draftsUnder(rowMaker, plans[0]!, order.count);
  }

  /** Makes and writes the rows. `expected` estimates how many there are. */
  async run(drafts: Iterable<Draft>, expected: number, chunk?: number): Promise<void> {
    for (const batch of chunks(drafts, chunk ?? ((first) => chunkSizeFor(first, expected, this.writer)))) {
      if ((await this.runChunk(batch, expected)) < batch.length) return;
      // A synchronous driver never yields by itself, and Ctrl-C must get through.
      if (batch.length >= SMALL_CHUNK) await setImmediate();
    }
  }

  /** Writes a row in one statement, which needs no transaction. False if the row needs more than that. */
  async writeAlone(draft: Draft): Promise<boolean> {
    if (untilPause(() => this.parts.rowMaker.complete(draft)) || draft.parents.size > 0) return false;
    if ((await this.parts.storedKeys.findClashing([draft], false)).size > 0) return false;
    this.options.run?.onWrite(draft.table, 1);
    this.counts[draft.table.id] = await this.parts.waveWriter.write([draft], 1);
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

  /** Call after a unique violation and the rollback. Tells whether another writer took the value first. */
  async wasOvertaken(outside: Database): Promise<boolean> {
    return (await this.parts.storedKeys.isAnyTaken(outside, this.failedWave)) || this.rowCounts.haveChanged(outside);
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
        this.parts.rowMaker.complete(draft);
        // In their order, so that no row points at one that is written after it.
        for (; batch[noted]?.isComplete; noted++) this.parts.pools.noteComplete(batch[noted]!);
      });
      return batch;
    } catch (error) {
      if (!this.options.mayEndShort || batch[0]!.origin || !hasCode(error, 'UNIQUE_EXHAUSTED')) throw error;
      return batch.filter((draft) => draft.isComplete);
    }
  }

  private each(drafts: readonly Draft[], step: (draft: Draft) => void): Promise<void> {
    const perform = (draft: Draft, left: number): void => {
      this.parts.values.demand = left;
      step(draft);
    };
    // A row can point only at complete rows, so the first few must not all be put aside.
    const tree = drafts[0]?.table.foreignKeys.find(isSelfReference)?.table;
    return driveEach(drafts, perform, (done) => (tree ? 1 + 3 * (done + (this.counts[tree.id] ?? 0)) : Infinity));
  }

  private async recomplete(drafts: readonly Draft[]): Promise<void> {
    await this.each(drafts, (draft) => this.parts.rowMaker.complete(draft));
    const newParents = drafts.flatMap(({ parents }) =>
      [...parents].flatMap(([key, parent]) => (parent.isWritten || this.parts.cycles.breaksAt(key) ? [] : [parent])),
    );
    await this.flush(distinct(newParents), newParents.length);
  }

  private async flush(batch: readonly Draft[], expected: number): Promise<void> {
    if (batch.length === 0) return;
    const waves = wavesOf(batch, this.parts.cycles);
    const share = (wave: readonly Draft[]): number => (expected * wave.length) / batch.length;
    // In a cycle, no row is whole before all are written.
    for (const group of this.parts.cycles.exist ? [waves] : waves.map((wave) => [wave])) {
      // The children of an earlier wave may have needed a shared parent sooner.
      const pending = group.map((wave) => wave.filter((draft) => !draft.isWritten)).filter((wave) => wave.length > 0);
      for (const wave of pending) await this.write(wave, share(wave));
      for (const wave of pending) await this.closeCycles(wave);
      for (const wave of pending) await this.follow(wave, share(wave));
    }
  }

  private async write(wave: readonly Draft[], expected: number): Promise<void> {
    const { counts } = this;
    const { updater } = this.parts;
    const { table } = wave[0]!;
    this.options.run?.onWrite(table, wave.length);
    await updater.update(wave);
    if (await this.runHooks(wave, 'beforeCreate')) await updater.update(wave);
    this.failedWave = wave;
    const fresh = await this.parts.waveWriter.adopt(wave);
    if (fresh.length > 0) this.parts.storedKeys.noteUnconfirmed(fresh);
    const count = wave.length - fresh.length + (await this.insert(fresh, expected));
    this.failedWave = [];
    counts[table.id] = (counts[table.id] ?? 0) + count;
    updater.noteWritten(table);
    if (table.behaviour.triggerCode !== undefined) await this.parts.triggerRows.noteInserted(fresh);
    this.parts.pools.noteWritten(wave);
    noteWritten(this.parts.store, wave);
  }

  private async insert(wave: readonly Draft[], expected: number): Promise<number> {
    if (wave.length === 0) return 0;
    if (!wave[0]!.table.behaviour.mayRefuse) return this.parts.waveWriter.write(wave, expected);
    const mayDrop =
      this.options.mayEndShort === true &&
      wave.every(({ origin }) => !origin) &&
      !this.parts.pools.takesDrafts(wave[0]!.table);
    return this.parts.refusals.write(wave, expected, mayDrop);
  }

  /** Sets the keys that were written as null, now that their parents are stored. */
  private async closeCycles(wave: readonly Draft[]): Promise<void> {
    for (const key of this.parts.cycles.updatedKeys) {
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
    const { children: maker, ancestry } = this.parts;
    for (const { position, children } of maker.inOrder(wave, () => ancestry.hierarchy.tenancy?.members?.table))
      await this.run(maker.draftsOf(wave, position), expected * meanCount(children));
    await this.runHooks(wave, 'afterCreate');
  }

  /** Before code that may query and write, and must find every row and every constraint in place. */
  private async prepareForUserCode(): Promise<void> {
    await this.writer.settle();
    this.hasRunUserCode = true;
    this.parts.updater.noteHooks();
    this.parts.store.forget();
  }

  /** Runs the wave's hooks of this kind. Returns whether there were any. */
  private async runHooks(wave: readonly Draft[], name: 'beforeCreate' | 'afterCreate'): Promise<boolean> {
    const hooked = wave.filter((draft) => draft.plan.recipe[name].length > 0);
    if (hooked.length === 0) return false;
    await this.prepareForUserCode();
    for (const draft of hooked) await this.database.awaitUserCode(runDatabaseHooks(draft, name, this.database.db));
    return true;
  }
}
