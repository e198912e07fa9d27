import { defineFactory, defineSeeder, fill, reset } from 'furrow';
import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { citusUrl, onCluster, TRACKER } from '../support/citus.js';
import { connect, failure } from '../support/databases.js';

describe.runIf(citusUrl)('reset on Citus', () => {
  const { open, name: confirm, url } = onCluster();

  async function filled(statements = TRACKER, driver = 'pg') {
    const database = await open(statements, driver);
    await fill(database.db, database.tables, { count: 20 });
    const total = async () =>
      (await Promise.all(Object.values(database.tables).map(database.count))).reduce((a, b) => a + b);
    return { ...database, total };
  }

  test.each(['pg', 'postgres.js'])('empties every kind of table and restarts its ids, through %s', async (driver) => {
    const { tables, total } = await filled(TRACKER, driver);
    // A new session has yet to connect to the workers.
    const { db } = await connect(driver, url);
    expect((await reset(db, tables, { dryRun: true })).deleted).toMatchObject({
      plans: 20,
      tasks: 20,
      announcements: 20,
    });
    expect((await reset(db, tables, { confirm })).deleted).toMatchObject({ plans: 20, tasks: 20, announcements: 20 });
    expect(await total()).toBe(0);
    expect(await defineFactory(tables.comments).create(db)).toMatchObject({ id: 1, orgId: 1, taskId: 1, authorId: 1 });
  });

  test('keeps a reference table, and seeds and fills in the same transaction', async () => {
    const { db, tables, count } = await filled();
    const seeders = { users: defineSeeder({ factory: defineFactory(tables.users), count: 3 }) };
    await reset(db, tables, { confirm, keep: ['plans'], seeders, fill: { count: 7 } });
    expect([await count(tables.plans), await count(tables.users), await count(tables.tasks)]).toEqual([20, 3, 7]);
  });

  test('a failed seeder leaves the rows and the sequences as they were', async () => {
    const { db, tables, total } = await filled();
    const before = await total();
    await failure(
      reset(db, tables, {
        confirm,
        seeders: { bad: defineSeeder({ when: 'always', run: () => Promise.reject(new Error('no')) }) },
      }),
    );
    expect(await total()).toBe(before);
    expect((await defineFactory(tables.orgs).create(db)).id).toBeGreaterThan(20);
  });

  test('rows that stay block it, and an empty table that stays does not', async () => {
    const { db, tables, exec, total } = await filled(TRACKER.filter((text) => !text.includes('(id, owner_id)')));
    await failure(reset(db, tables, { confirm, keep: ['comments'] }), 'RESET_BLOCKED');
    await exec('delete from comments');
    await reset(db, tables, { confirm, keep: ['comments'] });
    expect(await total()).toBe(0);
  });

  test('rows that point at each other cannot be deleted below a table that stays, and it says what helps', async () => {
    const { db, tables, exec } = await filled();
    await exec('delete from comments', 'update orgs set owner_id = members.id from members where org_id = orgs.id');
    const { message } = await failure(reset(db, tables, { confirm, keep: ['comments'] }), 'CONSTRAINT_VIOLATION');
    expect(message).toContain('INITIALLY DEFERRED');
    expect((await reset(db, tables, { confirm })).deleted).toMatchObject({ orgs: 20 });
  });

  test.each([
    ['delete from notes', true],
    ["update notes set body = 'changed' where id = 2", true],
    ["insert into notes values (3, 'added')", false],
  ])('a trigger may add to a distributed table that stays, and no more: %s', async (statement, isBlocked) => {
    const { db, tables, count } = await open([
      'create table notes (id int primary key, body text)',
      "select create_distributed_table('notes', 'id', shard_count => 4)",
      "insert into notes values (1, 'kept'), (2, 'kept')",
      'create table drafts (id int primary key)',
      `create or replace function react() returns trigger language plpgsql as $$ begin ${statement}; return null; end $$`,
      'create trigger react after truncate on drafts execute function react()',
    ]);
    const outcome = await reset(db, tables, { confirm, keep: ['notes'] }).then(
      () => 'done',
      ({ code }) => code,
    );
    expect([outcome, await count(tables.notes)]).toEqual(isBlocked ? ['RESET_BLOCKED', 2] : ['done', 3]);
  });

  test('gives up on a table that is in use through a worker, and changes nothing', async () => {
    const { db, tables, query, total } = await filled();
    const before = await total();
    const [{ nodename, nodeport }] = await query('select nodename, nodeport from pg_dist_node where groupid > 0');
    const holder = new pg.Client(Object.assign(new URL(url), { hostname: nodename, port: nodeport }).href);
    await holder.connect();
    onTestFinished(() => holder.end());
    await holder.query('begin; select count(*) from tasks');
    await failure(reset(db, tables, { confirm, lockTimeout: 1000 }), 'LOCK_TIMEOUT');
    expect(await total()).toBe(before);

    const waiting = reset(db, tables, { confirm, lockTimeout: 30_000 });
    await holder.query('select pg_sleep(1); commit');
    await waiting;
    expect(await total()).toBe(0);
  });
});
