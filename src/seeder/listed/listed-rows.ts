// Seeders that list their rows, in code or in a file.
import { CHUNK } from '../../factory/write/chunking.js';
import type { Pipeline } from '../../factory/write/pipeline.js';
import { blankRecipe } from '../../factory/define/recipe.js';
import { columnByProperty, serialOf } from '../../schema/keys.js';
import type { Column, Row, Table } from '../../schema/model.js';
import { ListedSource, type ListedWork } from './source.js';
import { StoredRows } from './stored-rows.js';

/** A row that the database numbers must not get an id that a later batch lists. */
async function avoidListedIds({ writer }: Pipeline, source: ListedSource, id: Column): Promise<void> {
  let ids: unknown[] = [];
  for await (const { values } of source.rows()) {
    if (values[id.property] === undefined || ids.push(values[id.property]) < CHUNK) continue;
    await writer.avoid(id, ids);
    ids = [];
  }
  await writer.avoid(id, ids);
}

export async function writeRows(pipeline: Pipeline, table: Table, work: ListedWork): Promise<string | undefined> {
  const { database, counts } = pipeline;
  const key = work.key?.map((name) => columnByProperty(table, name));
  const source = new ListedSource(table, work, key);
  const stored = key && (await database.hasRows(table)) ? new StoredRows(database, source, key) : undefined;
  await stored?.update();

  const recipe = blankRecipe(table.drizzle);
  const id = serialOf(table);
  const hasId = (row: Row): boolean => row[id!.property] !== undefined;
  let mayListIds = work.form === 'rows';
  let hasAvoidedIds = false;
  let position = 0;
  for await (const batch of stored?.missing === 0 ? [] : source.batches()) {
    const added = batch.filter((_, i) => !stored?.has(position + i));
    // Reading a long file twice is worth it only once a row is seen to have that column.
    mayListIds ||= id !== undefined && batch.some(hasId);
    if (id && mayListIds && !hasAvoidedIds && !added.every(hasId)) {
      await avoidListedIds(pipeline, source, id);
      hasAvoidedIds = true;
    }
    await pipeline.run(pipeline.draftsOf(recipe, added, position), added.length, Infinity);
    position += batch.length;
  }
  await stored?.finish();
  counts[table.id] = (counts[table.id] ?? 0) + (stored?.changed ?? 0);
  return stored && counts[table.id] === 0 ? 'already up to date' : undefined;
}
