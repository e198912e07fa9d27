import { setImmediate } from 'node:timers/promises';
import type { Database } from '../database/database.js';
import type { Writer } from '../database/adapter.js';
import { identityOf } from '../schema/keys.js';
import type { Table } from '../schema/model.js';
import { chunks } from '../support/collections.js';
import { FurrowError } from '../support/errors.js';
import { Call, type CallOptions } from './call.js';
import { LEFT } from './cells.js';
import { childrenOf, meanCount, prepareForChildren } from './children.js';
import { complete } from './completion.js';
import type { Draft } from './draft.js';
import { recordLink } from './related.js';
import { takeStored } from './stored-rows.js';
import { runDatabaseHooks } from './user-code.js';
import { wavesOf } from './waves.js';

/** Rows are made this many at a time. It is not the `batchSize`, which so cannot change what they are. */
export const CHUNK = 2000;
/** Below this, getting the rows back costs less than finding out whether that is needed. */
const FEW_ROWS = 100;

export interface ProductionOptions extends Omit<CallOptions, 'database' | 'writer'> {
  readonly batchSize?: number | undefined;
  readonly rebuildIndexes?: boolean | undefined;
  /** Whether every row is wanted back, as the database has it. */
  readonly keepsRows?: boolean;
  /** Called before rows go into a table. It may refuse them by throwing. */
  readonly onWrite?: ((table: Table, count: number) => void) | undefined;
}

/** The row pipeline: drafts → complete rows → waves → the database, with children and hooks after each wave. */
export class Production {
  readonly call: Call;
  /** Rows written, by table. */
  readonly counts: Record<string, number> = {};
  readonly writer: Writer;

  constructor(
    private readonly database: Database,
    private readonly options: ProductionOptions,
  ) {
    this.writer = database.writer({
      batchSize: options.batchSize ?? Infinity,
      rebuildIndexes: options.rebuildIndexes ?? true,
    });
    this.call = new Call({ ...options, database, writer: this.writer });
  }

  /** `expected` estimates how many drafts there are. With `untilFull`, a unique key that runs out ends them early. */
  async run(drafts: Iterable<Draft>, expected: number, { untilFull = false, chunk = CHUNK } = {}): Promise<void> {
    for (const batch of chunks(drafts, chunk)) {
      const isFull = await this.generate(batch, untilFull);
      await this.flush(batch, expected);
      if (isFull) return;
      // A synchronous driver never yields by itself, and Ctrl-C must get through.
      if (batch.length === CHUNK) await setImmediate();
    }
  }

  /** Does the call's work, and then what was put off until its end. */
  async through<T>(work: (production: Production) => Promise<T>): Promise<T> {
    try {
      const result = await work(this);
      await this.writer.finish();
      return result;
    } finally {
      await this.writer.close();
    }
  }

  private async generate(batch: Draft[], untilFull: boolean): Promise<boolean> {
    const { call } = this;
    const { afterDraft } = call.pools;
    try {
      await this.each(batch, (draft) => {
        complete(draft);
        const pools = afterDraft.size > 0 ? afterDraft.get(draft.table) : undefined;
        pools?.map((pool) => draft.keyFor(pool.columns)).forEach((key, i) => pools[i]!.add(key));
      });
      return false;
    } catch (error) {
      if (!untilFull || !(error instanceof FurrowError) || error.code !== 'UNIQUE_EXHAUSTED') throw error;
      batch.length = batch.findIndex((draft) => !draft.isComplete);
      return true;
    }
  }

  /** Runs a step that may pause for each draft in turn. */
  private each(drafts: readonly Draft[], step: (draft: Draft) => void): Promise<void> {
    const { call } = this;
    let position = 0;
    return call.drive(() => {
      for (; position < drafts.length; position++) {
        call.demand = drafts.length - position;
        step(drafts[position]!);
      }
    });
  }

  async flush(batch: Draft[], expected: number): Promise<void> {
    if (batch.length === 0) return;
    const waves = wavesOf(batch);
    const share = (wave: Draft[]): number => (expected * wave.length) / batch.length;
    // In a cycle, no row is whole before all are written.
    const groups = this.call.looseKeys.size > 0 ? [waves] : waves.map((wave) => [wave]);
    for (const group of groups) {
      // The children of an earlier wave may have needed a shared parent sooner.
      const pending = group.map((wave) => wave.filter((draft) => !draft.isWritten)).filter((wave) => wave.length > 0);
      for (const wave of pending) await this.write(wave, share(wave));
      for (const wave of pending) await this.setLateKeys(wave);
      for (const wave of pending) await this.follow(wave, share(wave));
    }
  }

  private async write(wave: Draft[], expected: number): Promise<void> {
    const { call, writer } = this;
    const { table } = wave[0]!;
    this.options.onWrite?.(table, wave.length);
    for (const draft of wave) if (draft.parents) this.takeFinalKeys(draft);
    await this.runHooks(wave, 'beforeCreate');
    const needsRows = await this.needsRows(wave, expected);

    const id = table.columns.find((column) => column.default?.kind === 'sequence');
    const rows = wave.map((draft) => {
      const { values } = draft;
      for (let i = 0; i < values.length; i++)
        if (values[i] === LEFT) values[i] = i === id?.index ? call.spareId(id) : undefined;
      return values;
    });
    const stored = needsRows ? await writer.insert(table, rows) : undefined;
    const count = stored?.length ?? (await writer.load(table, rows, expected));
    this.counts[table.id] = (this.counts[table.id] ?? 0) + count;
    for (const draft of wave) draft.isWritten = true;
    if (stored) takeStored(wave, stored, this.options.keepsRows === true);

    for (const pool of call.pools.afterWrite.get(table) ?? []) {
      for (const draft of wave) if (!draft.isShared && (draft.stored || !stored)) pool.add(draft.keyFor(pool.columns));
    }
  }

  /** A hook or the database may have changed a parent's key since the row took it. */
  private takeFinalKeys(draft: Draft): void {
    for (const [key, parent] of draft.parents!) {
      const isLate = !parent.isWritten && this.call.looseKeys.get(key) === 'late';
      const parentKey = parent.isWritten ? parent.keyFor(key.targetColumns) : undefined;
      key.columns.forEach((column, i) => {
        if (parentKey) draft.values[column.index] = parentKey[i];
        else if (isLate && !column.notNull) draft.values[column.index] = null;
      });
    }
  }

  /** Rows need not come back if their keys are all that others want of them, and those can be known beforehand. */
  private async needsRows(wave: Draft[], expected: number): Promise<boolean> {
    const { call } = this;
    const { table } = wave[0]!;
    if (
      this.options.keepsRows ||
      call.looseKeys.size > 0 ||
      wave.some((draft) => draft.plan.recipe.afterCreate.length > 0)
    )
      return true;
    const pools = call.pools.afterWrite.get(table) ?? [];
    const isPointedAt =
      pools.length > 0 || wave.some((draft) => draft.origin?.as === 'parent' || draft.plan.recipe.children.length > 0);
    if (!isPointedAt) return false;
    if (expected < FEW_ROWS || !(await this.writer.storesAsGiven(table))) return true;
    let keysSuffice = true;
    await this.each(wave, (draft) => {
      for (const pool of pools) draft.keyFor(pool.columns);
      keysSuffice &&= prepareForChildren(draft) && !draft.isAwaited;
    });
    return !keysSuffice;
  }

  private async setLateKeys(wave: Draft[]): Promise<void> {
    for (const [key, kind] of this.call.looseKeys) {
      const drafts = kind === 'late' ? wave.filter((draft) => draft.stored && draft.parents?.has(key)) : [];
      if (drafts.length === 0) continue;
      const columns = key.columns.filter((column) => !column.notNull);
      for (const { stored, parents } of drafts) {
        parents!
          .get(key)!
          .keyFor(key.targetColumns)
          .forEach((value, i) => (stored![key.columns[i]!.key] = value));
      }
      await this.database.update(
        { key: identityOf(key.table), columns, touch: false },
        drafts.map((draft) => draft.stored!),
      );
    }
  }

  /** What comes after a wave is written: its children, then its `afterCreate` hooks. */
  private async follow(written: Draft[], expected: number): Promise<void> {
    const wave = written.filter((draft) => !draft.isSkipped);
    for (const { stored, parents } of wave)
      if (stored && parents) for (const parent of parents.values()) recordLink(stored, 'parents', parent.stored);
    for (let position = 0; ; position++) {
      const children = wave.find((draft) => draft.plan.recipe.children.length > position)?.plan.recipe.children[
        position
      ];
      if (!children) break;
      await this.run(childrenOf(wave, position), expected * meanCount(children));
    }
    await this.runHooks(wave, 'afterCreate');
  }

  private async runHooks(wave: Draft[], name: 'beforeCreate' | 'afterCreate'): Promise<void> {
    const hooked = wave.filter((draft) => draft.plan.recipe[name].length > 0);
    // A hook may query, and must find every row and every constraint in place.
    if (hooked.length > 0) await this.writer.settle();
    for (const draft of hooked) await runDatabaseHooks(draft, name);
  }
}
