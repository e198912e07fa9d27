import { randomBytes } from 'node:crypto';
import { sql } from 'drizzle-orm';
import { pgTable, serial } from 'drizzle-orm/pg-core';
import { defineFactory, defineSeeder, introspect } from 'furrow';
import { createTestDatabase } from 'furrow/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { citusUrl, TRACKER } from '../support/citus.js';
import { onServer } from '../support/databases.js';
import { startNode } from '../support/projects.js';

const plans = pgTable('plans', { id: serial().primaryKey() });

describe.runIf(citusUrl)('a test database on Citus', () => {
  test('that a killed run left is dropped by the next, though Citus is connected to it', async () => {
    const options = `{ url: '${citusUrl}', schema: { plans: pgTable('plans', { id: serial() }) },
      migrate: (db) => db.execute("create table plans (id serial); select create_distributed_table('plans', 'id', shard_count => 2)") }`;
    const program = `import { pgTable, serial } from 'drizzle-orm/pg-core';
      import { createTestDatabase } from './dist/testing/index.js';
      const database = await createTestDatabase(${options});
      console.log(database.url);
      if (process.argv[1] === 'close') await database.close();
      else process.kill(process.pid, 'SIGKILL');`;
    const run = (ending) => startNode(['--input-type=module', '-e', program, ending]).done;
    const name = new URL((await run('kill')).stdout).pathname.slice(1);
    const left = () => onServer(`select 1 from pg_database where datname = '${name}'`, citusUrl);
    expect(await left()).toHaveLength(1);
    expect(await run('close')).toMatchObject({ code: 0 });
    expect(await left()).toEqual([]);
  });

  test('has distributed tables, is copied from a template, and is undone both ways', async () => {
    const cacheKey = randomBytes(6).toString('hex');
    const migrate = async (db) => {
      for (const statement of TRACKER) await db.execute(sql.raw(statement));
    };
    const run = async ({ db }) => void (await defineFactory((await introspect(db)).comments).createMany(db, 3));
    async function open() {
      const database = await createTestDatabase({
        url: citusUrl,
        schema: { plans },
        migrate,
        cacheKey,
        seeders: { all: defineSeeder({ when: 'always', run }) },
      });
      onTestFinished(database.close);
      return database;
    }

    for (const database of await Promise.all([open(), open()])) {
      const tables = await introspect(database.db);
      const stored = () =>
        Promise.all(
          Object.values(tables).map(async (table) =>
            (await database.db.select().from(table)).map((row) => JSON.stringify(row)).sort(),
          ),
        );
      const seeded = await stored();
      expect(await onServer('select 1 from citus_tables', database.url)).toHaveLength(7);
      for (const isolation of ['rollback', 'restore', 'restore', 'rollback']) {
        const { db, end } = await database.begin('changes rows', isolation);
        expect(await db.$count(tables.comments)).toBe(3);
        await db.update(tables.plans).set({ name: sql`name || '!'` });
        await db.update(tables.orgs).set({ name: 'changed', ownerId: null });
        expect(await defineFactory(tables.comments).create(db)).toMatchObject({ id: 4 });
        await end();
        expect(await stored()).toEqual(seeded);
      }
    }
  });
});
