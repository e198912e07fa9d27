import { Database } from '../../database/database.js';
import { deleteRecord, type Match, readRecords, updateRecord } from '../../database/queries/records.js';
import type { Pipeline } from '../../factory/write/pipeline.js';
import { orderTables } from '../../schema/graph.js';
import { identityOf } from '../../schema/keys.js';
import type { DrizzleTable, Row, Table } from '../../schema/model.js';
import type { TableRegistry } from '../../schema/registry.js';
import { distinct, entry } from '../../support/collections.js';
import { writeRows } from '../listed/listed-rows.js';
import type { SeederContext } from '../seeder.js';
import { seedFunction, storeOver } from './context.js';
import { compileScript, type ScriptWork } from './script.js';
import { type Change, ItemCollection } from './store.js';

type InPipeline = <T>(database: Database, work: (pipeline: Pipeline) => Promise<T>) => Promise<T>;

const matchOf = (table: Table, row: Row): Match => ({
  table,
  values: new Map(identityOf(table).map((column) => [column, row[column.property]])),
});

async function firstIdOf({ writer }: Pipeline, table: Table): Promise<bigint> {
  const serial = identityOf(table).find((column) => column.default?.kind === 'sequence');
  const [id = 1] = (serial && (await writer.reserve(serial, 1))) ?? [];
  return BigInt(id as number);
}

/** In the script's order, except that the new rows between two other changes go in together, parents first. */
async function write(database: Database, changes: readonly Change[], inPipeline: InPipeline): Promise<void> {
  const added = new Map<Table, Row[]>();
  const insert = async (): Promise<void> => {
    for (const table of orderTables([...added.keys()]).order) {
      const rows = added.get(table)!;
      await inPipeline(database, (pipeline) => writeRows(pipeline, table, { form: 'rows', rows, key: undefined }));
    }
    added.clear();
  };
  for (const change of changes) {
    if (change.kind === 'create') {
      entry(added, change.table, () => []).push(change.row);
      continue;
    }
    await insert();
    const match = matchOf(change.table, change.key);
    await (change.kind === 'update' ? updateRecord(database, match, change.row) : deleteRecord(database, match));
  }
  await insert();
}

export async function runScript(
  work: ScriptWork,
  { db, faker, scale }: SeederContext,
  registry: TableRegistry,
  inPipeline: InPipeline,
): Promise<void> {
  const database = Database.of(db);
  const own = work.collections.get(work.schema)!;
  const changes: Change[] = [];
  const opened = new Map<DrizzleTable, ItemCollection>();
  for (const source of distinct(work.collections.values())) {
    const table = registry.table(source);
    const stored = await readRecords(database, table);
    const gainsRows = source === own || work.adds.includes(source);
    const firstId = gainsRows ? await inPipeline(database, (pipeline) => firstIdOf(pipeline, table)) : 1n;
    opened.set(source, new ItemCollection(table, stored, firstId, changes));
  }
  const store = storeOver(new Map([...work.collections].map(([name, source]) => [name, opened.get(source)!])));
  await compileScript(work)({ faker, schema: work.schema, store, seed: seedFunction(opened.get(own)!, scale) });
  await write(database, changes, inPipeline);
}
