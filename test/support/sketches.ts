// Models of small schemas, written in a line and needing no database: `posts: >users title views:int?; users: email!`.
//
// - A column is required. `name?` is optional, `name!` unique, `name=0` has a default, and `name=generated` is generated.
// - It is a text, but `…_id` and keys are integers and `…_at` is a timestamp. `name:type` and `name:type[]` say otherwise.
// - `owner_id>users` is a foreign key, and `>users` is short for `user_id>users`. With `~` it comes from `relations()`.
//   `(a,b)>boards(a,id)` spans columns that are listed too.
// - `unique(a,b)` and `pk(a,b)` are keys. A table without `pk(…)` has the primary key `id`.
// - A table that is only pointed at need not be listed. `sql_name/tsName` gives a table or a column two names.
import { relations, sql } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import pluralize from 'pluralize';
import { expect } from 'vitest';
import { Catalog } from '../../src/schema/catalog.js';
import { LiveRegistry } from '../../src/schema/live-registry.js';
import { readSchema } from '../../src/schema/registry.js';

const TYPES = {
  text: pg.text,
  int: pg.integer,
  serial: pg.serial,
  bigint: (name) => pg.bigint(name, { mode: 'bigint' }),
  decimal: pg.numeric,
  float: pg.doublePrecision,
  bool: pg.boolean,
  uuid: pg.uuid,
  json: pg.jsonb,
  date: pg.date,
  timestamp: pg.timestamp,
  enum: pg.pgEnum('choice', ['a', 'b']),
  bytes: pg.customType({ dataType: () => 'bytea' }),
  customInt: pg.customType({ dataType: () => 'integer' }),
  customText: pg.customType({ dataType: () => 'text' }),
};
const COLUMN = /^([\w/]*)(?::([a-zA-Z]+)(\d+)?(\[\])?)?(\?)?(!)?(?:=([\w()]+))?(?:([>~])([\w.]+)(?:\((\w+)\))?)?$/;
const KEY = /^(unique|pk|)\(([\w,]*)\)(?:([>~])(\w+)\(([\w,]+)\))?$/;

const namesIn = (list) => list.split(',').filter(Boolean);

function withDefault(column, fallback) {
  if (fallback === 'generated') return column.generatedAlwaysAs(sql`1`);
  return /^\d+$/.test(fallback) ? column.default(Number(fallback)) : column.default(sql.raw(fallback));
}

function parseTable(line) {
  const [head, ...parts] = line.trim().split(/\s+/);
  const [id, exported = id] = head.replace(/:$/, '').split('/');
  const [columns, uniques, links] = [{}, [], []];
  let primaryKey = ['id'];
  for (const part of parts) {
    if (KEY.test(part)) {
      const [, kind, own, arrow, target, theirs] = KEY.exec(part);
      if (kind === 'pk') primaryKey = namesIn(own);
      else if (kind === 'unique') uniques.push(namesIn(own));
      else links.push({ own: namesIn(own), arrow, target, theirs: namesIn(theirs) });
      continue;
    }
    const [, names, type, length, isArray, isOptional, isUnique, fallback, arrow, target, theirs] = COLUMN.exec(part);
    const [name, property = name] = (names || `${pluralize.singular(target)}_id`).split('/');
    const usual = arrow || /(^|_)id$/.test(name) ? 'int' : name.endsWith('_at') ? 'timestamp' : 'text';
    let column = length ? pg.varchar(name, { length: Number(length) }) : TYPES[type ?? usual](name);
    if (isArray) column = column.array();
    if (!isOptional) column = column.notNull();
    columns[property] = fallback ? withDefault(column, fallback) : column;
    if (isUnique) uniques.push([property]);
    if (arrow) links.push({ own: [property], arrow, target, theirs: [theirs ?? 'id'] });
  }
  if (primaryKey.includes('id')) columns.id ??= pg.integer('id').notNull();
  return { id, exported, columns, primaryKey, uniques, links };
}

function moduleOf(sketched) {
  const [tables, module] = [{}, {}];
  const pick = (table, names) => names.map((name) => table[name]);
  for (const { id, exported, columns, primaryKey, uniques, links } of sketched) {
    const [name, schema] = id.split('.').reverse();
    const [constraints, loose] = ['>', '~'].map((wanted) => links.filter(({ arrow }) => arrow === wanted));
    const table = (schema ? pg.pgSchema(schema).table : pg.pgTable)(name, columns, (self) => [
      ...(primaryKey.length > 0 ? [pg.primaryKey({ columns: pick(self, primaryKey) })] : []),
      ...uniques.map((names) => pg.unique().on(...pick(self, names))),
      ...constraints.map(({ own, target, theirs }) =>
        pg.foreignKey({ columns: pick(self, own), foreignColumns: pick(tables[target], theirs) }),
      ),
    ]);
    module[exported] = tables[id] = table;
    for (const { own, target, theirs } of loose)
      module[`${id} ${own}`] = relations(table, ({ one }) => ({
        [own]: one(tables[target], { fields: pick(table, own), references: pick(tables[target], theirs) }),
      }));
  }
  return module;
}

/** The registry of the schema, its tables in the order of the text, and the first of them. */
export function sketch(text) {
  const sketched = text
    .split(';')
    .filter((line) => line.trim())
    .map(parseTable);
  for (const { target } of sketched.flatMap(({ links }) => links))
    if (!sketched.some(({ id }) => id === target)) sketched.push(parseTable(target));
  const schema = readSchema(moduleOf(sketched));
  const registry = new LiveRegistry(schema.registry, new Catalog(schema.tables[0].dialect, []), ({ name }) => name);
  const tables = schema.tables.map(({ drizzle }) => registry.table(drizzle));
  return { registry, tables, table: tables[0], named: (name) => tables.find(({ id }) => id === name) };
}

export const tableOf = (text) => sketch(text).table;

/** The first column of the first table. Columns without a table's name are those of `things`. */
export const columnOf = (text) => tableOf(/^[\w.]+: /.test(text) ? text : `things: ${text}`).columns[0];

export const keyOf = (text) => columnOf(text).table.foreignKeys[0];

export const namesOf = (columns) => columns.map(({ name }) => name).join(' ');

/** A key as its columns. */
export const keyName = (key) => key?.columns.map(({ name }) => name).join();

export const keyNames = (keys) => [...keys].map(keyName).join(' ');

/** Expects the same answer for each of the words, and shows those that have another. */
export function expectEach(words, answerFor, expected) {
  const all = words.trim().split(/\s+/);
  expect(all.map((word) => [word, answerFor(word)])).toEqual(all.map((word) => [word, expected]));
}
