// How rows spread over the parents that would do.
import { sql } from 'drizzle-orm';
import { existing, fill } from 'furrow';
import { describe, expect, test } from 'vitest';
import { onEachDatabase } from '../../support/databases.js';
import { MAYBE_ORG, maybeTo, ORG, tablesOn, to, upTo, valuesOf } from './tables.js';

const CONTENT = ['title text not null', 'body text not null'];

onEachDatabase((context) => {
  const openWith = tablesOn(context);

  test('a cycle of required keys needs no deferral where one of them has no constraint', async () => {
    const { db, of, all } = await openWith({ hens: ['egg_id integer not null'], eggs: [to('hen')] });
    const hen = await of('hens', { eggId: of('eggs') }).create(db);
    expect(await all('eggs')).toEqual([{ id: hen.eggId, henId: hen.id }]);
  });

  test('a required composite key to its own table starts each group with a row that points at itself', async () => {
    const { db, of } = await openWith({
      staff: [
        'zone integer not null',
        'boss_id integer not null',
        'unique (zone, id)',
        'foreign key (zone, boss_id) references staff (zone, id)',
      ],
    });
    const made = await of('staff', { zone: ({ index }) => index % 2 }).createMany(db, 4);
    expect(made.map(({ bossId }) => bossId)).toEqual([1, 2, 1, 2]);
  });

  test('a column with two constraints to one table gets one parent', async () => {
    const posts = [to('user'), 'foreign key (user_id) references users on delete cascade'];
    const { db, of, tally } = await openWith({ users: [], posts });
    await of('posts').createMany(db, 2);
    expect(await tally('users')).toBe(1);
  });
});

onEachDatabase((context) => {
  const openWith = tablesOn(context);
  const BASE = { organizations: [], projects: [ORG], labels: [ORG] };
  const STORED = { organizations: 3, projects: { org_id: [1, 2, 3] }, labels: { org_id: [1, 2, 3] } };
  const openTenants = (tables, stored = {}) => openWith({ ...BASE, ...tables }, { ...STORED, ...stored });

  test("a call's rows keep to the first shared parents that will do", async () => {
    const { db, of } = await openWith({ users: [], letters: [to('from', 'users'), to('to', 'users')] });
    expect(await of('letters').createMany(db, 8)).toMatchObject(Array(8).fill({ fromId: 1, toId: 2 }));
  });

  test('an optional key under rich(), in a seeder, makes no parent, and is null in some rows', async () => {
    const { db, of, seed, tally } = await openWith({ users: [], drafts: [maybeTo('user')] });
    await seed(of('drafts').rich(), 10);
    expect(await tally('users')).toBe(0);
    await of('users').create(db);
    await seed(of('drafts').rich(), 100);
    const linked = await tally('drafts where user_id = 1');
    expect([linked > 60, linked < 97]).toEqual([true, true]);
  });

  test('a factory that has drawn its parent takes the row above where it has one', async () => {
    const { of, seed, all } = await openWith(
      {
        topics: [],
        hosts: [maybeTo('topic')],
        shows: [maybeTo('host')],
        notes: [maybeTo('topic'), maybeTo('show'), to('host'), ...CONTENT],
      },
      { hosts: 9 },
    );
    const notes = of('notes');
    await seed(
      of('topics')
        .has(notes, 5)
        .has(of('hosts').has(of('shows').has(notes, 5))),
      1,
    );
    expect(valuesOf((await all('notes')).slice(5), 'hostId')).toEqual([10]);
  });

  test('two composite keys to one table get different rows, which share the column', async () => {
    const side = (name) => `foreign key (zone, ${name}) references clubs (zone, id)`;
    const columns = ['zone', 'home', 'away'].map((name) => `${name} integer not null`);
    const { db, of, seed, tally } = await openWith(
      { clubs: ['zone integer not null', 'unique (zone, id)'], games: [...columns, side('home'), side('away')] },
      { clubs: { zone: [1, 1, 2] } },
    );
    await seed(of('games'), 12);
    expect([await tally('games where home + away = 3'), await tally('clubs')]).toEqual([12, 3]);
    await of('games').create(db);
    expect(await tally('games where home = away')).toBe(0);
  });

  describe('in a seeder, the tenant is decided by', () => {
    const lists = { project_id: [1, ...Array(9).fill(2)] };

    test.each([
      ['the deeper of two parents', [to('label'), to('list')]],
      ['a parent, and not by the key to the tenant', [ORG, to('list')]],
    ])('%s, so that each of those gets its share', async (_, cards) => {
      const { of, seed, tally } = await openTenants(
        { lists: [to('project')], cards: [...cards, ...CONTENT] },
        { lists },
      );
      await seed(of('cards'), 100);
      expect(await tally('cards where list_id = 1')).toBeLessThan(25);
    });

    test('the key to the tenant, and not by an optional parent', async () => {
      const { of, seed, all } = await openTenants({ cards: [maybeTo('label'), ORG] }, { labels: { org_id: [1] } });
      await seed(of('cards').rich(), 90);
      expect((await all('cards')).filter(({ orgId }) => orgId === 1).length).toBeLessThan(45);
    });

    test('a parent that is one to one, so that rows are not all in the tenant with many of the others', async () => {
      const { of, seed, tally } = await openTenants(
        { covers: [to('label'), to('project'), ...CONTENT, 'unique (project_id)'] },
        { labels: { org_id: [...Array(60).fill(1), 2] }, projects: { org_id: upTo(80).map((id) => 1 + (id % 2)) } },
      );
      await seed(of('covers'), 30);
      expect(await tally('covers where label_id = 61')).toBeGreaterThan(7);
    });

    test('the next parent, where the first is in none', async () => {
      const { of, seed, all, tally } = await openTenants(
        { stages: [MAYBE_ORG], steps: [to('stage')], deals: [to('step'), to('label'), ORG] },
        { stages: { org_id: [1, null] }, steps: { stage_id: [1, 2] } },
      );
      await seed(of('deals'), 40);
      expect([valuesOf(await all('deals'), 'stepId'), await tally('deals where label_id <> org_id')]).toEqual([
        [1, 2],
        0,
      ]);
    });

    test('the person who is named, and not by one who is set to null', async () => {
      const { of, seed, all } = await openTenants(
        { users: [], members: [ORG, to('user')], tasks: [ORG, maybeTo('reviewer', 'users'), maybeTo('user')] },
        { users: 3, members: { org_id: [1, 2, 3], user_id: [1, 2, 3] } },
      );
      for (const layer of [
        { reviewerId: null, userId: 2 },
        { reviewerId: 2, userId: null },
      ])
        await seed(of('tasks', layer), 8);
      expect(valuesOf(await all('tasks'), 'orgId')).toEqual([2]);
    });
  });

  test('a second key to the tenant leaves the first its tenant, though it is declared before it', async () => {
    const { of, seed, tally } = await openTenants({
      transfers: [to('a', 'organizations'), to('project'), ORG, to('z', 'organizations')],
    });
    await seed(of('transfers'), 20);
    expect(await tally('transfers where org_id = project_id and org_id not in (a_id, z_id)')).toBe(20);
  });

  describe("a child's tenant is that of the row above", () => {
    const tables = { lists: [to('project'), to('label')], cards: [ORG, to('list')] };

    test('as the database stored it', async () => {
      const { db, of, all } = await openTenants(tables);
      await of('lists', { projectId: sql`1 + 1`, labelId: sql`1 + 1` })
        .has(of('cards'))
        .create(db);
      expect(valuesOf(await all('cards'), 'orgId')).toEqual([2]);
    });

    test('as its hook left it', async () => {
      const { of, seed, all } = await openTenants(tables);
      const moved = of('lists').afterBuild((list) => ({ ...list, projectId: 3, labelId: 3 }));
      await seed(moved.has(of('cards')), 10);
      expect(valuesOf(await all('cards'), 'orgId')).toEqual([3]);
    });
  });

  describe("rows that are recycled for a row's children", () => {
    const tables = { tasks: [ORG, maybeTo('project')], task_labels: [to('task'), to('label')] };

    test('decide no tenant if they do not say theirs', async () => {
      const { db, of, schema } = await openTenants(tables);
      expect(
        (
          await of('tasks')
            .recycle(schema.labels, [{ id: 2 }])
            .has(of('taskLabels'))
            .create(db)
        ).orgId,
      ).toBe(4);
    });

    test('give way to a tenant that is named', async () => {
      const { db, of, schema, all } = await openTenants(tables);
      const factory = of('tasks')
        .recycle(schema.labels, await all('labels'))
        .has(of('taskLabels'));
      expect(valuesOf(await factory.createMany(db, 8, { projectId: 2 }), 'orgId')).toEqual([2]);
      expect(valuesOf(await all('taskLabels'), 'labelId')).toEqual([2]);
    });
  });

  test('made rows that point at each other have no tenant to follow', async () => {
    const { db, of, all } = await openTenants({
      albums: [maybeTo('cover', 'photos'), maybeTo('project')],
      photos: [to('album'), maybeTo('label')],
      prints: [ORG, to('album')],
    });
    const print = await of('prints', { albumId: of('albums', { coverId: of('photos') }) }).create(db);
    expect(await all('photos')).toMatchObject([{ albumId: print.albumId }]);
  });

  test('existing() takes the last row that a unique key leaves, in a large table', async () => {
    const taken = upTo(500).filter((id) => id !== 321);
    const { db, of } = await openWith(
      { users: [], profiles: [to('user'), 'unique (user_id)'] },
      { users: 500, profiles: { user_id: taken } },
    );
    expect((await of('profiles', { userId: existing() }).create(db)).userId).toBe(321);
  });

  describe('in fill', () => {
    const CREATED = 'created_at integer not null';
    const dated = { shelves: [CREATED], books: [to('shelf', 'shelves'), CREATED] };
    const EARLY = 'books b join shelves s on s.id = b.shelf_id where b.created_at < s.created_at';

    test('rows follow parents in time whose ids a factory gives out of order', async () => {
      const { db, of, schema, tally } = await openWith(dated);
      await fill(db, schema, { count: 20, factories: [of('shelves', { id: ({ index }) => 20 - index })] });
      expect([await tally('books'), await tally(EARLY)]).toEqual([20, 0]);
    });

    test('rows follow parents in time whose ids do not start at 1', async () => {
      const { db, exec, schema, tally } = await openWith(dated, { shelves: { id: [5], created_at: [0] } });
      await exec('delete from shelves');
      await fill(db, schema, { count: 20 });
      expect([await tally('books'), await tally(EARLY)]).toEqual([20, 0]);
    });

    test('a column that composite keys share keeps to a few values, so that its tables have pairs', async () => {
      const zoned = [to('zone'), 'unique (zone_id, id)'];
      const key = (name) => `foreign key (zone_id, ${name}_id) references ${name}s (zone_id, id)`;
      const columns = ['zone', 'dock', 'ship'].map((name) => `${name}_id integer not null`);
      const { db, schema, all, tally } = await openWith({
        zones: [],
        docks: zoned,
        ships: zoned,
        calls: [...columns, key('dock'), key('ship'), 'unique (dock_id, ship_id)'],
      });
      await fill(db, schema, { count: 100, tenant: false, counts: { zones: 200 } });
      expect([valuesOf(await all('docks'), 'zoneId').length, await tally('calls')]).toEqual([8, 100]);
    });

    const login = { email: 'me@example.com', password: 'open sesame', hash: () => 'hashed' };
    const people = { users: ['email text not null unique', 'password text'], bans: [to('user')] };

    test('a new login is in no row that decides sign-in, unless nobody else is there', async () => {
      for (const [users, own] of [
        [3, 0],
        [1, 20],
      ]) {
        const { db, schema, tally } = await openWith(people);
        await fill(db, schema, { login, counts: { users, bans: 20 } });
        const mine = await tally(`bans b join users u on u.id = b.user_id and u.email = '${login.email}'`);
        expect([await tally('users'), mine]).toEqual([users, own]);
      }
    });

    test('a login that was there before is in none, even if nobody else is there', async () => {
      const { db, schema, tally } = await openWith(people, { users: { email: [login.email] } });
      await fill(db, schema, { login, count: 5 });
      expect(await tally('bans where user_id = 1')).toBe(0);
    });

    test('a tenant without the parents that a row needs gets no row, and no parent', async () => {
      const { db, schema, all, tally } = await openTenants(
        { cards: [ORG, to('project'), to('label'), ...CONTENT] },
        { labels: { org_id: [2] } },
      );
      await fill(db, schema, { count: 30 });
      expect([valuesOf(await all('cards'), 'orgId'), await tally('cards'), await tally('labels')]).toEqual([
        [2],
        30,
        1,
      ]);
    });

    test('a parent that has to be made comes from its factory', async () => {
      const { db, of, schema, all } = await openWith(
        { ...BASE, labels: [ORG, 'name text'], cards: [to('project'), to('label')] },
        { ...STORED, labels: { org_id: [2] } },
      );
      await fill(db, schema, { count: 2, factories: [of('labels', { name: 'mine' }), of('cards', { projectId: 1 })] });
      expect((await all('labels')).slice(1)).toEqual([{ id: 2, orgId: 1, name: 'mine' }]);
    });
  });
}, 'sqlite');
