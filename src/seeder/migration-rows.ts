// The rows that migrations inserted. A reset deletes them, and the migrations will not run again.
import type { Database } from '../database/database.js';
import { tablesFilledBy, type WrittenName } from '../database/migration-rows/inserts.js';
import { readMigrationScripts } from '../database/migration-rows/scripts.js';
import { isRequired } from '../schema/keys.js';
import type { ForeignKey, Table } from '../schema/model.js';
import { type Schema, unambiguousName } from '../schema/registry.js';
import { hasCode } from '../support/errors.js';

export interface MigrationRows {
  /** The emptied tables into which migrations inserted rows. */
  tables: string[];
  /** What to add to `keep` to save them: those, and the tables that their rows point at. */
  keep: string[];
  /** Why there may be more, if not all migrations could be read. */
  unread?: string;
}

/** What the migrations' text says. */
export interface MigrationInserts {
  readonly tables: readonly Table[];
  readonly unread: string | undefined;
}

/** Where a name or a table has no schema, the search path decides, which is not known here. */
function tablesMeant({ schema, name }: WrittenName, tables: readonly Table[]): Table[] {
  const namesakes = tables.filter((table) => table.name.toLowerCase() === name);
  const exact = namesakes.filter((table) => table.schema?.toLowerCase() === schema);
  return exact.length > 0 ? exact : namesakes.filter((table) => !schema || !table.schema);
}

/** Those of `tables` into which the migrations in these folders insert rows. */
export function readMigrationInserts(
  folders: readonly string[],
  tables: readonly Table[],
  { tables: all }: Schema,
): MigrationInserts {
  const read = folders.map(readMigrationScripts);
  const names = read.flatMap(({ scripts }) => tablesFilledBy(scripts, all[0]!.dialect));
  const [file] = read.flatMap(({ unread }) => unread);
  // A folder that was found by its name may be another database's.
  const texts = read.flatMap(({ scripts }) => scripts.map((script) => script.toLowerCase()));
  const hasOwn = all.some(({ name }) => texts.some((text) => text.includes(name.toLowerCase())));
  const missing = folders.length === 0 ? 'it was given no migrations' : 'it found no SQL migrations of these tables';
  return {
    tables: tables.filter((table) => names.some((name) => tablesMeant(name, all).includes(table))),
    unread: file ? `it cannot read ${file} as SQL` : hasOwn ? undefined : missing,
  };
}

/** A table can be kept only together with those that its rows point at. */
async function withParentsInUse(
  tables: readonly Table[],
  emptied: readonly Table[],
  keysInUse: (table: Table) => Promise<readonly ForeignKey[]>,
): Promise<Table[]> {
  const kept = new Set(tables);
  for (const table of kept) {
    const targets = (await keysInUse(table)).map(({ target }) => target.id);
    for (const parent of emptied) if (targets.includes(parent.id)) kept.add(parent);
  }
  return [...kept];
}

interface Findings {
  readonly tables: readonly Table[];
  readonly keep: readonly Table[];
}

async function askDatabase(
  database: Database,
  schema: Schema,
  written: readonly Table[],
  emptied: readonly Table[],
): Promise<Findings> {
  const occupancy = await database.occupancyOf(written);
  const tables = written.filter(({ id }) => occupancy.get(id) !== 'empty');
  const registry = await database.liveRegistry(schema.registry, tables);
  const keep = await withParentsInUse(tables, emptied, async ({ drizzle }) => {
    const keys: ForeignKey[] = [];
    for (const key of registry.table(drizzle).foreignKeys)
      if (key.enforced && (await database.hasRows(key.table, key.columns))) keys.push(key);
    return keys;
  });
  return { tables, keep };
}

export interface MigrationRowsRequest {
  readonly schema: Schema;
  readonly inserts: MigrationInserts;
  readonly emptied: readonly Table[];
  /** Whether migrations are still to run, so that a table which is empty now may get rows. */
  readonly willMigrate: boolean | undefined;
  readonly lockTimeout: number;
}

export async function findMigrationRows(database: Database, request: MigrationRowsRequest): Promise<MigrationRows> {
  const { schema, inserts, emptied, willMigrate, lockTimeout } = request;
  const asDeclared = async (): Promise<Findings> => ({
    tables: inserts.tables,
    keep: await withParentsInUse(inserts.tables, emptied, async ({ foreignKeys }) =>
      foreignKeys.filter((key) => key.enforced && isRequired(key)),
    ),
  });
  // Rolled back, so that it leaves no lock behind in a caller's transaction.
  const asStored = (): Promise<Findings> =>
    database
      .undone((inner) => askDatabase(inner, schema, inserts.tables, emptied), { lockTimeout })
      .catch((error: unknown) => {
        // If one of these errors matters, the reset itself reports it with a better message.
        if (hasCode(error, 'NOT_MIGRATED', 'PERMISSION_DENIED', 'LOCK_TIMEOUT')) return asDeclared();
        throw error;
      });
  const { tables, keep } = await (willMigrate || inserts.tables.length === 0 ? asDeclared() : asStored());
  return {
    tables: tables.map(({ id }) => id),
    keep: keep.map((table) => unambiguousName(schema, table)),
    ...(inserts.unread && { unread: inserts.unread }),
  };
}
