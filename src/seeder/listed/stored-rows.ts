// Brings the stored rows that a seeder lists up to date. Only the end state has to be valid: an update that is refused
// is tried again once the others are done, and again after the new rows are in.
import { isUniqueViolation } from '../../database/connection/failures.js';
import type { Database } from '../../database/database.js';
import type { Update } from '../../database/queries/matching.js';
import type { RowList } from '../../database/queries/row-list.js';
import { CHUNK } from '../../factory/write/chunking.js';
import { propertiesOf } from '../../schema/keys.js';
import type { Column, Row } from '../../schema/model.js';
import { show } from '../../support/arguments.js';
import { entry, groupBy } from '../../support/collections.js';
import { FurrowError, hasCode } from '../../support/errors.js';
import { tryUpdate, updateWhatPasses } from './partial-update.js';
import { releaseUniqueValues } from './placeholders.js';
import { isGenerated, type ListedSource } from './source.js';
import { moveToSpareValue } from './spare-values.js';

/** The most rows in loops, since opening each loop retries all the refused rows. */
const MOST_LOOPED = 100;

const LOOP_ADVICE =
  'If the listed rows only exchange their values, one of them needs a free value to hold in between, and furrow found no way through. ' +
  'Move one aside in an earlier seeder, or on Postgres make the constraint DEFERRABLE.';

/** What rows that list the same columns have in common. */
interface Shape extends Update {
  readonly number: number;
  /** A serial id, which others point at. It is compared, and never changed. */
  readonly ids: readonly Column[];
}

export class StoredRows {
  /** How many rows were changed, and how many listed ones are not stored yet. */
  changed = 0;
  missing = 0;
  /** By position among the listed rows. */
  private found = new Uint8Array(0);
  private readonly shapes = new Map<string, Shape>();
  private readonly refused = new Map<Shape, Row[]>();

  constructor(
    private readonly database: Database,
    private readonly source: ListedSource,
    private readonly key: readonly Column[],
  ) {}

  has(position: number): boolean {
    return this.found[position] === 1;
  }

  /** Runs before new rows are inserted, since those may need a unique value that a stored row gives up. */
  async update(): Promise<void> {
    const { database } = this;
    const { positions, total } = (await this.updateAtOnce()) ?? (await this.updateByBatch());
    this.found = new Uint8Array(total);
    for (const position of positions) this.found[position] = 1;
    this.missing = this.found.reduce((missing, isFound) => missing - isFound, total);
    for (const [shape, rows] of this.refused) await releaseUniqueValues(database, shape, rows);
    await this.retry();
  }

  /**
   * Runs after the inserts, since a row may point at a new one. A row that is still refused fails with the database's
   * error.
   */
  async finish(): Promise<void> {
    await this.retry();
    await this.openLoops();
    const mayBeLoop = this.refusedCount > 1;
    try {
      for (const [shape, rows] of this.refused) this.changed += await this.database.update(shape, rows);
    } catch (error) {
      if (!mayBeLoop || !isUniqueViolation(error)) throw error;
      const { code, message, cause } = error as FurrowError;
      throw new FurrowError(code, `${message} ${LOOP_ADVICE}`, { cause });
    }
  }

  private get refusedCount(): number {
    return [...this.refused.values()].reduce((count, rows) => count + rows.length, 0);
  }

  /** For rows that each want another's value: one moves to a spare value, and the others can then follow. */
  private async openLoops(): Promise<void> {
    for (let before = Infinity; this.refusedCount < before && this.refusedCount <= MOST_LOOPED;) {
      before = this.refusedCount;
      const [shape, rows] = [...this.refused][0] ?? [];
      if (!shape || before < 2 || !(await moveToSpareValue(this.database, shape, rows![0]!))) return;
      await this.retry();
    }
  }

  /** A column that a row leaves out, or gives as a function, stays as it is. */
  private shapeOf(row: Row): Shape {
    const { key, shapes } = this;
    const listed = this.source.table.columns.filter(
      (column) => !key.includes(column) && row[column.property] !== undefined && !isGenerated(row[column.property]),
    );
    return entry(shapes, propertiesOf(listed), () => {
      const ids = listed.filter((column) => column.default?.kind === 'sequence');
      return { number: shapes.size, key, columns: listed.filter((column) => !ids.includes(column)), ids, touch: true };
    });
  }

  /** Each batch, split by shape. */
  private async *groups(): AsyncGenerator<{ shape: Shape; rows: Row[]; positions: number[] }> {
    let offset = 0;
    for await (const batch of this.source.batches()) {
      for (const [shape, indexes] of groupBy(batch.keys(), (index) => this.shapeOf(batch[index]!)))
        yield { shape, rows: indexes.map((index) => batch[index]!), positions: indexes.map((index) => offset + index) };
      offset += batch.length;
    }
  }

  private findOtherIds(
    database: Database,
    { ids }: Shape,
    rows: readonly Row[] | RowList,
  ): Promise<number[]> | number[] {
    return ids.length > 0 ? database.findStored(this.key, rows, ids) : [];
  }

  /** The position of a listed row whose key fits several stored ones, if it would change any. `stored` has one for each fit. */
  private async findAmbiguous(
    database: Database,
    { columns }: Shape,
    rows: readonly Row[] | RowList,
    stored: readonly number[],
  ): Promise<number | undefined> {
    const sorted = Uint32Array.from(stored).sort();
    const repeated = new Set(sorted.filter((position, i) => position === sorted[i + 1]));
    if (repeated.size === 0) return undefined;
    return (await database.findStored(this.key, rows, columns)).find((position) => repeated.has(position));
  }

  private async ambiguity(row: Row): Promise<FurrowError> {
    const { key, source } = this;
    const values = key.map(({ property }) => `${property} ${show(row[property])}`).join(' and ');
    return source.fault(
      `${await source.placeOf(key, row)}: several stored rows of "${source.table.id}" have ${values}, so furrow cannot tell which to update. ` +
        'Add columns to the key until it fits one. For a row that only a null tells apart, use defineRow.',
    );
  }

  private async updateByBatch(): Promise<{ positions: number[]; total: number }> {
    const { database, key, source } = this;
    const result = { positions: [] as number[], total: 0 };
    for await (const { shape, rows, positions } of this.groups()) {
      const [renumbered] = await this.findOtherIds(database, shape, rows);
      if (renumbered !== undefined) {
        const row = rows[renumbered]!;
        const id = shape.ids.map((column) => `${column.property} ${show(row[column.property])}`).join(', ');
        throw source.fault(
          `${await source.placeOf(key, row)} lists ${id}, but the stored row with this ${propertiesOf(key)} has another, which others may point at. ` +
            'Leave the id out, or make it the key.',
        );
      }
      const stored = await database.findStored(key, rows);
      for (const index of stored) result.positions.push(positions[index]!);
      result.total += rows.length;
      if (stored.length === 0 || shape.columns.length === 0) continue;
      const ambiguous = await this.findAmbiguous(database, shape, rows, stored);
      if (ambiguous !== undefined) throw await this.ambiguity(rows[ambiguous]!);
      const changed = await tryUpdate(database, shape, rows);
      if (changed !== undefined) this.changed += changed;
      else for (const index of new Set(stored)) entry(this.refused, shape, () => []).push(rows[index]!);
    }
    return result;
  }

  /**
   * Updates many rows in one go. Undefined if they are few or anything goes wrong, and they are then updated by batch.
   */
  private async updateAtOnce(): Promise<{ positions: number[]; total: number } | undefined> {
    if (!(await this.source.hasMoreThan(CHUNK))) return undefined;
    const work = async (inner: Database): Promise<{ positions: number[]; total: number; changed: number }> => {
      const stage = await inner.stage(this.source.table);
      const result = { positions: [] as number[], total: 0, changed: 0 };
      for await (const { shape, rows, positions } of this.groups()) {
        await stage.add(shape.number, [...this.key, ...shape.columns, ...shape.ids], rows, positions);
        result.total += rows.length;
      }
      for (const shape of this.shapes.values()) {
        const list = stage.list(shape.number);
        if ((await this.findOtherIds(inner, shape, list)).length > 0) throw this.source.fault('An id differs.');
        const stored = await inner.findStored(this.key, list);
        result.positions = result.positions.concat(stored);
        if (shape.columns.length === 0) continue;
        if ((await this.findAmbiguous(inner, shape, list, stored)) !== undefined)
          throw this.source.fault('A key fits several rows.');
        result.changed += await inner.update(shape, list);
      }
      await stage.drop();
      return result;
    };
    try {
      const result = await this.database.transaction(work);
      this.changed += result.changed;
      return result;
    } catch (error) {
      if (hasCode(error, 'CONNECTION_FAILED', 'TRANSACTION_ENDED', 'LOCK_TIMEOUT')) throw error;
      return undefined;
    }
  }

  /** Retries forwards and backwards, since each row may be waiting for the one before it or the one after. */
  private async retry(): Promise<void> {
    for (let hasProgressed = true; hasProgressed;) {
      hasProgressed = false;
      for (const [shape, rows] of this.refused) {
        const { changed, refused } = await updateWhatPasses(this.database, shape, rows);
        this.changed += changed;
        hasProgressed ||= refused.length < rows.length;
        if (refused.length > 0) this.refused.set(shape, refused.reverse());
        else this.refused.delete(shape);
      }
    }
  }
}
