// Small schemas in SQL, for tests about parents.
import { defineFactory, defineSeeder, introspect, runSeeders } from 'furrow';
import { ID } from '../../support/kit.js';

export const maybeTo = (name, table = `${name}s`) => `${name}_id integer references ${table}`;
export const to = (name, table?) => `${maybeTo(name, table)} not null`;
export const [ORG, MAYBE_ORG] = [to('org', 'organizations'), maybeTo('org', 'organizations')];

export const upTo = (length) => Array.from({ length }, (_, i) => i + 1);
export const valuesOf = (rows, name) => [...new Set(rows.map((row) => row[name]))].sort((a, b) => a - b);
export const seeder = (factory, count) => defineSeeder({ factory, count, when: 'always' });

function insertOf(table, rows) {
  const columns = typeof rows === 'number' ? { id: upTo(rows) } : rows;
  const lists = Object.values(columns);
  const literal = (value) => (typeof value === 'string' ? `'${value}'` : String(value));
  const tuples = lists[0].map((_, i) => `(${lists.map((list) => literal(list[i]))})`);
  return `insert into ${table} (${Object.keys(columns)}) values ${tuples}`;
}

/**
 * Gives a function that opens a database. Its `tables` are lists of columns, to which an `id` is added unless they have a
 * primary key. Its `stored` rows are, for each table, a number of them or the values of each column.
 */
export function tablesOn({ open, dialect }) {
  return async (tables, stored = {}) => {
    const database = await open();
    const { db, exec, query } = database;
    const withId = (parts) => (/primary key/.test(parts) ? parts : [`id ${ID[dialect]}`, ...parts]);
    await exec(
      ...Object.entries(tables).map(([name, parts]) => `create table ${name} (${withId(parts)})`),
      ...Object.entries(stored).map(([name, rows]) => insertOf(name, rows)),
    );
    const schema = await introspect(db);
    return {
      ...database,
      schema,
      of: (name, layer?) => defineFactory(schema[name], layer),
      all: (name) => database.rows(schema[name]),
      tally: async (from) => Number((await query(`select count(*) as n from ${from}`))[0].n),
      seed: async (factory, count) => (await runSeeders(db, { one: seeder(factory, count) })).seeders[0],
    };
  };
}
