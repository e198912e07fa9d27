// Reads the keys of stored parents: all of them, or a sample where a call needs only a few.
import type { Selection } from '../../database/queries/reading.js';
import { creationColumnOf } from '../../meaning/columns/times.js';
import { tablesNamedIn } from '../../schema/internals.js';
import { propertiesOf, sameColumnIn, valuesIn } from '../../schema/keys.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import { invalid } from '../../support/arguments.js';
import { distinct, entry } from '../../support/collections.js';
import { hasCode } from '../../support/errors.js';
import type { Scope } from '../../values/core/scope.js';
import { Pool } from './pool.js';
import type { Store } from './store.js';

const MOST_KEPT_ROWS = 5000;

/** A condition that uses another table's column is reported by the database as a missing column. */
function explain(error: unknown, { table, columns, target }: ForeignKey, { where }: Selection): unknown {
  const other = where && hasCode(error, 'NOT_MIGRATED') && tablesNamedIn(where).find((id) => id !== target.id);
  if (!other) return error;
  return invalid(
    `existing() on ${table.id}.${propertiesOf(columns)} draws from "${target.id}", but its where names a column of "${other}". ` +
      'Use a column of that table, or a subquery.',
  );
}

const factColumnsOf = (table: Table): Column[] =>
  [...table.foreignKeys.flatMap(({ columns }) => columns), creationColumnOf(table) ?? []]
    .flat()
    .filter(({ storedType }) => storedType !== undefined);

/** A fill goes on to ask for its parents' tenants and ages. Reading those columns now saves two queries. */
function columnsToRead(
  store: Store,
  { target, targetColumns }: ForeignKey,
  { where, values }: Selection,
): readonly Column[] {
  return store.isShared && !where && !values ? distinct([...targetColumns, ...factColumnsOf(target)]) : targetColumns;
}

async function readAll(store: Store, key: ForeignKey, selection: Selection): Promise<Pool> {
  const { database } = store;
  const { target, targetColumns } = key;
  const run = selection.where || selection.values ? undefined : await database.idRun(targetColumns);
  const pool = new Pool(targetColumns, { run });
  if (run) return pool;
  const ahead = columnsToRead(store, key, selection);
  const isSmall =
    ahead.length > targetColumns.length && (await database.count(target, MOST_KEPT_ROWS)) < MOST_KEPT_ROWS;
  for await (const page of database.scan(target, isSmall ? ahead : targetColumns, selection)) {
    if (isSmall) store.keepRows(target, ahead, page);
    pool.addInitial(page.map((row) => valuesIn(row, targetColumns)));
  }
  return pool;
}

/** Each sample starts somewhere else, so that a loop of calls spreads over the whole table. */
async function readSample(
  store: Store,
  scope: Scope,
  key: ForeignKey,
  selection: Selection,
  size: number,
): Promise<Pool | undefined> {
  const { target, targetColumns } = key;
  const cursor = scope.memory(targetColumns, () => ({ turn: 0, last: undefined as Row | undefined }));
  scope.random.seek(scope.streamId(target.id, '\0sample'), ++cursor.turn);
  const start = { shares: Array.from({ length: size }, () => scope.random.next()), after: cursor.last };
  const columns = columnsToRead(store, key, selection);
  const sample = await store.database.sample(target, columns, selection, size, start);
  if (!sample) return undefined;
  if (columns !== targetColumns && sample.isAll) store.keepRows(target, columns, sample.rows);
  cursor.last = sample.rows.at(-1);
  return new Pool(targetColumns, {
    keys: sample.rows.map((row) => valuesIn(row, targetColumns)),
    isSample: !sample.isAll,
  });
}

/** Reads a pool of stored parents. Without a `sampleSize`, all of them. */
export async function readPool(
  store: Store,
  scope: Scope,
  key: ForeignKey,
  selection: Selection,
  sampleSize: number | undefined,
): Promise<Pool> {
  try {
    const sample = sampleSize ? await readSample(store, scope, key, selection, sampleSize) : undefined;
    return sample ?? (await readAll(store, key, selection));
  } catch (error) {
    throw explain(error, key, selection);
  }
}

/** One call's pools of the rows that were given to `recycle`. */
export type RecycledPools = Map<readonly Row[], Map<ForeignKey, Pool>>;

export function recycledPool(pools: RecycledPools, key: ForeignKey, table: Table, rows: readonly Row[]): Pool {
  return entry(
    entry(pools, rows, () => new Map()),
    key,
    () => {
      const columns = key.targetColumns.map((column) => sameColumnIn(table, column));
      const pool = new Pool(key.targetColumns, { keys: rows.map((row) => valuesIn(row, columns)) });
      if (pool.size > 0 || rows.length === 0) return pool;
      throw invalid(`The rows given to recycle(${table.id}) lack ${propertiesOf(columns)}.`);
    },
  );
}
