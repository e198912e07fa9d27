import { FurrowError } from '../../support/errors.js';
import type { Database } from '../database.js';
import { postgresDumper } from '../postgres/dumper.js';
import { sqliteDumper } from '../sqlite/dumper.js';
import { changesBetween } from './changes.js';
import type { Dump, Dumper } from './dumper.js';

const DUMPERS = [postgresDumper, sqliteDumper];

export interface Export {
  /** Each with its semicolon. No value holds a line end, so `;` at the end of a line always ends a statement. */
  readonly statements: readonly string[];
  /** Rows added, changed or deleted, by table. */
  readonly rows: Readonly<Record<string, number>>;
  readonly warnings: readonly string[];
}

const dumperOf = ({ connection }: Database): Dumper => DUMPERS.find(({ dialect }) => dialect === connection.dialect)!;

export function dumpOf(database: Database): Promise<Dump> {
  return database.transaction(({ connection }) => dumperOf(database).read(connection));
}

function assertSameTables(migrated: Dump, seeded: Dump): void {
  const altered = [...seeded.tables.values()].find(
    ({ name, columns }) => migrated.tables.get(name)?.columns.join() !== columns.join(),
  );
  if (!altered) return;
  throw new FurrowError(
    'NOT_MIGRATED',
    `A seeder created or altered the table ${altered.name}, and an export holds only rows. Do that in a migration.`,
  );
}

/** The SQL that brings a database from `migrated` to what this one holds now. */
export async function exportSince(
  database: Database,
  migrated: Dump,
  migrateAgain: () => Promise<Dump>,
): Promise<Export> {
  const dumper = dumperOf(database);
  const seeded = await dumpOf(database);
  assertSameTables(migrated, seeded);
  const groups = await changesBetween(migrated, seeded, migrateAgain);
  const changes = groups.flatMap((group) => group.changes);
  const states = [...seeded.states].filter(([name, { mark }]) => migrated.states.get(name)?.mark !== mark);
  const { before, after } = await dumper.frame(database.connection, groups);
  const statements = [
    ...before,
    ...changes.toReversed().flatMap(({ deletes }) => deletes),
    ...groups.flatMap((group) => dumper.inserts(group)),
    ...changes.flatMap(({ updates }) => updates),
    ...states.flatMap(([, state]) => state.statements),
    ...after,
  ].map((statement) => `${statement};`);
  const counts = changes.map(({ table, added, updates, deletes }) => [
    table.name.replaceAll('"', ''),
    added.length + updates.length + deletes.length,
  ]);
  return { statements, rows: Object.fromEntries(counts), warnings: dumper.warnings(statements) };
}
