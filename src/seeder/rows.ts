// Seeders that list their rows, in code or in a file.
import { sourceIn } from '../factory/plan.js';
import { CHUNK, type Production } from '../factory/production.js';
import { blankRecipe } from '../factory/recipe.js';
import { draftsOf } from '../factory/writing.js';
import { textOfKey } from '../inference/sql-value.js';
import { isSql } from '../schema/internals.js';
import { columnByKey, isSelfReference, keysOf, plainUniqueKeys } from '../schema/keys.js';
import type { Column, Row, Table } from '../schema/model.js';
import { show } from '../support/arguments.js';
import { chunks, entry, groupBy } from '../support/collections.js';
import { type ErrorCode, FurrowError } from '../support/errors.js';
import type { Work } from './seeder.js';

type ListedWork = Work & { form: 'rows' | 'file' };

interface Listed {
  readonly values: Row;
  readonly place: string;
}

const isGenerated = (value: unknown): boolean => typeof value === 'function' || sourceIn(value) !== undefined;

/** The columns' values as one text, or nothing if one of them is not a plain value. */
function keyText(columns: readonly Column[], values: Row, as: readonly Column[] = columns): string | undefined {
  const parts = columns.map(({ key }) => values[key]);
  if (parts.some((part) => part === undefined || part === null || isGenerated(part) || isSql(part))) return undefined;
  return textOfKey(as, parts);
}

/** Refuses a row whose key is missing, or was seen before. */
function keyGuard(table: Table, key: readonly Column[] | undefined, code: ErrorCode): (row: Listed) => void {
  // In a file, the database's own error would not say which line.
  const others =
    code === 'INVALID_FIXTURE' ? plainUniqueKeys(table).filter((parts) => keysOf(parts) !== keysOf(key ?? [])) : [];
  const guarded = [...(key ? [key] : []), ...others].map((columns) => ({ columns, seen: new Map<string, string>() }));
  return ({ values, place }) => {
    for (const { columns, seen } of guarded) {
      const text = keyText(columns, values);
      const where = `${place}, column ${columns.map((column) => `"${column.key}"`).join(' and ')}`;
      if (text === undefined && columns === key)
        throw new FurrowError(code, `${where}: the key needs a fixed value in every row.`);
      if (text === undefined) continue;
      const earlier = seen.get(text);
      if (earlier)
        throw new FurrowError(
          code,
          `${where}: ${columns.map((column) => show(values[column.key])).join(', ')} repeats the key of ${earlier}.`,
        );
      seen.set(text, place);
    }
  };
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

async function* listedRows(table: Table, work: ListedWork): AsyncGenerator<Listed> {
  if (work.form === 'file') yield* (await import('./fixture/reader.js')).readFixture(work.file, table, work.options);
  else for (const [i, row] of work.rows.entries()) yield { values: { ...row }, place: `row ${i + 1}` };
}

async function* batchesOf(table: Table, work: ListedWork, guard: (row: Listed) => void): AsyncGenerator<Row[]> {
  const isHeld = table.foreignKeys.some(isSelfReference);
  let batch: Row[] = [];
  for await (const row of listedRows(table, work)) {
    guard(row);
    if (batch.push(row.values) < CHUNK || isHeld) continue;
    yield batch;
    batch = [];
  }
  const { ordered, looped } = isHeld ? parentsFirst(table, batch) : { ordered: batch, looped: [] };
  yield* chunks(ordered, CHUNK);
  if (looped.length > 0) yield looped;
}

/** Updates the columns that each row lists. Its id, which others point at, and what was generated for it stay as they are. */
async function updateStored({ call }: Production, key: readonly Column[], rows: readonly Row[]): Promise<number> {
  const listedColumns = (row: Row): Column[] =>
    key[0]!.table.columns.filter(
      (column) =>
        !key.includes(column) &&
        column.default?.kind !== 'sequence' &&
        row[column.key] !== undefined &&
        !isGenerated(row[column.key]),
    );
  let changed = 0;
  for (const alike of groupBy(rows, (row) => keysOf(listedColumns(row))).values()) {
    const columns = listedColumns(alike[0]!);
    if (columns.length > 0) changed += await call.requireDatabase().update({ key, columns, touch: true }, alike);
  }
  return changed;
}

export async function writeRows(production: Production, table: Table, work: ListedWork): Promise<string | undefined> {
  const { call, counts } = production;
  const key = work.key?.map((name) => columnByKey(table, name));
  const recipe = blankRecipe(table.source);
  let [listed, updated] = [0, 0];
  for await (const batch of batchesOf(
    table,
    work,
    keyGuard(table, key, work.form === 'file' ? 'INVALID_FIXTURE' : 'INVALID_ARGUMENT'),
  )) {
    const stored = key ? await call.requireDatabase().findStored(key, batch) : new Set<number>();
    const added = batch.filter((_, i) => !stored.has(i));
    await production.run(draftsOf(call, recipe, added, listed), added.length, { chunk: Infinity });
    if (key)
      updated += await updateStored(
        production,
        key,
        batch.filter((_, i) => stored.has(i)),
      );
    listed += batch.length;
  }
  counts[table.id] = (counts[table.id] ?? 0) + updated;
  return listed > 0 && counts[table.id] === 0 ? 'already up to date' : undefined;
}
