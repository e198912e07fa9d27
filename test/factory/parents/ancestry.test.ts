// How a row's tenant is found, and passed on to its other parents. No dialect changes these rules.
import { gt, sql } from 'drizzle-orm';
import { defineSeeder, existing, fill, runSeeders } from 'furrow';
import { describe, expect, test } from 'vitest';
import { onEachDatabase } from '../../support/databases.js';
import { MAYBE_ORG, maybeTo, ORG, tablesOn, to, upTo, valuesOf } from './tables.js';

onEachDatabase((context) => {
  const openWith = tablesOn(context);
  const BASE = { organizations: [], projects: [ORG], labels: [ORG] };
  /** Each organization has one project and one label, with the same id as its own. */
  const oneEach = (n) => ({ organizations: n, projects: { org_id: upTo(n) }, labels: { org_id: upTo(n) } });
  const openTenants = (tables, stored = {}) => openWith({ ...BASE, ...tables }, { ...oneEach(3), ...stored });

  describe('a tenant that is named by its slug', () => {
    const SLUG = 'org_slug text not null references organizations (slug)';
    const openSlugs = (slugs) =>
      openWith(
        {
          organizations: ['slug text unique'],
          projects: [ORG],
          labels: [SLUG],
          tasks: [SLUG, to('project')],
          notes: [ORG, to('label')],
        },
        { organizations: { slug: slugs }, projects: { org_id: [1, 2, 3] }, labels: { org_slug: ['c', 'a'] } },
      );

    test('is the same as by its id, in both directions', async () => {
      const { db, of, seed, all } = await openSlugs(['a', 'b', 'c']);
      expect((await of('tasks').create(db, { projectId: 2 })).orgSlug).toBe('b');
      expect((await of('notes').create(db, { labelId: 1 })).orgId).toBe(3);
      await seed(of('tasks', { orgSlug: 'b' }), 6);
      await seed(of('notes', { orgId: 3 }), 6);
      expect([valuesOf(await all('tasks'), 'projectId'), valuesOf(await all('notes'), 'labelId')]).toEqual([[2], [1]]);
    });

    test('gives way to another where it has none', async () => {
      const { db, of } = await openSlugs(['a', null, 'c']);
      expect((await of('tasks').create(db, { projectId: 2 })).orgSlug).toEqual(expect.any(String));
    });
  });

  test("a parent's tenant is found by whichever of its optional keys is set", async () => {
    const { db, of } = await openTenants(
      { notes: [maybeTo('project'), maybeTo('label')], pins: [ORG, to('note')] },
      { notes: { project_id: [2, null, null], label_id: [null, 3, null] } },
    );
    const notes = [1, 2, 3, of('notes', { projectId: 1 }), of('notes', { labelId: 2 })];
    const layers = notes.map((noteId) => ({ noteId }));
    expect((await of('pins').createMany(db, layers)).map(({ orgId }) => orgId)).toEqual([2, 3, 4, 1, 2]);
  });

  test('a key that an sql expression gives is written, and decides nothing', async () => {
    const { db, of } = await openTenants({ tasks: [ORG, to('project')] });
    expect(await of('tasks').create(db, { projectId: sql`1 + 1` })).toMatchObject({ projectId: 2, orgId: 4 });
  });

  describe('a parent that is several steps from its tenant', () => {
    const CHAIN = { lists: [to('project')], cards: [to('list')], steps: [to('card')], logs: [to('label'), to('step')] };

    test('decides it, if it is stored', async () => {
      const stored = { lists: { project_id: [3, 2] }, cards: { list_id: [2, 1] }, steps: { card_id: [2, 1] } };
      const { of, seed, all } = await openTenants(CHAIN, stored);
      await seed(of('logs', { stepId: ({ index }) => 1 + (index % 2) }), 4);
      expect((await all('logs')).map(({ labelId }) => labelId)).toEqual([3, 2, 3, 2]);
    });

    test('is made in it, with all that lies between', async () => {
      const { db, of, all, tally } = await openTenants(CHAIN);
      await of('logs').createMany(db, [{ labelId: 2 }, { labelId: 3 }, { labelId: 2 }]);
      expect((await all('projects')).slice(3).map(({ orgId }) => orgId)).toEqual([2, 3]);
      expect([await tally('organizations'), await tally('steps')]).toEqual([3, 2]);
    });

    test.each([
      ['a value', 2],
      ['existing()', existing({ where: sql`id = 2` })],
    ])('decides it before existing(), if a factory far up names it by %s', async (_, orgId) => {
      const { db, of } = await openTenants(CHAIN);
      const cardId = of('cards', { listId: of('lists', { projectId: of('projects', { orgId }) }) });
      const made = await of('logs', { labelId: existing(), stepId: of('steps', { cardId }) }).createMany(db, 8);
      expect(valuesOf(made, 'labelId')).toEqual([2]);
    });
  });

  describe('under has', () => {
    test("a row in no tenant passes that of the row above on to its children's parents", async () => {
      const { of, seed, all } = await openTenants({
        users: [],
        members: [ORG, to('user')],
        favorites: [to('user'), to('label')],
      });
      await seed(of('organizations').has(of('users').has(of('favorites'), 4)), 1);
      expect([valuesOf(await all('favorites'), 'labelId'), (await all('labels'))[3]?.orgId]).toEqual([[4], 4]);
    });

    test('the other side of a transfer is not its tenant', async () => {
      const { db, of, all } = await openTenants({ transfers: [ORG, to('to', 'organizations'), to('project')] });
      const { id } = await of('organizations').has(of('transfers'), 1, { via: 'toId' }).create(db);
      const [{ orgId, toId }] = await all('transfers');
      expect([toId, orgId === id, (await all('projects')).at(-1).orgId]).toEqual([id, false, orgId]);
    });
  });

  test('recycled rows decide no tenant for a row that has no use for them', async () => {
    const { db, of, schema, all } = await openTenants({ tasks: [ORG, to('project')] });
    const recycling = of('tasks').recycle(schema.labels, await all('labels'));
    expect((await recycling.create(db)).orgId).toBe(4);
  });

  test("a row's tenant follows a parent that a unique key has drawn again", async () => {
    const { of, seed, tally } = await openWith(
      { ...BASE, covers: [ORG, to('label'), to('project'), 'unique (project_id)'] },
      oneEach(12),
    );
    await seed(of('covers', { projectId: existing() }), 12);
    expect(await tally('covers where org_id = project_id and label_id = project_id')).toBe(12);
  });

  test("a CHECK that refuses the parent's tenant wins over the key to the tenant", async () => {
    const { of, seed, all } = await openTenants({ tasks: [ORG, to('project'), 'check (org_id = 3)'] });
    await seed(of('tasks', { projectId: 1 }), 2);
    expect(valuesOf(await all('tasks'), 'orgId')).toEqual([3]);
  });

  test('a CHECK on another column does not take a row out of its tenant, however many draws it needs', async () => {
    const taken = upTo(40).slice(1);
    const { of, seed, all } = await openTenants(
      { covers: [ORG, to('project'), 'size integer not null check (size > 0)', 'unique (project_id)'] },
      {
        projects: { org_id: [...Array(40).fill(1), ...Array(40).fill(2)] },
        covers: { project_id: taken, org_id: taken.map(() => 1), size: taken },
      },
    );
    await seed(of('covers', { orgId: 1 }), 2);
    expect((await all('covers')).slice(-2).map(({ projectId }) => projectId)).toEqual([1, 81]);
  });

  describe('in a table too large for a small call to read', () => {
    const tables = { ...BASE, lists: [to('project')], tasks: [ORG, to('project')], cards: [ORG, to('list')] };
    const stored = { ...oneEach(600), lists: { project_id: upTo(600) } };
    const WANTED = [7, 222, 333, 599];
    const orgId = ({ index }) => WANTED[index];

    test.each([
      ['existing()', existing()],
      ['existing() with a condition', existing({ where: sql`id > 1` })],
    ])("%s finds the tenant's row", async (_, projectId) => {
      const { db, of } = await openWith(tables, stored);
      expect(valuesOf(await of('tasks', { orgId, projectId }).createMany(db, 4), 'projectId')).toEqual(WANTED);
    });

    test("existing() in a made parent finds the tenant's row", async () => {
      const { db, of, all } = await openWith(tables, stored);
      await of('cards', { orgId, listId: of('lists', { projectId: existing() }) }).createMany(db, 4);
      expect(valuesOf((await all('lists')).slice(600), 'projectId')).toEqual(WANTED);
    });

    test("a seeder finds the tenant's row, though that does not name its tenant", async () => {
      const { of, seed, all } = await openWith(tables, stored);
      await seed(of('cards', { orgId }), 4);
      expect(valuesOf(await all('cards'), 'listId')).toEqual(WANTED);
    });

    test('a seeder finds the one row that is in no tenant', async () => {
      const { of, seed, all } = await openWith(
        { ...BASE, stages: [MAYBE_ORG], deals: [ORG, to('stage')] },
        { ...oneEach(2), stages: { org_id: upTo(900).map((id) => (id === 444 ? null : 1)) } },
      );
      await seed(of('deals', { orgId: 2 }), 2);
      expect(valuesOf(await all('deals'), 'stageId')).toEqual([444]);
    });

    test("a seeder finds the tenant's member", async () => {
      const { of, seed, all } = await openWith(
        { organizations: [], users: [], members: [ORG, to('user')], tasks: [ORG, to('user')] },
        { organizations: 600, users: 600, members: { org_id: upTo(600), user_id: upTo(600) } },
      );
      await seed(of('tasks', { orgId }), 4);
      expect(valuesOf(await all('tasks'), 'userId')).toEqual(WANTED);
    });
  });

  describe('a seeder prefers a tenant that has', () => {
    test('the other required parents, and so makes none', async () => {
      const stored = { labels: { org_id: [2] } };
      const { of, seed, all } = await openTenants({ tasks: [ORG, to('project'), to('label')] }, stored);
      await seed(of('tasks'), 12);
      expect([valuesOf(await all('tasks'), 'orgId'), (await all('labels')).length]).toEqual([[2], 1]);
    });

    test('two rows for two keys to one table', async () => {
      const moves = [to('old', 'projects'), to('new', 'projects')];
      const { of, seed, all } = await openTenants({ moves }, { projects: { org_id: [1, 2, 2, 3] } });
      await seed(of('moves'), 12);
      expect([valuesOf(await all('moves'), 'oldId'), (await all('projects')).length]).toEqual([[2, 3], 4]);
    });

    test('as many members as the row needs', async () => {
      const { of, seed, all } = await openTenants(
        { users: [], members: [ORG, to('user')], tasks: [ORG, to('creator', 'users'), to('assignee', 'users')] },
        { users: 3, members: { org_id: [1, 2, 2], user_id: [1, 2, 3] } },
      );
      await seed(of('tasks'), 12);
      expect(valuesOf(await all('tasks'), 'orgId')).toEqual([2]);
    });

    test('the parents that are left to it, whatever an optional key or a factory needs', async () => {
      const { of, seed, all } = await openTenants(
        { tasks: [ORG, to('project'), maybeTo('label')], notes: [to('project'), to('label')] },
        { labels: { org_id: [2] } },
      );
      await seed(of('tasks').rich(), 30);
      expect(valuesOf(await all('tasks'), 'orgId')).toEqual([1, 2, 3]);
      expect((await all('tasks')).filter((task) => task.labelId && task.orgId !== 2)).toEqual([]);
      await seed(of('notes', { labelId: of('labels') }), 30);
      expect(valuesOf(await all('notes'), 'projectId')).toEqual([1, 2, 3]);
    });
  });

  describe('the key that leads', () => {
    test('is never one to its own table, so the rows spread over the tenants', async () => {
      const { of, seed, all, tally } = await openTenants({ tasks: [maybeTo('parent', 'tasks'), to('project')] });
      await seed(of('tasks').rich(), 60);
      expect(valuesOf(await all('tasks'), 'projectId')).toEqual([1, 2, 3]);
      expect(await tally('tasks t join tasks p on p.id = t.parent_id where p.project_id <> t.project_id')).toBe(0);
    });

    test('may be one to its own table that the user names', async () => {
      const tasks = [ORG, maybeTo('parent', 'tasks')];
      const { db, of } = await openTenants({ tasks }, { tasks: { org_id: [2] } });
      expect((await of('tasks').create(db, { parentId: 1 })).orgId).toBe(2);
    });

    test('is one that a function names, though another is named in other rows', async () => {
      const { of, seed, all } = await openTenants({ tasks: [to('project'), to('label')] });
      const inRows =
        (rest, id) =>
        ({ index }) =>
          index % 2 === rest ? id : undefined;
      await seed(of('tasks', { projectId: inRows(0, 2), labelId: inRows(1, 3) }), 6);
      expect((await all('tasks')).map((task) => `${task.projectId}${task.labelId}`).join()).toBe('22,33,22,33,22,33');
    });

    test('may be a link without a constraint', async () => {
      const { db, of, schema } = await openTenants({ events: [ORG, 'subject_id integer not null'] });
      const subjectId = existing({ from: schema.projects.id, where: gt(schema.projects.id, 2) });
      expect(await of('events').create(db, { subjectId })).toMatchObject({ orgId: 3, subjectId: 3 });
    });
  });

  describe('an ancestor below the tenant', () => {
    const tables = { lists: [to('project')], cards: [to('project'), to('list')] };
    const stored = { projects: { org_id: [1, 1, 1] }, lists: { project_id: [3, 2] } };

    test('is that of the parent that is named', async () => {
      const { db, of } = await openTenants(tables, stored);
      expect((await of('cards').create(db, { listId: 1 })).projectId).toBe(3);
    });

    test('is new, in the same tenant, if its key has a factory', async () => {
      const { db, of, all } = await openTenants(tables, stored);
      expect((await of('cards').create(db, { listId: 1, projectId: of('projects') })).projectId).toBe(4);
      expect((await all('projects')).at(-1).orgId).toBe(1);
    });

    test('leaves an optional key null in a seeder, where it has no parent for that', async () => {
      const { of, seed, all } = await openTenants({ ...tables, cards: [to('project'), maybeTo('list')] }, stored);
      await seed(of('cards', { projectId: 1 }).rich(), 10);
      expect(valuesOf(await all('cards'), 'listId')).toEqual([null]);
    });

    test('gives way in a seeder before the tenant does', async () => {
      const { of, seed, all } = await openTenants(tables, {
        projects: { org_id: [1, 1, 2] },
        lists: { project_id: [3, 2, 3] },
      });
      await seed(of('cards', { projectId: 1 }), 10);
      expect(valuesOf(await all('cards'), 'listId')).toEqual([2]);
    });
  });

  describe('members', () => {
    const tables = {
      users: [],
      members: [ORG, maybeTo('user')],
      tasks: [ORG, to('creator', 'users'), maybeTo('assignee', 'users')],
    };
    const stored = { users: 6, members: { org_id: [1, 1, 2, 2, 3], user_id: [1, null, 2, 3, null] } };
    const openTeams = (more = {}) => openTenants({ ...tables, ...more }, stored);
    const options = { members: 'members' };
    const run = (db, work) =>
      runSeeders(db, { one: defineSeeder({ when: 'always', run: ({ db }) => work(db) }) }, options);

    test('do not include an invitation that names nobody', async () => {
      const { db, of, all } = await openTeams();
      await run(db, (tx) => of('tasks').createMany(tx, 30));
      expect(valuesOf(await all('tasks'), 'orgId')).toEqual([1, 2]);
    });

    test('include one who joined since the last call of the run', async () => {
      const { db, of, all } = await openTeams();
      await run(db, async (tx) => {
        await of('tasks').create(tx, { orgId: 1 });
        await of('members').create(tx, { orgId: 1, userId: 6 });
        await of('tasks').createMany(tx, 12, { orgId: 1 });
      });
      expect(valuesOf(await all('tasks'), 'creatorId')).toEqual([1, 6]);
    });

    test('decide the tenant of their children under has', async () => {
      const { db, of, all } = await openTeams({ chores: [ORG, to('user')] });
      await run(db, (tx) =>
        of('users')
          .has(of('members', { orgId: 3 }))
          .has(of('chores'), 8)
          .create(tx),
      );
      expect(valuesOf(await all('chores'), 'orgId')).toEqual([3]);
    });

    test('do not decide the tenant against a parent that is named', async () => {
      const { db, of } = await openTeams({ chores: [ORG, to('project'), to('user')] });
      let made;
      await run(db, async (tx) => (made = await of('chores').create(tx, { projectId: 1, userId: 2 })));
      expect(made.orgId).toBe(1);
    });

    test('give way to recycled strangers on an optional key', async () => {
      const { db, of, schema, all } = await openTeams();
      const factory = of('tasks', { orgId: 1, creatorId: 1 }).recycle(schema.users, [{ id: 5 }]);
      await run(db, (tx) => factory.rich().createMany(tx, 10));
      expect(valuesOf(await all('tasks'), 'assigneeId')).toContain(5);
    });

    test('give way to a CHECK', async () => {
      const { db, of, all } = await openTeams({ chores: [ORG, to('user'), 'check (user_id > 4)'] });
      await run(db, (tx) => of('chores').createMany(tx, 3, { orgId: 2 }));
      expect((await all('chores')).map(({ userId }) => userId === 5 || userId === 6)).toEqual([true, true, true]);
    });

    test("are a tenant's owner alone where no table lists them, though the tenant is archived", async () => {
      const { of, seed, all } = await openWith(
        { users: [], ...BASE, organizations: [to('owner', 'users'), 'archived_at text'], tasks: [ORG, to('user')] },
        { users: 6, organizations: { owner_id: [4], archived_at: ['2020-01-01'] } },
      );
      await seed(of('tasks'), 10);
      expect(valuesOf(await all('tasks'), 'userId')).toEqual([4]);
    });
  });

  describe('fill, with one stored parent for two keys,', () => {
    test('repeats it, and makes no other', async () => {
      const tables = {
        airports: [],
        flights: [to('from', 'airports'), to('to', 'airports'), maybeTo('via', 'airports')],
      };
      const { db, schema, all, tally } = await openWith(tables, { airports: 1 });
      await fill(db, schema, { count: 5 });
      expect(await all('flights')).toMatchObject(Array(5).fill({ fromId: 1, toId: 1, viaId: null }));
      expect(await tally('airports')).toBe(1);
    });

    test('does not repeat it within a tenant', async () => {
      const tables = { ...BASE, moves: [ORG, to('old', 'projects'), to('new', 'projects')] };
      const { db, schema, tally } = await openWith(tables, oneEach(1));
      await fill(db, schema, { count: 5 });
      expect([await tally('moves where old_id = new_id'), (await tally('moves')) > 0]).toEqual([0, true]);
    });
  });
}, 'sqlite');
