// Between the making of a row and its insert, things change: its parents get their final keys, hooks and triggers write
// rows of their own, and the database may turn out to have one of its unique values already.
import type { Writer } from '../../database/adapter.js';
import type { Database } from '../../database/database.js';
import type { KeyRule } from '../../inference/constraints.js';
import { textOfKey } from '../../inference/sql-value.js';
import { isSelfReference, serialOf } from '../../schema/keys.js';
import type { Column, Table } from '../../schema/model.js';
import { distinct } from '../../support/collections.js';
import { KeySet } from '../constraints/key-set.js';
import type { StoredKeys } from '../constraints/stored-keys.js';
import type { TakenKeys } from '../constraints/taken-keys.js';
import { isNegotiable } from '../constraints/unique-keys.js';
import { type Variation, vary } from '../constraints/variations.js';
import type { ParentReader } from '../parents/parent-reader.js';
import type { Pools } from '../parents/pools.js';
import { debugRedo } from '../row/debug.js';
import type { Draft } from '../row/draft.js';
import { drive } from '../row/pause.js';
import type { FetchedValues } from './database-values.js';
import { triggeredKeysOf, type TriggerRows } from './trigger-rows.js';

export interface UpdaterParts {
  readonly database: Database;
  readonly writer: Writer;
  readonly values: FetchedValues;
  readonly taken: TakenKeys;
  readonly storedKeys: StoredKeys;
  readonly pools: Pools;
  readonly parentReader: ParentReader;
  readonly triggerRows: TriggerRows;
  /** Completes rows that were reopened, and writes any new parents that they then have. */
  recomplete(drafts: readonly Draft[]): Promise<void>;
}

const isSame = (column: Column, a: unknown, b: unknown): boolean =>
  a === b || (typeof a === 'object' && typeof b === 'object' && textOfKey([column], [a]) === textOfKey([column], [b]));

export class WaveUpdater {
  private haveHooksRun = false;
  private readonly triggered = new Set<Table>();

  constructor(private readonly parts: UpdaterParts) {}

  noteHooks(): void {
    this.haveHooksRun = true;
  }

  noteWritten(table: Table): void {
    if (table.behaviour.triggerCode !== undefined) this.triggered.add(table);
  }

  /** Brings the rows up to date with all of that. */
  async update(wave: readonly Draft[]): Promise<void> {
    const { table } = wave[0]!;
    const { taken, storedKeys } = this.parts;
    const hasFired = triggeredKeysOf(table).length > 0 && (await this.parts.triggerRows.fireDeferred(table));
    const mayHaveChanged = hasFired || this.haveHooksRun || [...this.triggered].some((other) => other !== table);
    if (mayHaveChanged) await this.renewIds(wave);
    for (let drafts = wave; drafts.length > 0;) {
      await this.followParents(drafts);
      const clashing = new Map([
        ...this.clashingWithHooks(wave),
        ...(await storedKeys.findClashing(drafts, mayHaveChanged)),
      ]);
      for (const [draft, key] of clashing) {
        debugRedo(draft, `the database has its value of "${key.name}"`);
        taken.claim(draft);
        taken.release(draft, key);
        draft.edit.reopen();
      }
      drafts = [...clashing.keys()];
      await this.parts.recomplete(drafts);
    }
  }

  async vary(draft: Draft, variation: Variation): Promise<void> {
    debugRedo(draft, 'a trigger, a policy or an exclusion constraint refused it');
    this.reopen(draft);
    await drive(() => vary(draft, variation));
    await this.parts.recomplete([draft]);
    await this.update([draft]);
  }

  private async followParents(wave: readonly Draft[]): Promise<void> {
    for (const draft of wave) {
      if (draft.parents.size > 0) this.takeParentKeys(draft);
      for (const reader of this.parts.parentReader.staleReaders(draft)) {
        if (draft.cell(reader).kind !== 'function') continue;
        this.reopen(draft);
        draft.edit.forget(reader);
      }
    }
    const reopened = wave.filter((draft) => !draft.isComplete);
    if (reopened.length === 0) return;
    await this.parts.recomplete(reopened);
    await this.followParents(reopened);
  }

  private takeParentKeys(draft: Draft): void {
    for (const [key, parent] of draft.parents) {
      if (parent.isWritten)
        parent.valuesOf(key.targetColumns).forEach((value, i) => this.change(draft, key.columns[i]!, value));
    }
  }

  /** A row whose functions read the value is reopened, for them to run again. */
  private change(draft: Draft, column: Column, value: unknown): void {
    if (isSame(column, draft.peek(column), value)) return;
    if (draft.table.columns.some((other) => draft.inputsOf(other).includes(column))) this.reopen(draft);
    draft.edit.change(column, value);
  }

  private reopen(draft: Draft): void {
    if (draft.isComplete) this.parts.taken.release(draft);
    draft.edit.reopen();
  }

  /** Where an id cannot really be reserved, a row from a hook or a trigger may have taken one that was promised. */
  private async renewIds(wave: readonly Draft[]): Promise<void> {
    const { database, writer, values, pools } = this.parts;
    const { table } = wave[0]!;
    const id = serialOf(table);
    if (!id || writer.holdsReservations) return;
    const promised = wave.filter(
      (draft) => draft.cell(id).kind === 'default' && typeof draft.peek(id) === 'number' && !draft.isPreset(id),
    );
    const ids = [...promised.map((draft) => draft.peek(id)), ...values.spareIds(id)];
    if (
      ids.length === 0 ||
      (
        await database.findStored(
          [id],
          ids.map((value) => ({ [id.property]: value })),
        )
      ).length === 0
    )
      return;

    values.dropSpareIds(id);
    const fresh = await writer.reserve(id, promised.length);
    const renewed = new Map(promised.map((draft, i) => [draft.peek(id), fresh![i]]));
    const pointing = table.foreignKeys
      .filter(isSelfReference)
      .flatMap((key) => key.columns[key.targetColumns.indexOf(id)] ?? []);
    for (const draft of wave) {
      const own = [
        ...(promised.includes(draft) ? [id] : []),
        ...pointing.filter((column) => draft.cell(column).kind === 'parent'),
      ];
      for (const column of own) this.change(draft, column, renewed.get(draft.peek(column)) ?? draft.peek(column));
    }
    pools.renumber(id, renewed);
  }

  /** What a hook set is never altered, so a row of the same wave that drew that value draws another. */
  private *clashingWithHooks(wave: readonly Draft[]): Generator<[Draft, KeyRule]> {
    const { taken } = this.parts;
    const hooked = wave.filter(({ plan: { recipe } }) => recipe.afterBuild.length + recipe.beforeCreate.length > 0);
    for (const key of distinct(hooked.flatMap(({ plan }) => plan.constraints.keys))) {
      const isHooked = (draft: Draft): boolean => key.inputs.some((column) => draft.cell(column).kind === 'hook');
      const fixed = new KeySet();
      for (const draft of hooked.filter(isHooked)) {
        const hash = taken.hashOf(key, draft);
        if (!hash) continue;
        fixed.add(hash);
        taken.of(key).add(hash);
      }
      for (const draft of fixed.size > 0 ? wave : []) {
        const hash = isHooked(draft) || !isNegotiable(draft, key) ? undefined : taken.hashOf(key, draft);
        if (hash && fixed.has(hash)) yield [draft, key];
      }
    }
  }
}
