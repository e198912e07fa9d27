// A seeder whose unique key has few pairs or parents to choose from.
import { defineFactory, defineSeeder, fill, runSeeders } from 'furrow';
import { describe, expect, test } from 'vitest';
import { failure, onEachDatabase } from '../../support/databases.js';
import { tracker } from '../../support/kit.js';
import { TRIGGERS } from '../../support/triggers.js';
import { ORG, seeder, tablesOn, to, upTo, valuesOf } from './tables.js';

const seedersOf = (schema, counts) =>
  Object.fromEntries(
    Object.entries(counts).map(([name, n]) => [name, defineSeeder({ factory: defineFactory(schema[name]), count: n })]),
  );

onEachDatabase((context) => {
  const openWith = tablesOn(context);

  describe('seats in rooms that have a creator', () => {
    const roomsWith = (key) => ({
      users: [],
      rooms: [to('creator', 'users')],
      seats: [to('room'), to('user'), 'level integer not null default 0', `${key} (room_id, user_id)`],
    });

    test.each(['unique', 'primary key'])('go to other people too, and add no room (%s)', async (key) => {
      const { db, schema, tally } = await openWith(roomsWith(key));
      await runSeeders(db, seedersOf(schema, { users: 20, rooms: 20, seats: 100 }));
      expect([await tally('users'), await tally('rooms'), await tally('seats')]).toEqual([20, 20, 100]);
    });

    test.each([
      [4, 4, 12],
      [10, 5, 25],
    ])("of %i people and %i rooms take %i pairs, and none of a trigger's", async (users, rooms, wanted) => {
      const { db, schema, exec, of, tally } = await openWith(roomsWith('unique'));
      const seatCreator = 'insert into seats (room_id, user_id, level) values (new.id, new.creator_id, 9)';
      await exec(...TRIGGERS[context.dialect].after('rooms', seatCreator));
      await runSeeders(db, {
        ...seedersOf(schema, { users, rooms }),
        seats: seeder(of('seats', { level: 1 }), wanted),
      });
      const found = [await tally('seats where level = 1'), await tally('seats where level = 9'), await tally('rooms')];
      expect(found).toEqual([wanted, rooms, rooms]);
    });
  });
});

onEachDatabase((context) => {
  const openWith = tablesOn(context);

  describe('a join table whose tenants have too few parents', () => {
    test.each([
      [6, 8, 10, 60],
      [6, 8, 10, 80],
      [30, 20, 20, 100],
      [30, 5, 100, 200],
    ])('of %i tenants, %i labels and %i tasks links %i pairs, and adds no parent', async (orgs, labels, tasks, n) => {
      const { db, schema, tally } = await openWith({
        organizations: [],
        labels: [ORG],
        tasks: [ORG],
        task_labels: [to('task'), to('label'), 'primary key (task_id, label_id)'],
      });
      await runSeeders(db, seedersOf(schema, { organizations: orgs, labels, tasks, taskLabels: n }));
      expect([await tally('labels'), await tally('tasks'), await tally('task_labels')]).toEqual([labels, tasks, n]);
    });

    const schema = tracker(context.kit);
    const { projects, labels, tasks, taskLabels } = schema;
    const base = seedersOf(schema, { orgs: 6, users: 12, members: 12, projects: 6 });

    test('adds none to tables that listed rows or a run function fill, and says that it crosses', async () => {
      const { db, count } = await context.open(schema);
      const running = (table, n) =>
        defineSeeder({ tables: [table], run: ({ db: tx }) => defineFactory(table).createMany(tx, n) });
      const { seeders } = await runSeeders(db, {
        ...base,
        labels: defineSeeder({ table: labels, rows: [...'abcdefgh'].map((name) => ({ name })) }),
        tasks: running(tasks, 10),
        taskLabels: running(taskLabels, 60),
      });
      expect(await Promise.all([projects, labels, tasks, taskLabels].map(count))).toEqual([6, 8, 10, 60]);
      expect(seeders.at(-1).reason).toMatch(/cross tenants/);
    });

    test('adds none to tables whose seeders ran earlier, and are left out by only', async () => {
      const { db, count } = await context.open(schema);
      const parents = { ...base, ...seedersOf(schema, { labels: 8, tasks: 10 }) };
      await runSeeders(db, parents);
      await runSeeders(db, { ...parents, ...seedersOf(schema, { taskLabels: 80 }) }, { only: ['taskLabels'] });
      expect(await Promise.all([labels, tasks, taskLabels].map(count))).toEqual([8, 10, 80]);
    });

    test('crosses them by its own key to the tenant, and adds no tenant', async () => {
      const { of, seed, tally } = await openWith(
        { organizations: [], projects: [ORG], shares: [ORG, to('project'), 'unique (org_id, project_id)'] },
        { organizations: 3, projects: { org_id: [1, 2] } },
      );
      await seed(of('shares', { projectId: 1 }), 3);
      expect([await tally('shares'), await tally('organizations')]).toEqual([3, 3]);
    });

    test.each([
      ['no unique key', ['body text not null', 'title text not null']],
      ['a unique key with another column', ['body text not null', 'title text not null', 'unique (label_id, body)']],
      ['a one-to-one key', ['unique (label_id)']],
    ])('is not a table with %s, which gets a parent in its tenant though that has a seeder', async (_, rest) => {
      const { db, of, all } = await openWith(
        { organizations: [], labels: [ORG], tasks: [ORG], notes: [to('task'), to('label'), ...rest] },
        { organizations: 2, tasks: { org_id: [1] } },
      );
      await runSeeders(db, {
        labels: seeder(of('labels', { orgId: 2 }), 1),
        notes: seeder(of('notes', { taskId: 1 }), 1),
      });
      expect([await all('notes'), await all('labels')]).toMatchObject([[{ labelId: 2 }], [{ orgId: 2 }, { orgId: 1 }]]);
    });
  });

  describe('a unique key that has used up the stored parents', () => {
    const profiles = { users: [], profiles: [to('user'), 'unique (user_id)'] };

    test('gets more in a seeder, if it is one to one', async () => {
      const { of, seed, all, tally } = await openWith(profiles, { users: 3 });
      await seed(of('profiles'), 5);
      expect([valuesOf(await all('profiles'), 'userId'), await tally('users')]).toEqual([upTo(5), 5]);
    });

    test('gets none in fill', async () => {
      const { db, schema, tally } = await openWith(profiles, { users: 3 });
      await fill(db, schema, { count: 5 });
      expect([await tally('profiles'), await tally('users')]).toEqual([3, 3]);
    });

    test('has looked at all of them, though a small call reads only a sample', async () => {
      const taken = upTo(400).filter((id) => id % 130 !== 0);
      const { of, seed, tally } = await openWith(profiles, { users: 400, profiles: { user_id: taken } });
      await seed(of('profiles'), 3);
      expect([await tally('profiles'), await tally('users')]).toEqual([400, 400]);
    });

    test("fails in a seeder's join table, unless one of its tables was empty", async () => {
      const tables = { posts: [], tags: [], post_tags: [to('post'), to('tag'), 'primary key (post_id, tag_id)'] };
      const full = await openWith(tables, { posts: 2, tags: 2 });
      await failure(full.seed(full.of('postTags'), 5), 'UNIQUE_EXHAUSTED');
      const { of, seed, tally } = await openWith(tables, { posts: 2 });
      await seed(of('postTags'), 5);
      expect([await tally('post_tags'), await tally('posts')]).toEqual([5, 2]);
    });

    test('crosses an ancestor that is no tenant, and the report names that', async () => {
      const { of, seed, tally } = await openWith(
        {
          shelves: [],
          cards: [to('shelf', 'shelves')],
          labels: [to('shelf', 'shelves')],
          pins: [to('card'), to('label'), 'primary key (card_id, label_id)'],
        },
        { shelves: 2, cards: { shelf_id: [1, 2] }, labels: { shelf_id: [1, 2] } },
      );
      expect((await seed(of('pins'), 4)).reason).toMatch(/cross rows of "shelves", which have too few of/);
      expect([await tally('pins'), await tally('cards'), await tally('labels')]).toEqual([4, 2, 2]);
    });
  });
}, 'sqlite');
