import type { Cells, Writer } from '../../database/adapter.js';
import type { Database } from '../../database/database.js';
import { serialOf } from '../../schema/keys.js';
import type { Row } from '../../schema/model.js';
import { FurrowError } from '../../support/errors.js';
import type { Cycles } from '../parents/cycles.js';
import type { Pools } from '../parents/pools.js';
import { cellsOfDraft, type Draft } from '../row/draft.js';
import type { Adoption } from './adoption.js';
import { withAdvice } from './advice.js';
import type { ChildMaker } from './children.js';
import type { FetchedValues } from './database-values.js';
import { isObserved } from './observers.js';
import { alignReturned, noteCreated, recordStored } from './returned-rows.js';
import type { TriggerRows } from './trigger-rows.js';

/** Below this, getting the rows back costs less than finding out whether that is needed. */
const FEW_ROWS = 100;

export interface WaveWriterParts {
  readonly database: Database;
  readonly writer: Writer;
  readonly batchSize: number;
  readonly values: FetchedValues;
  readonly pools: Pools;
  readonly cycles: Cycles;
  readonly children: ChildMaker;
  readonly triggerRows: TriggerRows;
  readonly adoption: Adoption;
  /** Whether every row is wanted back, as the database has it. */
  readonly keepsRows: boolean;
  /** Runs a step that may pause for each draft in turn. */
  each(drafts: readonly Draft[], step: (draft: Draft) => void): Promise<void>;
}

/** Sends one wave to the database, in the fastest way that gives what others need of its rows. */
export class WaveWriter {
  constructor(private readonly parts: WaveWriterParts) {}

  /** `expected` estimates the table's rows in the whole call. Returns how many were stored. */
  write(wave: readonly Draft[], expected: number): Promise<number> {
    return this.send(wave, expected, (work) => work(this.parts.writer));
  }

  /** As `write`, but a failure leaves the rows and the transaction as they were. The `deferred` constraints are checked too. */
  writeInSavepoint(wave: readonly Draft[], expected: number, deferred: readonly string[]): Promise<number> {
    const { database, batchSize } = this.parts;
    return this.send(wave, expected, (work) =>
      database.transaction(async (inner) => {
        const writer = inner.writer({ batchSize, rebuildIndexes: false });
        const result = await work(writer).finally(() => writer.close());
        await inner.checkDeferred(deferred);
        return result;
      }),
    );
  }

  /** Returns the rows that are still to be inserted. */
  async adopt(wave: readonly Draft[]): Promise<readonly Draft[]> {
    const adopted = await this.parts.adoption.adopt(wave);
    for (const [draft, row] of adopted) this.take(draft, cellsOfDraft(draft), row);
    return adopted.size === 0 ? wave : wave.filter((draft) => !adopted.has(draft));
  }

  private async send(
    wave: readonly Draft[],
    expected: number,
    withWriter: <T>(work: (writer: Writer) => Promise<T>) => Promise<T>,
  ): Promise<number> {
    const { table } = wave[0]!;
    const needsRows = await this.needsRows(wave);
    const sent = this.cellsOf(wave);
    try {
      if (needsRows) return this.takeReturned(wave, sent, await withWriter((writer) => writer.insert(table, sent)));
      const count = await withWriter((writer) => writer.load(table, sent, expected));
      wave.forEach((draft, i) => draft.edit.markWritten(sent[i]!, undefined));
      return count;
    } catch (error) {
      throw withAdvice(error, wave);
    }
  }

  private cellsOf(wave: readonly Draft[]): Cells[] {
    const { values, cycles } = this.parts;
    const id = serialOf(wave[0]!.table);
    const { updatedKeys } = cycles;
    return wave.map((draft) => {
      const cells = cellsOfDraft(draft);
      if (id && cells[id.index] === undefined) cells[id.index] = values.takeSpareId(id);
      for (const key of updatedKeys) {
        if (draft.parents.get(key)?.isWritten === false)
          for (const { index, notNull } of key.columns) if (!notNull) cells[index] = null;
      }
      return cells;
    });
  }

  private take(draft: Draft, cells: Cells, row: Row | undefined): void {
    draft.edit.markWritten(cells, row, !row);
    if (row) recordStored(draft, this.parts.keepsRows);
  }

  private takeReturned(wave: readonly Draft[], sent: readonly Cells[], returned: readonly Row[]): number {
    const { table } = wave[0]!;
    if (returned.length < wave.length && this.parts.keepsRows) {
      const message = `A trigger or rule of "${table.id}" skipped ${wave.length - returned.length} of the rows, so they cannot be returned. Use load().`;
      throw new FurrowError('DATABASE_ERROR', message);
    }
    const rows = alignReturned(table, sent, returned);
    noteCreated(this.parts.database, wave, rows);
    wave.forEach((draft, i) => this.take(draft, sent[i]!, rows[i]));
    return returned.length;
  }

  /** Rows need not be returned if only their keys are needed, and those are known before the insert. */
  private async needsRows(wave: readonly Draft[]): Promise<boolean> {
    const { database, keepsRows, cycles, pools, children, triggerRows, each } = this.parts;
    if (keepsRows || database.createdRows || cycles.exist || wave.some(isObserved)) return true;
    const { table } = wave[0]!;
    const wanted = [...pools.wantedOf(table), ...triggerRows.wantedOf(table)];
    const isPointedAt = (draft: Draft): boolean =>
      draft.origin?.as === 'parent' || draft.plan.recipe.children.length > 0;
    if (wanted.length === 0 && !wave.some(isPointedAt)) return false;
    if (wave.length < FEW_ROWS || table.behaviour.altersRows) return true;
    let areKnown = true;
    await each(wave, (draft) => {
      const keys = [...children.keysOf(draft), ...(draft.origin?.as === 'parent' ? [draft.origin.key] : [])];
      for (const columns of [wanted, ...keys.map(({ targetColumns }) => targetColumns)])
        for (const column of columns) if (draft.knownValue(column) === undefined) areKnown = false;
    });
    return !areKnown;
  }
}
