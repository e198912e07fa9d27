import { introspect } from 'furrow';
import { ID } from './kit.js';

export const to = (name, table) => `${name}_id integer not null references ${table}`;

/** Opens a database that has these tables, each with an `id` before its columns. */
export async function withTables({ open, dialect }, tables, ...rows) {
  const database = await open();
  const create = ([name, columns]) => `create table ${name} (${[`id ${ID[dialect]}`, ...columns]})`;
  await database.exec(...Object.entries(tables).map(create), ...rows);
  const tally = async (from) => Number((await database.query(`select count(*) as n from ${from}`))[0].n);
  const valuesOf = async (column, from) =>
    (await database.query(`select distinct ${column} as value from ${from} order by 1`)).map(({ value }) => value);
  return { ...database, schema: await introspect(database.db), tally, valuesOf };
}
