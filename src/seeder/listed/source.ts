// The rows that a seeder lists, in code or in a file, a batch at a time.
import { KeyHash, KeySet } from '../../factory/constraints/key-set.js';
import { givenParentIn } from '../../factory/row/cell.js';
import { CHUNK } from '../../factory/write/chunking.js';
import { textOfKey } from '../../inference/sql-value.js';
import { isSql } from '../../schema/internals.js';
import { isSelfReference, propertiesOf, plainUniqueKeys } from '../../schema/keys.js';
import type { Column, Row, Table } from '../../schema/model.js';
import { show } from '../../support/arguments.js';
import { chunks, entry } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import { isPromise } from '../../support/promises.js';
import type { Work } from '../seeder.js';

export type ListedWork = Work & { form: 'rows' | 'file' };

interface Listed {
  readonly values: Row;
  readonly place: string;
}

export const isGenerated = (value: unknown): boolean =>
  typeof value === 'function' || givenParentIn(value) !== undefined;

/** The columns' values as one text, or nothing if one of them is not a plain value. */
function keyText(columns: readonly Column[], values: Row, as: readonly Column[] = columns): string | undefined {
  const parts = columns.map(({ property }) => values[property]);
  if (parts.some((part) => part === undefined || part === null || isGenerated(part) || isSql(part))) return undefined;
  return textOfKey(as, parts);
}

/** Parents before their children, and otherwise as listed. Rows in a loop come last, to go in one statement. */
function parentsFirst(table: Table, rows: readonly Row[]): { ordered: Row[]; looped: Row[] } {
  const keys = table.foreignKeys.filter(isSelfReference);
  const indexes = keys.map((key) => new Map(rows.map((row) => [keyText(key.targetColumns, row), row])));
  const parentsOf = (row: Row): Row[] =>
    keys.flatMap((key, i) => {
      const text = keyText(key.columns, row, key.targetColumns);
      const parent = text === undefined ? undefined : indexes[i]!.get(text);
      return parent && parent !== row ? [parent] : [];
    });

  const placed = new Set<Row>();
  const waiting = new Map<Row, Row[]>();
  for (const listed of rows) {
    for (const ready = [listed]; ready.length > 0;) {
      const row = ready.pop()!;
      const missing = parentsOf(row).find((parent) => !placed.has(parent));
      if (missing) entry(waiting, missing, () => []).push(row);
      else {
        placed.add(row);
        for (const child of waiting.get(row)?.reverse() ?? []) ready.push(child);
      }
    }
  }
  return { ordered: [...placed], looped: rows.filter((row) => !placed.has(row)) };
}

/** It can be read more than once, and gives the rows in the same order each time. */
export class ListedSource {
  private isChecked = false;

  constructor(
    readonly table: Table,
    private readonly work: ListedWork,
    private readonly key: readonly Column[] | undefined,
  ) {}

  /** A fault of the rows themselves. */
  fault(message: string): FurrowError {
    return new FurrowError(this.work.form === 'file' ? 'INVALID_FIXTURE' : 'INVALID_ARGUMENT', message);
  }

  async *batches(): AsyncGenerator<Row[]> {
    const isHeld = this.table.foreignKeys.some(isSelfReference);
    let batch: Row[] = [];
    for await (const { values } of this.isChecked ? this.rows() : this.checkedRows()) {
      if (batch.push(values) < CHUNK || isHeld) continue;
      yield batch;
      batch = [];
    }
    const { ordered, looped } = isHeld ? parentsFirst(this.table, batch) : { ordered: batch, looped: [] };
    yield* chunks(ordered, CHUNK);
    if (looped.length > 0) yield looped;
  }

  async hasMoreThan(count: number): Promise<boolean> {
    const rows = this.rows();
    let seen = 0;
    while (seen <= count && !(await rows.next()).done) seen++;
    await rows.return(undefined);
    return seen > count;
  }

  /** Where the first row with these values is listed. Places are looked up again, and not kept for every row. */
  async placeOf(columns: readonly Column[], values: Row): Promise<string | undefined> {
    const text = keyText(columns, values);
    for await (const row of this.rows()) if (keyText(columns, row.values) === text) return row.place;
    return undefined;
  }

  async *rows(): AsyncGenerator<Listed> {
    const { table, work } = this;
    if (work.form === 'file')
      return yield* (await import('../fixture/reader.js')).readFixture(work.file, table, work.options);
    for (const [i, row] of work.rows.entries()) {
      const values = { ...row };
      for (const name in values) if (isPromise(values[name])) values[name] = await values[name];
      yield { values, place: `row ${i + 1}` };
    }
  }

  /** Refuses a row whose key is missing, or was seen before. */
  private async *checkedRows(): AsyncGenerator<Listed> {
    const { table, key, work } = this;
    // In a file, the database's own error would not say which line.
    const others =
      work.form === 'file'
        ? plainUniqueKeys(table).filter((parts) => propertiesOf(parts) !== propertiesOf(key ?? []))
        : [];
    const guarded = [...(key ? [key] : []), ...others].map((columns) => ({ columns, seen: new KeySet() }));
    const hash = new KeyHash();
    for await (const row of this.rows()) {
      const { values, place } = row;
      for (const { columns, seen } of guarded) {
        const text = keyText(columns, values);
        const where = (): string => `${place}, column ${columns.map((column) => `"${column.property}"`).join(' and ')}`;
        if (text === undefined && columns === key)
          throw this.fault(`${where()}: the key needs a fixed value in every row.`);
        if (text === undefined) continue;
        hash.reset();
        hash.add(text);
        const earlier = seen.has(hash) ? await this.placeOf(columns, values) : place;
        if (earlier !== place) {
          const shown = columns.map((column) => show(values[column.property])).join(', ');
          throw this.fault(`${where()}: ${shown} repeats the key of ${earlier}.`);
        }
        seen.add(hash);
      }
      yield row;
    }
    this.isChecked = true;
  }
}
