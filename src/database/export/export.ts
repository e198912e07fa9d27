import { FurrowError } from '../../support/errors.js';
import type { Database } from '../database.js';
import { postgresDumper } from '../postgres/dumper.js';
import { readRecords, recordStatements, recordTableName, type SeederRecords } from '../seeder-records.js';
import { sqliteDumper } from '../sqlite/dumper.js';
import { changesBetween, sizeOf } from './changes.js';
import { Comparison } from './comparison.js';
import type { Dump, DumpedState, Dumper } from './dumper.js';
import { Links } from './links.js';
import { MigratedRows } from './migrated-rows.js';
import { Ordering } from './ordering.js';
import { RandomValues } from './random-values.js';
import { Rehearsal, wouldNotLoad } from './rehearsal.js';

const DUMPERS = [postgresDumper, sqliteDumper];

export interface Export {
  /** Each with its semicolon. No value holds a line end, so `;` at the end of a line always ends a statement. */
  readonly statements: readonly string[];
  /** Rows added, changed or deleted, by table. */
  readonly rows: Readonly<Record<string, number>>;
  readonly warnings: readonly string[];
}

const dumperOf = ({ connection }: Database): Dumper => DUMPERS.find(({ dialect }) => dialect === connection.dialect)!;

/** The record of the seeders that ran once is held apart from the application's tables. */
export interface DatabaseDump extends Dump {
  readonly records: SeederRecords;
}

export function dumpOf(database: Database): Promise<DatabaseDump> {
  return database.transaction(async ({ connection }) => {
    const dump = await dumperOf(database).read(connection);
    const bare = (name: string): string => name.replaceAll('"', '');
    const tables = new Map([...dump.tables].filter(([name]) => bare(name) !== bare(recordTableName(connection))));
    return { ...dump, tables, records: tables.size < dump.tables.size ? await readRecords(connection) : new Map() };
  });
}

function assertSameTables(migrated: Dump, seeded: Dump): void {
  const columnsIn = ({ tables }: Dump, name: string): string | undefined => tables.get(name)?.columns.join();
  const altered = [...seeded.tables.keys(), ...migrated.tables.keys()].find(
    (name) => columnsIn(migrated, name) !== columnsIn(seeded, name),
  );
  if (!altered) return;
  throw new FurrowError(
    'NOT_MIGRATED',
    `A seeder created, altered or dropped the table ${altered}, and an export holds only rows. Do that in a migration.`,
  );
}

/**
 * The indexes that differ from the seeded ones. An index that seeding did not touch may hold a migration's random text.
 */
function wrongIndexes(migrated: Dump, seeded: Dump, unseeded: Dump, loaded: Dump): [string, DumpedState][] {
  return [...seeded.indexes].filter(([name, { mark }]) => {
    const markIn = ({ indexes }: Dump): string | undefined => indexes.get(name)?.mark;
    return markIn(loaded) !== (markIn(migrated) === mark ? markIn(unseeded) : mark);
  });
}

/**
 * The SQL that brings a database from `migrated` to `seeded`. It is run on `trial`, a newly migrated database, and is
 * refused unless that then has the same rows.
 */
export async function exportBetween(migrated: Dump, seeded: DatabaseDump, trial: Database): Promise<Export> {
  assertSameTables(migrated, seeded);
  const dumper = dumperOf(trial);
  const unseeded = await dumpOf(trial);
  const changes = changesBetween(migrated, seeded);
  const written = [...changes.values()].filter((one) => sizeOf(one) > 0);
  const tables = written.map(({ table }) => table);
  const random = new RandomValues(migrated, unseeded, dumper);
  const rows = new MigratedRows(changes, random);
  const frame = await dumper.frame(trial.connection, tables);
  const rehearsal = new Rehearsal(trial.connection, frame);
  const restore = ({ statements }: DumpedState): Promise<void> =>
    rehearsal.run(frame.statementsOf({ statements, tables: [], reads: tables.map(({ name }) => name) }));

  await rehearsal.run(frame.before);
  await new Ordering(written, { dumper, rows, rehearsal, links: new Links(dumper, changes, random, rows) }).run();
  for (const [name, state] of seeded.states) if (migrated.states.get(name)?.mark !== state.mark) await restore(state);
  let loaded = await dumpOf(trial);
  const toRebuild = wrongIndexes(migrated, seeded, unseeded, loaded);
  for (const [, index] of toRebuild) await restore(index);
  if (toRebuild.length > 0) loaded = await dumpOf(trial);
  await rehearsal.run(frame.after);
  // Last, so that a load that fails outside a transaction records nothing.
  await rehearsal.run(await recordStatements(trial.connection, seeded.records, dumper.textLiteral));

  const differing = new Comparison(dumper, [
    { migrated, random },
    { migrated: unseeded, random: new RandomValues(unseeded, migrated, dumper) },
  ]).differingTable(seeded, loaded);
  if (differing) throw wouldNotLoad(`those of ${differing} would differ`);
  const [index] = wrongIndexes(migrated, seeded, unseeded, loaded)[0] ?? [];
  if (index) throw wouldNotLoad(`neither its triggers nor a rebuild give the full-text index "${index}" its entries`);

  const statements = dumper.script(rehearsal.statements).map((statement) => `${statement};`);
  const counts = written.map((one) => [one.table.name.replaceAll('"', ''), sizeOf(one)]);
  return { statements, rows: Object.fromEntries(counts), warnings: dumper.warnings(statements) };
}
