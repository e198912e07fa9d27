// Deletes some rows with all that depend on them. It goes by the database's own foreign keys, and by no guessed link.
import type { Database } from '../../database/database.js';
import { isExact, type KeyedRows } from '../../database/queries/reading.js';
import { textOfKey, textOfRow } from '../../inference/sql-value.js';
import { timeOf } from '../../inference/timeline.js';
import { belongsThrough } from '../../meaning/keys.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import { identityOf, isRequired, serialOf, valuesIn } from '../../schema/keys.js';
import { LiveRegistry } from '../../schema/live-registry.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import { plainRegistry } from '../../schema/registry.js';
import { entry, groupBy } from '../../support/collections.js';
import { FurrowError, hasCode } from '../../support/errors.js';
import { SECOND } from '../../support/time.js';

/** How to tell the rows that came after some moment. */
export interface Start {
  readonly time: number;
  /** By the name of a table. */
  readonly highestIds: ReadonlyMap<string, number>;
}

/** An optional key with no ON DELETE action. The schema then does not say whether the row should outlive its parent. */
const isUndecided = (key: ForeignKey): boolean => !isRequired(key) && key.onDelete === undefined;

/** Reads the tables from the database, since a schema may leave out a table or a column that holds a key. */
async function readRegistry(database: Database): Promise<LiveRegistry> {
  const schemas = await database.adapter.listSchemas(database.connection);
  const names = schemas.filter(({ isApplications }) => isApplications).map(({ name }) => name);
  return new LiveRegistry(plainRegistry, await database.freshCatalog(names), ({ name }) => name);
}

const readableTables = ({ tables, catalog }: LiveRegistry): Table[] =>
  tables.filter((table) => catalog.find(table)!.isReadable);

/** It needs a transaction. */
export async function noteStart(database: Database): Promise<Start> {
  const tables = readableTables(await readRegistry(database));
  const ids = tables.flatMap((table) => (table.foreignKeys.some(isUndecided) && serialOf(table)) || []);
  const highest = await database.highestOfEach(ids);
  return { time: Date.now(), highestIds: new Map(ids.map(({ table }, i) => [table.id, highest[i]!])) };
}

function isNewSince({ time, highestIds }: Start, table: Table, row: Row): boolean {
  const [id, { created }] = [serialOf(table), tableMeaningOf(table)];
  if (id && highestIds.has(table.id)) return Number(row[id.property]) > highestIds.get(table.id)!;
  const born = (created && timeOf(created, row[created.property])) ?? 0;
  // Many columns keep whole seconds.
  return born >= time - (time % SECOND) && born <= Date.now();
}

/**
 * The rows' values in these columns, without those already `seen`. A key with a null points at nothing, and is skipped.
 */
function newKeysIn(rows: readonly Row[], columns: readonly Column[], seen = new Set<string>()): unknown[][] {
  return rows
    .map((row) => valuesIn(row, columns))
    .filter((key) => !key.includes(null) && seen.size < seen.add(textOfKey(columns, key)).size);
}

/** The columns that find one row again, if the table has any. */
const exactIdentityOf = (table: Table): readonly Column[] =>
  identityOf(table).every(isExact) ? identityOf(table) : [];

function cannotUnlink({ table, columns }: ForeignKey, error: unknown): unknown {
  if (!hasCode(error, 'CONSTRAINT_VIOLATION')) return error;
  const names = columns.map(({ name }) => name).join(', ');
  return new FurrowError(
    'DATABASE_ERROR',
    `A row of "${table.id}" that must stay points at one of them, and a constraint refuses a null in ${names}. Have the test point it back, or delete it.`,
    { cause: error },
  );
}

/** Each row is locked as it is read, so that nobody moves it to another parent meanwhile. */
class Removal {
  private readonly toDelete: KeyedRows[] = [];
  /** The identities of the rows to delete, for tables that may have to be unlinked. */
  private readonly deletedRows = new Map<Table, Set<string>>();
  private readonly followed = new Map<ForeignKey, Set<string>>();
  /** The rows that point at rows to delete by an optional key, and may stay. */
  private readonly linked: { key: ForeignKey; parents: unknown[][]; rows: Row[] }[] = [];
  private readonly keysTo: Map<Table, ForeignKey[]>;

  constructor(
    private readonly database: Database,
    private readonly start: Start,
    private readonly registry: LiveRegistry,
  ) {
    const keys = readableTables(registry).flatMap(({ foreignKeys }) => foreignKeys);
    this.keysTo = groupBy(
      keys.filter(({ onDelete }) => onDelete !== 'unlink'),
      ({ target }) => target,
    );
  }

  async perform(own: readonly KeyedRows[]): Promise<void> {
    this.toDelete.push(...own);
    // The list grows on the way.
    for (const rows of this.toDelete) await this.addDependentsOf(rows);
    await this.unlinkSurvivors();
    await this.database.deleteTogether(this.toDelete.toReversed());
  }

  private async addDependentsOf({ columns, keys }: KeyedRows): Promise<void> {
    const { registry } = this;
    const table = registry.target(registry.catalog.find(columns[0]!.table)?.id ?? '');
    if (!table) return;
    const incoming = this.keysTo.get(table) ?? [];
    const identity = table.foreignKeys.some(isUndecided) ? exactIdentityOf(table) : [];
    const wanted = [...identity, ...incoming.flatMap(({ targetColumns }) => targetColumns)];
    const rows = wanted.length > 0 ? await this.database.findRows(columns, keys, wanted, { locks: true }) : [];
    for (const row of rows) entry(this.deletedRows, table, () => new Set()).add(textOfRow(row, identity));
    for (const key of incoming) {
      const parents = newKeysIn(
        rows,
        key.targetColumns,
        entry(this.followed, key, () => new Set()),
      );
      if (parents.length === 0) continue;
      if (isUndecided(key)) await this.addIfNew(key, parents);
      else this.toDelete.push({ columns: key.columns, keys: parents });
    }
  }

  private async addIfNew(key: ForeignKey, parents: unknown[][]): Promise<void> {
    const { table, columns } = key;
    const identity = exactIdentityOf(table);
    const wanted = [...identity, serialOf(table) ?? [], tableMeaningOf(table).created ?? []].flat();
    const rows = await this.database.findRows(columns, parents, wanted, { locks: true });
    const fresh =
      identity.length > 0 && belongsThrough(key) ? rows.filter((row) => isNewSince(this.start, table, row)) : [];
    if (fresh.length > 0) this.toDelete.push({ columns: identity, keys: newKeysIn(fresh, identity) });
    if (fresh.length < rows.length) this.linked.push({ key, parents, rows });
  }

  /**
   * Clears the keys that point at deleted rows. It skips rows that will be deleted too, where a CHECK might refuse the
   * null.
   */
  private async unlinkSurvivors(): Promise<void> {
    for (const { key, parents, rows } of this.linked) {
      const identity = exactIdentityOf(key.table);
      const survivors = rows.filter((row) => !this.deletedRows.get(key.table)?.has(textOfRow(row, identity)));
      const which =
        identity.length > 0
          ? { columns: identity, keys: newKeysIn(survivors, identity) }
          : { columns: key.columns, keys: parents };
      const optional = key.columns.filter(({ notNull }) => !notNull);
      await this.database.setNull(which, optional).catch((error: unknown) => Promise.reject(cannotUnlink(key, error)));
    }
  }
}

/** It needs a transaction. */
export async function removeWithDependents(database: Database, own: readonly KeyedRows[], start: Start): Promise<void> {
  await new Removal(database, start, await readRegistry(database)).perform(own);
}
