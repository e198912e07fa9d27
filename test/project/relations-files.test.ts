import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { drizzle } from 'drizzle-orm-v1/better-sqlite3';
import { expect, test } from 'vitest';
import { drizzleOptions } from '../../src/project/project-database.js';
import { loadSchemaFiles } from '../../src/project/schema-files.js';
import { makeProject, ROOT } from '../support/projects.js';

const SCHEMA = `
  import { integer, sqliteTable } from 'drizzle-orm-v1/sqlite-core';
  export const users = sqliteTable('users', { id: integer().primaryKey() });
  export const posts = sqliteTable('posts', { id: integer().primaryKey(), authorId: integer() });`;

const relationsOf = (schema: string) => `
  import { defineRelations, defineRelationsPart } from 'drizzle-orm-v1';
  import * as schema from '${schema}';
  export const relations = defineRelations(schema, (r) => ({
    posts: { author: r.one.users({ from: r.posts.authorId, to: r.users.id }) },
  }));
  export const part = defineRelationsPart(schema, (r) => ({
    users: { posts: r.many.posts({ from: r.users.id, to: r.posts.authorId }) },
  }));`;

async function load(schemaFile: string, relations: string) {
  const folder = makeProject({ [schemaFile]: SCHEMA, 'db/relations.ts': relations });
  symlinkSync(join(ROOT, 'node_modules/drizzle-orm-v1'), join(folder, 'node_modules/drizzle-orm-v1'));
  return (await loadSchemaFiles([join(folder, schemaFile)])).exports;
}

test.each(['schema.ts', 'schema/tables.ts'])(
  "Drizzle 1.0's db.query has every part of a db/relations.ts, with the tables in db/%s",
  async (file) => {
    const schema = await load(`db/${file}`, relationsOf(`./${file}`));
    const client = new Sqlite(':memory:').exec(`
      create table users as select 1 as id;
      create table posts as select 7 as id, 1 as authorId`);
    const db = drizzle({ client, ...drizzleOptions(schema, undefined) });

    expect(await db.query.users.findMany({ with: { posts: { with: { author: true } } } })).toEqual([
      { id: 1, posts: [{ id: 7, authorId: 1, author: { id: 1 } }] },
    ]);
  },
);

test('a relations.ts that is about something else is never run', async () => {
  const schema = await load('db/schema.ts', "throw new Error('It was run.');");
  expect(Object.keys(schema).sort()).toEqual(['posts', 'users']);
});
