import { eq, sql } from 'drizzle-orm';
import { defineFactory, defineSeeder, fill, introspect, reset, runSeeders } from 'furrow';
import { createLogin, withCleanup, withRollback } from 'furrow/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { citusUrl, onCluster, TRACKER } from '../support/citus.js';
import { failure } from '../support/databases.js';

const distributed = (name, columns, column) => [
  `create table ${name} (${columns})`,
  `select create_distributed_table('${name}', '${column}', shard_count => 8)`,
];

describe.runIf(citusUrl)('on Citus', () => {
  const { open, name } = onCluster();

  describe.each(['pg', 'postgres.js'])('through %s', (driver) => {
    test('a factory makes its parents in distributed and reference tables', async () => {
      const { db, tables, query } = await open(TRACKER, driver);
      const comments = await defineFactory(tables.comments).rich().createMany(db, 12);
      await defineFactory(tables.comments).create(db);
      await defineFactory(tables.tasks).load(db, 300);
      expect(comments).toHaveLength(12);
      expect(
        await query(
          'select count(*)::int as n from comments join tasks on (tasks.org_id, tasks.id) = (comments.org_id, task_id)',
        ),
      ).toEqual([{ n: 13 }]);
    });

    test('fill gives every table rows, in shards on each worker, and a second one does nothing', async () => {
      const { db, tables, count, query } = await open(TRACKER, driver);
      await fill(db, tables, { count: 150 });
      await fill(db, tables);
      for (const table of ['plans', 'users', 'orgs', 'projects', 'tasks', 'comments', 'announcements'])
        expect([table, await count(tables[table])]).toEqual([table, 150]);
      const nodes = await query(
        `select distinct nodeport from run_command_on_placements('tasks', 'select count(*) from %s') where result <> '0'`,
      );
      expect(nodes.length).toBeGreaterThan(1);
    });
  });

  test('a demo has a login that owns a tenant with work in it, also beside stored rows', async () => {
    const { db, tables, query } = await open();
    await fill(db, tables, { demo: true });
    await fill(db, tables, { demo: true, login: { email: 'second@example.com', password: 'correct horse' } });
    const owners = await query(`select email, count(*)::int as tasks from users join members on user_id = users.id
      join tasks using (org_id) where role = 'owner' and email in ('demo@example.com', 'second@example.com') group by email`);
    expect(owners).toHaveLength(2);
    expect(Math.min(...owners.map(({ tasks }) => tasks))).toBeGreaterThan(3);
  });

  test.each([
    ['id bigserial', () => undefined],
    ['id uuid default gen_random_uuid()', () => undefined],
    ['id uuid', () => sql`gen_random_uuid()`],
    ['id uuid', (i) => `ABCDEF00-0000-4000-8000-${String(i).padStart(12, '0')}`],
    ['id int', (i) => i % 5],
    ['id text', (i) => `key ${i}`],
    ['id char(9)', (i) => `key ${i}`],
    ['id numeric(6, 2)', (i) => String(i)],
  ])('rows distributed by %s come back in the order in which they were asked for (%#)', async (column, idOf) => {
    const { db, tables } = await open(distributed('things', `${column} not null, place int not null`, 'id'));
    const wanted = Array.from({ length: 30 }, (_, place) => ({
      place,
      ...(idOf(place) !== undefined && { id: idOf(place) }),
    }));
    const rows = await defineFactory(tables.things).createMany(db, wanted);
    expect(rows.map(({ place }) => place)).toEqual(wanted.map(({ place }) => place));
  });

  test('the tables of a distributed schema are filled and reset', async () => {
    const { db, exec, count } = await open([]);
    await exec(
      'create schema acme',
      'create table acme.lists (id serial primary key)',
      'create table acme.items (id serial primary key, list_id int not null references acme.lists)',
      "select citus_schema_distribute('acme')",
    );
    onTestFinished(() => exec('drop schema acme cascade'));
    const tables = await introspect(db, { schemas: ['acme'] });
    await fill(db, tables);
    await reset(db, tables, { confirm: name, fill: { count: 7 } });
    expect(await Promise.all(Object.values(tables).map(count))).toEqual([7, 7]);
  });

  test('children go to the parent that they were made for', async () => {
    const { db, tables, query } = await open();
    const projects = defineFactory(tables.projects);
    await defineFactory(tables.orgs)
      .has((org) => projects.set({ name: org.name }), 2)
      .createMany(db, 20);
    const pairs = await query(
      'select orgs.name = projects.name as "isSame" from orgs join projects on org_id = orgs.id',
    );
    expect(pairs).toEqual(Array(40).fill({ isSame: true }));
  });

  const cycle = (rule, deferral = '') => [
    ...distributed('teams', `org_id int not null, id serial, lead_id int ${rule}, primary key (org_id, id)`, 'org_id'),
    ...distributed(
      'players',
      'org_id int not null, id serial, team_id int not null, primary key (org_id, id)',
      'org_id',
    ),
    `alter table players add foreign key (org_id, team_id) references teams`,
    `alter table teams add foreign key (org_id, lead_id) references players ${deferral}`,
  ];

  test('an optional cycle is closed afterwards', async () => {
    const { db, tables, query } = await open(cycle('null'));
    await defineFactory(tables.teams, { orgId: ({ seq }) => seq, leadId: defineFactory(tables.players) }).createMany(
      db,
      6,
    );
    expect(await query('select 1 from teams where lead_id is not null')).toHaveLength(6);
  });

  test('a required cycle needs a key that is deferred from the start', async () => {
    const deferred = await open(cycle('not null', 'deferrable initially deferred'));
    expect(await defineFactory(deferred.tables.teams, { orgId: 1 }).createMany(deferred.db, 3)).toHaveLength(3);
    const { db, tables } = await open(cycle('not null', 'deferrable'));
    const { message } = await failure(defineFactory(tables.teams, { orgId: 1 }).create(db), 'REQUIRED_CYCLE');
    expect(message).toContain('INITIALLY DEFERRED');
  });

  test('seeders read distributed tables, write reference tables after that, and run once', async () => {
    const { db, tables, count } = await open();
    const seeders = {
      orgs: defineSeeder({ factory: defineFactory(tables.orgs).has(defineFactory(tables.projects), 2), count: 10 }),
      tasks: defineSeeder({ factory: defineFactory(tables.tasks), count: 500 }),
      comments: defineSeeder({
        factory: defineFactory(tables.comments, { authorId: defineFactory(tables.users) }),
        count: 20,
      }),
    };
    await runSeeders(db, seeders);
    const again = await runSeeders(db, seeders);
    expect(again.seeders.map(({ status }) => status)).toEqual(['skipped', 'skipped', 'skipped']);
    expect([await count(tables.tasks), await count(tables.users)]).toEqual([500, 20]);
  });

  test.each([3, 12_000])('%i listed rows are updated in place, and none is moved to another shard', async (size) => {
    const { db, tables, query } = await open(
      distributed('labels', 'org_id int not null, code text not null, name text not null', 'org_id'),
    );
    const seed = (values) => {
      const rows = Array.from({ length: size }, (_, i) => ({ orgId: i % 7, code: `c${i}`, name: 'old', ...values }));
      return runSeeders(db, { labels: defineSeeder({ table: tables.labels, rows, key: ['code'] }) });
    };
    await seed({});
    await seed({ name: 'new' });
    expect((await failure(seed({ orgId: 99 }), 'INVALID_VALUE')).message).toContain('labels.orgId');
    expect(await query('select name, count(*)::int as n, max(org_id) < 7 as stayed from labels group by name')).toEqual(
      [{ name: 'new', n: size, stayed: true }],
    );
  });

  test.each(['', 'cache 20'])(
    "a sequence moves past the ids of a factory and of a seeder's own SQL (%s)",
    async (cache) => {
      const { db, tables } = await open(
        distributed('shops', `id bigint generated by default as identity (start 1 ${cache}) primary key`, 'id'),
      );
      const shops = defineFactory(tables.shops);
      await shops.create(db);
      await shops.createMany(db, [{}, { id: 50 }, {}]);
      expect((await shops.create(db)).id).toBeGreaterThan(50);
      await runSeeders(db, {
        own: defineSeeder({
          when: 'always',
          run: async ({ db: tx }) => void (await tx.execute(sql`insert into shops values (700), (701), (702)`)),
        }),
      });
      expect((await shops.create(db)).id).toBeGreaterThan(702);
    },
  );

  test('a taken value is avoided, and one that was given is explained', async () => {
    const { db, tables } = await open();
    const { orgId, slug } = await defineFactory(tables.projects).create(db);
    const error = await failure(defineFactory(tables.projects).create(db, { orgId, slug }), 'CONSTRAINT_VIOLATION');
    expect(error.message).toMatch(/Here .*slug/);
  });

  test('inside withRollback a reference table can be written after any query, and nothing stays', async () => {
    const { db, tables, count } = await open();
    await withRollback(db, async (tx) => {
      await tx.select().from(tables.orgs);
      await defineFactory(tables.comments).create(tx);
      await tx.update(tables.plans).set({ name: 'x' }).where(eq(tables.plans.id, 1));
    });
    expect([await count(tables.plans), await count(tables.comments)]).toEqual([0, 0]);
  });

  test("withCleanup deletes a test's rows and those that depend on them in every shard, and no others", async () => {
    const { db, tables, count, exec } = await open();
    await fill(db, tables, { count: 10 });
    const counts = () => Promise.all(Object.values(tables).map(count));
    const before = await counts();
    await withCleanup(db, async (own) => {
      await createLogin(own, tables);
      const made = await defineFactory(tables.comments).createMany(own, 3);
      for (const { orgId, taskId, authorId } of [...made, await defineFactory(tables.comments).create(own)])
        await exec(
          `insert into comments (org_id, task_id, author_id, body) values (${orgId}, ${taskId}, ${authorId}, 'more')`,
        );
    });
    expect(await counts()).toEqual(before);
  });

  test('a seeder that runs once is recorded, until a reset', async () => {
    const { db, tables, count } = await open();
    const seeders = { orgs: defineSeeder({ factory: defineFactory(tables.orgs), count: 4, when: 'once' }) };
    for (let i = 0; i < 2; i++) await runSeeders(db, seeders);
    expect(await count(tables.orgs)).toBe(4);
    await reset(db, tables, { confirm: name, seeders });
    expect(await count(tables.orgs)).toBe(4);
  });

  test("the application's own transaction is told which setting it lacks", async () => {
    const { db, tables } = await open();
    const work = db.transaction(async (tx) => {
      await tx.select().from(tables.orgs);
      await defineFactory(tables.plans).create(tx);
    });
    expect((await failure(work)).message).toContain('SET LOCAL citus.multi_shard_modify_mode');
  });
});
