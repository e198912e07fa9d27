import { sql } from 'drizzle-orm';
import { defineFactory, defineSeeder } from 'furrow';
import { createTestDatabase } from 'furrow/testing';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { connect, emptyDatabase, failure, onServer, ordinaryRole } from '../support/databases.js';
import { ddl } from '../support/ddl.js';
import { installedProject } from '../support/installed-project.js';
import { blog, KITS } from '../support/kit.js';
import { needsPgBouncer, spread, throughPgBouncer } from '../support/pgbouncer.js';

beforeEach(needsPgBouncer);

const schema = blog(KITS.postgres);
const { users, posts } = schema;
const seeders = { users: defineSeeder({ factory: defineFactory(users), count: 2 }) };
async function migrate(db) {
  for (const statement of ddl(db, schema)) await db.execute(sql.raw(statement));
}

describe.each([
  ['pg', 'pg'],
  ['postgres.js', 'postgres'],
])('behind PgBouncer, through %s', (driver, driverPackage) => {
  async function open(url) {
    const database = await createTestDatabase({ driver, url, schema, migrate, seeders });
    onTestFinished(database.close);
    return database;
  }
  const server = async () => emptyDatabase('postgres', await ordinaryRole('createdb'));
  const copiesAt = (url) =>
    onServer("select from pg_database where datname like 'furrow_test%' and datdba = current_user::regrole", url);

  test('test databases are made together, undone both ways, and leave no lock or copy behind', async () => {
    const { url: direct } = await server();
    const url = await throughPgBouncer(direct);
    await spread(url);
    const databases = await Promise.all([open(url), open(url), open(url)]);
    for (const database of databases) {
      await spread(database.url);
      for (const isolation of ['restore', 'rollback', 'restore', 'restore']) {
        const { db, end } = await database.begin('adds a post', isolation);
        expect(await defineFactory(posts).create(db)).toMatchObject({ id: 1, authorId: 3 });
        await end();
        expect([await database.db.$count(users), await database.db.$count(posts)]).toEqual([2, 0]);
      }
    }
    await Promise.all(databases.map((database) => database.close()));
    const locks = `select from pg_locks l join pg_database d on d.oid = l.database
      where locktype = 'advisory' and datname = current_database()`;
    expect([await onServer(locks, direct), await copiesAt(direct)]).toEqual([[], []]);
  });

  test('one that lists its databases is refused, with the way to the server', async () => {
    const { url: direct, name } = await server();
    const url = await throughPgBouncer(direct, name);
    const { message } = await failure(open(url), 'INVALID_CONFIG');
    expect(message).toMatch(/no such database.*straight to the Postgres server/);
    expect(message).toContain(`own port is ${new URL(direct).port}`);
    await (await open(direct)).close();
    await failure(open(url), 'INVALID_CONFIG');
    expect(await copiesAt(direct)).toEqual([]);
  });

  test('the command migrates, seeds, resets and fills, and a factory creates', async () => {
    const { url: direct, name, run } = await installedProject('postgres', { declared: [driverPackage] });
    const url = await throughPgBouncer(direct, name);
    await spread(url);
    const count = async () => (await onServer('select from posts', direct)).length;
    await run(`seed --migrate --url ${url}`);
    expect(await count()).toBe(5);
    await run(`reset --no-seed --confirm ${name} --url ${url}`);
    expect(await count()).toBe(0);
    await run(`fill --count 3000 --url ${url}`);
    expect(await count()).toBe(3000);

    const { db, exec } = await connect(driver, url);
    await exec('create table tags (id serial primary key, name text not null unique)');
    for (let i = 0; i < 6; i++) await defineFactory(schema.tags).create(db);
    expect(await db.$count(schema.tags)).toBe(6);
  });
});
