import { eq, sql } from 'drizzle-orm';
import { describe, expect, test } from 'vitest';
import { defineFactory, defineSeeder, existing, fill, reseed, runSeeders } from '../../src/index.js';
import { distinctCount, failure, onEachDatabase } from '../support/databases.js';
import { blog, optionalRef, ref, tracker } from '../support/kit.js';

const FAULTS = {
  split: 'tasks t join projects p on p.id = t."projectId" where t."orgId" <> p."orgId"',
  splitTree: 'tasks t join tasks p on p.id = t."parentId" where t."orgId" <> p."orgId"',
  splitLabels: `task_labels x join tasks t on t.id = x."taskId" join labels l on l.id = x."labelId" where t."orgId" <> l."orgId"`,
  strangers: `tasks t where not exists (select 1 from members m where m."orgId" = t."orgId" and m."userId" = t."assigneeId")`,
};

onEachDatabase(({ kit, open }) => {
  const schema = tracker(kit);
  const { users, orgs, members, projects, labels, tasks, taskLabels } = schema;
  const of = (name, layer?) => defineFactory(schema[name], layer);
  const seeders = (counts) =>
    Object.fromEntries(
      Object.entries(counts).map(([name, count]) => [name, defineSeeder({ factory: of(name), count, when: 'always' })]),
    );

  async function openTracker(extra = {}) {
    const database = await open({ ...schema, ...extra });
    const tally = async (from) => Number((await database.query(`select count(*) as n from ${from}`))[0].n);
    const faults = async () => {
      const found = [];
      for (const [name, from] of Object.entries(FAULTS)) if ((await tally(from)) > 0) found.push(name);
      return found;
    };
    return { ...database, tally, faults };
  }

  test('existing() and recycle on a key to a person take a member', async () => {
    const { db, tally, rows } = await openTracker();
    await runSeeders(db, {
      orgs: defineSeeder({ factory: of('orgs').has(of('users'), 4).has(of('projects'), 2), count: 5 }),
    });
    const factories = [
      of('tasks', { assigneeId: existing() }),
      of('tasks', { assigneeId: existing({ where: sql`${users.id} % 2 = 0` }) }),
      of('tasks').recycle(users, await rows(users)),
    ];
    for (const factory of factories)
      await runSeeders(db, { tasks: defineSeeder({ factory, count: 40, when: 'always' }) });
    expect([await tally('tasks'), await tally(FAULTS.strangers)]).toEqual([120, 0]);
  });

  describe('in create', () => {
    test('a named parent decides the tenant, also against a factory of tenants', async () => {
      const { db, count } = await openTracker();
      const [, project] = await of('projects', { orgId: of('orgs') }).createMany(db, 2);
      const task = await of('tasks', { orgId: of('orgs') }).create(db, { projectId: project.id });
      expect([task.orgId, await count(orgs)]).toEqual([project.orgId, 2]);
    });

    test('factories on several keys make one tenant for each row', async () => {
      const { db, count, tally } = await openTracker();
      const orgId = of('orgs');
      await of('tasks', { orgId, projectId: of('projects', { orgId }) }).createMany(db, 3);
      expect([await count(orgs), await tally(FAULTS.split), await count(members)]).toEqual([3, 0, 0]);
    });

    test("a tenant that a parent's factory names decides the row's own", async () => {
      const { db } = await openTracker();
      const [, org] = await of('orgs').createMany(db, 2);
      const task = await of('tasks', { orgId: of('orgs'), projectId: of('projects', { orgId: org.id }) }).create(db);
      expect(task.orgId).toBe(org.id);
    });

    test('rows that name different tenants do not share a made parent', async () => {
      const { db, count, tally } = await openTracker();
      const [a, b] = await of('orgs').createMany(db, 2);
      await of('tasks').createMany(db, [{ orgId: a.id }, { orgId: b.id }, { orgId: a.id }]);
      expect([await count(projects), await tally(FAULTS.split)]).toEqual([2, 0]);
    });

    test('what the user names is not altered, even across tenants', async () => {
      const { db } = await openTracker();
      const [a, b] = await of('projects', { orgId: of('orgs') }).createMany(db, 2);
      const named = { orgId: a.orgId, projectId: b.id };
      expect(await of('tasks').create(db, named)).toMatchObject(named);
    });

    test('existing() and recycle draw within the tenant', async () => {
      const { db, tally } = await openTracker();
      const stored = await of('projects', { orgId: of('orgs') }).createMany(db, 8);
      await of('tasks', { projectId: existing() }).createMany(db, 5, { orgId: stored[3].orgId });
      await of('tasks').recycle(projects, stored).createMany(db, 20);
      expect([await tally(FAULTS.split), await tally('organizations')]).toEqual([0, 8]);
    });

    test('a second key straight to the tenant differs', async () => {
      const toOrg = () => ref(kit, () => orgs);
      const transfers = kit.table('transfers', { orgId: toOrg(), toId: toOrg(), projectId: ref(kit, () => projects) });
      const { db, rows } = await openTracker({ transfers });
      const transfer = await defineFactory(transfers).create(db);
      expect(transfer.toId).not.toBe(transfer.orgId);
      expect((await rows(projects)).map(({ orgId }) => orgId)).toEqual([transfer.orgId]);
    });

    test('reseed can switch tenants off', async () => {
      const { db } = await openTracker();
      const project = await of('projects').create(db);
      reseed({ tenant: false });
      expect((await of('tasks').create(db, { projectId: project.id })).orgId).not.toBe(project.orgId);
    });
  });

  describe('in seeders', () => {
    const counts = { users: 30, orgs: 5, members: 25, projects: 12, labels: 15 };

    test('parents come from one tenant and people from its members, in large calls and small', async () => {
      const { db, faults, rows, count } = await openTracker();
      await runSeeders(db, seeders({ ...counts, tasks: 2500, taskLabels: 600 }));
      const run = async ({ db }) => {
        for (let i = 0; i < 10; i++) await of('taskLabels', { taskId: of('tasks').rich() }).create(db);
      };
      await runSeeders(db, { more: defineSeeder({ when: 'always', run }) });
      expect([await faults(), await count(members), await count(projects)]).toEqual([[], 25, 12]);
      expect(distinctCount((await rows(tasks)).map(({ orgId }) => orgId))).toBeGreaterThan(2);
    });

    test("a named person's rows go to one of their tenants", async () => {
      const { db, faults, rows } = await openTracker();
      await runSeeders(db, seeders({ ...counts, projects: 60 }));
      const factory = of('tasks', { assigneeId: (await rows(members))[0].userId });
      await runSeeders(db, { own: defineSeeder({ factory, count: 30 }) });
      expect(await faults()).toEqual([]);
    });

    test("a sample that lacks the tenant's rows does not lead to new ones", async () => {
      const { db, count, rows, tally } = await openTracker();
      await of('projects', { orgId: of('orgs') }).load(db, 3000);
      const factory = of('tasks', { orgId: (await rows(orgs))[1717].id });
      await runSeeders(db, { few: defineSeeder({ factory, count: 3 }) });
      expect([await count(projects), await tally(FAULTS.split), await count(members)]).toEqual([3000, 0, 0]);
    });

    test("a join table that the tenants leave too few pairs for crosses them, says so, and adds no seeder's rows", async () => {
      const { db, tally, count } = await openTracker();
      const report = await runSeeders(db, seeders({ orgs: 3, projects: 6, labels: 6, tasks: 10, taskLabels: 50 }));
      expect([await count(taskLabels), await count(labels), await count(tasks)]).toEqual([50, 6, 10]);
      expect(await tally(FAULTS.splitLabels)).toBeGreaterThan(0);
      expect(report.seeders.filter(({ reason }) => /cross tenants/.test(reason)).map(({ name }) => name)).toEqual([
        'taskLabels',
      ]);
    });

    test('a join table gets more parents where those have no seeder in the run', async () => {
      const { db, tally, count } = await openTracker();
      await runSeeders(db, seeders({ orgs: 3, projects: 6, labels: 6, tasks: 10 }));
      await runSeeders(db, seeders({ taskLabels: 50 }));
      expect([await count(taskLabels), await tally(FAULTS.splitLabels)]).toEqual([50, 0]);
    });

    test('a one-to-one key uses up the parents of every tenant', async () => {
      const [orgId, projectId] = [ref(kit, () => orgs), ref(kit, () => projects).unique()];
      const settings = kit.table('settings', { orgId, projectId });
      const { db, count, tally } = await openTracker({ settings });
      await runSeeders(db, { ...seeders(counts), own: defineSeeder({ factory: defineFactory(settings), count: 12 }) });
      const split = 'settings s join projects p on p.id = s."projectId" where p."orgId" <> s."orgId"';
      expect([await count(projects), await tally(split)]).toEqual([12, 0]);
    });
  });

  describe('fill', () => {
    test('says what it found, makes a few tenants large, and gives each an owner', async () => {
      const { db, faults, query, tally } = await openTracker();
      const report = await fill(db, schema, { count: 100 });
      expect([report.tenant, report.members, await faults()]).toEqual(['organizations', 'members', []]);
      expect(report.seeders.find(({ name }) => name === 'members').reason).toMatch(/every tenant has a member/);
      const sizes = await query('select count(*) as n from tasks group by "orgId" order by 1 desc');
      expect(Number(sizes[0].n)).toBeGreaterThan(20);
      expect(sizes.length).toBeGreaterThan(5);
      expect(await tally(`organizations where id not in (select "orgId" from members where role = 'owner')`)).toBe(0);
      expect(await query('select 1 from members group by "orgId", "userId" having count(*) > 1')).toEqual([]);
    });

    test('keeps to a count that is named for the members', async () => {
      const { db, count } = await openTracker();
      await fill(db, schema, { count: 20, counts: { members: 7 } });
      expect(await count(members)).toBe(7);
    });

    test('sets a key that closes a cycle within the tenant', async () => {
      const orgId = () => ref(kit, () => orgs);
      const boards = kit.table('boards', { id: kit.id(), orgId: orgId(), coverId: optionalRef(kit, () => files) });
      const cards = kit.table('cards', { id: kit.id(), boardId: ref(kit, () => boards) });
      const files = kit.table('files', { id: kit.id(), cardId: ref(kit, () => cards) });
      const { db, tally } = await openTracker({ boards, cards, files });
      await fill(db, { boards, cards, files });
      const covers = `boards b join files f on f.id = b."coverId" join cards c on c.id = f."cardId" join boards o on o.id = c."boardId"`;
      expect(await tally(covers)).toBeGreaterThan(10);
      expect(await tally(`${covers} where o."orgId" <> b."orgId"`)).toBe(0);
    });

    test('takes the person for the tenant of a personal application, and finds none in a blog', async () => {
      const owner = () => ref(kit, () => users);
      const folders = kit.table('folders', { id: kit.id(), userId: owner() });
      const notes = kit.table('notes', { id: kit.id(), userId: owner(), folderId: ref(kit, () => folders) });
      const personal = await open({ users, folders, notes });
      expect((await fill(personal.db, { users, folders, notes })).tenant).toBe('users');
      const split = 'select 1 from notes n join folders f on f.id = n."folderId" where f."userId" <> n."userId"';
      expect(await personal.query(split)).toEqual([]);
      const social = blog(kit);
      expect((await fill((await open(social)).db, social)).tenant).toBeNull();
    });

    test.each([[projects], ['projects']])('takes the tenant that it is told', async (tenant) => {
      const { db } = await openTracker();
      expect(await fill(db, schema, { tenant, count: 5 })).toMatchObject({ tenant: 'projects', members: null });
    });

    test.each([
      [{ tenant: 'organisations' }, /tenant names "organisations".*Did you mean "organizations"/],
      [{ tenant: true }, /tenant must be a table, its name or false/],
      [{ members: labels }, /members names "labels", which needs a key/],
    ])('refuses a wrong option, and writes nothing (%#)', async (options, message) => {
      const { db, count } = await openTracker();
      expect((await failure(() => fill(db, schema, options))).message).toMatch(message);
      expect((await failure(() => runSeeders(db, seeders({ users: 1 }), options))).message).toMatch(message);
      expect(await count(users)).toBe(0);
    });
  });

  test('two recycled keys differ, though the tenant has only one row', async () => {
    const toProject = () => ref(kit, () => projects);
    const moves = kit.table('moves', { fromId: toProject(), toId: toProject() }, (t) => [
      kit.check('up', sql`${t.fromId} < ${t.toId}`),
    ]);
    const { db } = await openTracker({ moves });
    const stored = await of('projects', { orgId: of('orgs') }).createMany(db, 4);
    expect(await defineFactory(moves).recycle(projects, stored).createMany(db, 10)).toHaveLength(10);
  });

  test('a unique key that the members are too few for takes other people', async () => {
    const watchers = kit.table('watchers', { taskId: ref(kit, () => tasks), userId: ref(kit, () => users) }, (t) => [
      kit.unique().on(t.taskId, t.userId),
    ]);
    const { db, count } = await openTracker({ watchers });
    const watching = defineSeeder({ factory: defineFactory(watchers), count: 150 });
    await runSeeders(db, { ...seeders({ users: 20, orgs: 5, members: 10, projects: 5, tasks: 30 }), watching });
    expect([await count(watchers), await count(users), await count(tasks)]).toEqual([150, 20, 30]);
  });

  test("rows that are recycled for a row's children decide its tenant", async () => {
    const { db, count, tally } = await openTracker();
    const stored = await of('labels').createMany(db, 3);
    await of('tasks').recycle(labels, stored).has(of('labels'), 2).createMany(db, 2);
    expect([await count(orgs), await tally(FAULTS.splitLabels)]).toEqual([1, 0]);
  });

  test('members are made before the other children, in whatever order has was called', async () => {
    const { db, faults } = await openTracker();
    const factory = of('orgs')
      .has(of('projects').has(of('tasks'), 5))
      .has(of('members'), 3);
    await runSeeders(db, { ...seeders({ users: 20 }), all: defineSeeder({ factory, count: 4 }) });
    expect(await faults()).toEqual([]);
  });

  test('a polymorphic link decides the tenant', async () => {
    const subjectType = kit.oneOf('subject', ['project']).notNull();
    const events = kit.table('events', {
      orgId: ref(kit, () => orgs),
      subjectType,
      subjectId: kit.integer().notNull(),
    });
    const { db, tally } = await openTracker({ events });
    await fill(db, { projects, events }, { counts: { projects: 3 } });
    expect(await tally('events e join projects p on p.id = e."subjectId" and p."orgId" = e."orgId"')).toBe(50);
  });

  test('a condition of existing() wins over the tenant', async () => {
    const { db } = await openTracker();
    const [a, b] = await of('projects', { orgId: of('orgs') }).createMany(db, 2);
    const task = await of('tasks', { projectId: existing({ where: eq(projects.id, b.id) }) }).create(db, {
      orgId: a.orgId,
    });
    expect(task.projectId).toBe(b.id);
  });
});
