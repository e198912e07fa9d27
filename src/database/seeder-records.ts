// The record of the seeders that run once. Its table is stored format 2 (docs/seeders.md): later releases must read it.
import { quote, quoteQualified } from '../schema/internals.js';
import { FurrowError, hasCode, messageOf } from '../support/errors.js';
import type { Connection } from './connection/connection.js';

export interface SeederRecord {
  /** The ids of the tables that it filled. Empty if that is not known. */
  readonly tables: readonly string[];
  /** In ISO 8601. */
  readonly ranAt: string;
}

/** By the seeder's name. */
export type SeederRecords = ReadonlyMap<string, SeederRecord>;

/** Whether the record's schema and table exist. */
interface Presence {
  readonly hasSchema: boolean;
  readonly hasTable: boolean;
}

export function recordTableName({ dialect }: Connection): string {
  const { schema, name } = dialect.recordTable;
  return quoteQualified(schema, name);
}

async function presenceOf(connection: Connection): Promise<Presence> {
  const [found] = await connection.query(connection.syntax.records.presence);
  return { hasSchema: Number(found!.schemas) > 0, hasTable: Number(found!.tables) > 0 };
}

/** Postgres asks for the right to create even where `if not exists` would do nothing, so only what is missing is made. */
function creation(connection: Connection, { hasSchema, hasTable }: Presence): string[] {
  const { schema } = connection.dialect.recordTable;
  const ranAt = `ran_at text NOT NULL DEFAULT (${connection.syntax.records.now})`;
  const columns = `name text NOT NULL PRIMARY KEY, tables text NOT NULL DEFAULT '[]', ${ranAt}`;
  return [
    ...(schema && !hasSchema ? [`CREATE SCHEMA IF NOT EXISTS ${quote(schema)}`] : []),
    ...(hasTable ? [] : [`CREATE TABLE IF NOT EXISTS ${recordTableName(connection)} (${columns})`]),
  ];
}

/** `name` and `tables` are SQL. */
function upsert(connection: Connection, name: string, tables: string): string {
  const update = 'DO UPDATE SET tables = excluded.tables, ran_at = excluded.ran_at';
  return `INSERT INTO ${recordTableName(connection)} (name, tables) VALUES (${name}, ${tables}) ON CONFLICT (name) ${update}`;
}

async function explainingRights<T>(connection: Connection, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!hasCode(error, 'PERMISSION_DENIED')) throw error;
    const { cause } = error as FurrowError;
    const table = recordTableName(connection).replaceAll('"', '');
    throw new FurrowError(
      'PERMISSION_DENIED',
      `Seeders with when: 'once' are recorded in ${table}, which this connection may not create or use (${messageOf(cause)}). ` +
        'Connect as a role that may, or create the table in a migration and grant it: see "The record" in docs/seeders.md.',
      { cause },
    );
  }
}

/** Tolerates text that was edited by hand, since the row still says that its seeder has run. */
function tablesIn(text: string): string[] {
  try {
    return [JSON.parse(text)].flat().filter((id) => typeof id === 'string');
  } catch {
    return [];
  }
}

/** Reads the records. A missing table counts as empty, and is not created. */
export function readRecords(connection: Connection): Promise<SeederRecords> {
  return explainingRights(connection, async () => {
    if (!(await presenceOf(connection)).hasTable) return new Map();
    const rows = await connection.query<{ name: string; tables: string; ran_at: string }>(
      `select name, tables, ran_at from ${recordTableName(connection)} order by name`,
    );
    return new Map(rows.map(({ name, tables, ran_at: ranAt }) => [name, { tables: tablesIn(tables), ranAt }]));
  });
}

/** The caller must hold the run's lock. */
export function saveRecord(connection: Connection, name: string, tables: readonly string[]): Promise<void> {
  return explainingRights(connection, async () => {
    for (const statement of creation(connection, await presenceOf(connection))) await connection.run(statement);
    const statement = upsert(connection, connection.placeholder(0), connection.placeholder(1));
    await connection.run(statement, [name, JSON.stringify(tables)]);
  });
}

export function deleteRecord(connection: Connection, name: string): Promise<number> {
  const statement = `delete from ${recordTableName(connection)} where name = ${connection.placeholder(0)}`;
  return explainingRights(connection, () => connection.run(statement, [name]));
}

/** The SQL that gives the records to a database like `target`. Each is dated when that SQL runs. */
export async function recordStatements(
  target: Connection,
  records: SeederRecords,
  literal: (text: string) => string,
): Promise<string[]> {
  if (records.size === 0) return [];
  return [
    ...creation(target, await presenceOf(target)),
    ...[...records].map(([name, { tables }]) => upsert(target, literal(name), literal(JSON.stringify(tables)))),
  ];
}

/** Returns a lookup from a recorded table id to the table's full id. A dropped or renamed table is not found. */
export async function tableFinder(connection: Connection): Promise<(id: string) => string | undefined> {
  const fold = (id: string): string => (connection.dialect.namesIgnoreCase ? id.toLowerCase() : id);
  const rows = await connection.query<{ id: string; whole: string }>(connection.syntax.records.tableIds);
  const byId = new Map(rows.map(({ id, whole }) => [fold(id), whole]));
  return (id) => byId.get(fold(id));
}
