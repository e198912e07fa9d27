// "Which key decides" in docs/tenants.md. No dialect changes these rules.
import { eq, ne, sql } from 'drizzle-orm';
import { defineFactory, defineRow, defineSeeder, existing, runSeeders } from 'furrow';
import { describe, expect, test } from 'vitest';
import { distinctCount, onEachDatabase } from '../support/databases.js';
import { optionalRef, ref } from '../support/kit.js';

onEachDatabase(({ kit, open }) => {
  const { table, id } = kit;
  const to = (target) => ref(kit, () => target);
  const orgs = table('organizations', { id: id() });
  const projects = table('projects', { id: id(), orgId: to(orgs) });
  const labels = table('labels', { id: id(), orgId: to(orgs) });
  const tasks = table('tasks', {
    id: id(),
    title: kit.text(),
    projectId: to(projects),
    orgId: to(orgs),
    labelId: to(labels),
  });
  const [orgFactory, projectFactory, taskFactory] = [orgs, projects, tasks].map((one) => defineFactory(one));
  const seed = (db, factory, count) => runSeeders(db, { one: defineSeeder({ factory, count, when: 'always' }) });

  const STORED = [1, 2, 3, 4];
  const [NAMED, NAMED_BY_FACTORY, ROWS] = [2, 3, 6];

  /** Each stored organization has one project and one label, with the same id as its own. */
  async function openTenants(extra = {}) {
    const database = await open({ orgs, projects, labels, tasks, ...extra });
    await database.db.insert(orgs).values(STORED.map((id) => ({ id })));
    for (const one of [projects, labels]) await database.db.insert(one).values(STORED.map((id) => ({ id, orgId: id })));
    return database;
  }

  const TARGETS = { projectId: projects, orgId: orgs, labelId: labels };
  const setting = (valueFor) => (factory, key) => factory.set({ [key]: valueFor(TARGETS[key]) });
  /** Each way to give a key, by its place in the documented list. */
  const WAYS = {
    'a value': [1, setting(() => NAMED)],
    'a known row': [1, setting((target) => defineRow(defineFactory(target), { id: NAMED }))],
    'a factory that names a tenant': [2, setting((target) => defineFactory(target, { orgId: NAMED_BY_FACTORY }))],
    'existing()': [3, setting(() => existing())],
    recycle: [3, (factory, key) => factory.recycle(TARGETS[key])],
    'a plain factory': [4, setting((target) => defineFactory(target))],
    'a factory that makes a tenant': [4, setting((target) => defineFactory(target, { orgId: orgFactory }))],
    'an unset key': [5, (factory) => factory],
  };
  const fits = (way, key) => key !== 'orgId' || !way.endsWith('a tenant');
  const pairsOf = (names) => names.flatMap((one) => names.flatMap((other) => (one === other ? [] : [[one, other]])));
  const rankOf = (way) => WAYS[way][0];

  describe('of two keys that lead to a tenant', () => {
    const pairs = pairsOf(Object.keys(WAYS)).filter(([winner, loser]) => rankOf(winner) < rankOf(loser));

    test.each(pairs)('%s decides before %s, whichever columns they are on', async (winner, loser) => {
      const { db, rows, count } = await openTenants();
      const tenantOf = async (key, row) =>
        key === 'orgId' ? row.orgId : (await rows(TARGETS[key])).find(({ id }) => id === row[key]).orgId;

      for (const [winningKey, losingKey] of pairsOf(Object.keys(TARGETS))) {
        if (!fits(winner, winningKey) || !fits(loser, losingKey)) continue;
        const where = `${winningKey} against ${losingKey}`;
        const before = await count(orgs);
        const factory = WAYS[loser][1](WAYS[winner][1](taskFactory, winningKey), losingKey);
        const made = await factory.createMany(db, ROWS);

        const makesTenants = rankOf(winner) === 4 && (winningKey === 'orgId' || winner.endsWith('a tenant'));
        const added = makesTenants ? ROWS : Number(rankOf(winner) === 4);
        expect((await count(orgs)) - before, where).toBe(added);
        for (const row of made) {
          const decided = [NAMED, NAMED_BY_FACTORY][rankOf(winner) - 1] ?? (await tenantOf(winningKey, row));
          for (const key of Object.keys(TARGETS)) {
            const keepsItsOwn = key === losingKey && rankOf(loser) === 2;
            expect(await tenantOf(key, row), `${key}, with ${where}`).toBe(keepsItsOwn ? NAMED_BY_FACTORY : decided);
          }
        }
        if (rankOf(winner) === 3) expect(distinctCount(made.map(({ orgId }) => orgId)), where).toBeGreaterThan(1);
      }
    });

    test.each(Object.keys(WAYS).filter((way) => rankOf(way) > 1))('the row above decides before %s', async (loser) => {
      const { db, rows, count } = await openTenants();
      const child = WAYS[loser][1](taskFactory, 'labelId');
      await projectFactory.has(child, ROWS).create(db, { orgId: NAMED });
      const all = await rows(labels);
      const found = (await rows(tasks)).map((task) => [task.orgId, all.find(({ id }) => id === task.labelId).orgId]);
      expect(found).toEqual(Array(ROWS).fill([NAMED, rankOf(loser) === 2 ? NAMED_BY_FACTORY : NAMED]));
      expect(await count(orgs)).toBe(STORED.length);
    });

    test("a parent's factory may name its tenant by a known row", async () => {
      const { db } = await openTenants();
      const projectId = projectFactory.set({ orgId: defineRow(orgFactory, { id: NAMED }) });
      const made = await taskFactory.createMany(db, ROWS, { projectId, labelId: existing() });
      expect(made).toMatchObject(Array(ROWS).fill({ orgId: NAMED, labelId: NAMED }));
    });

    test('existing() decides before an unset key in a seeder too', async () => {
      const { db, rows } = await openTenants();
      await seed(db, taskFactory.set({ labelId: existing({ where: eq(labels.id, NAMED) }) }), ROWS);
      expect(await rows(tasks)).toMatchObject(Array(ROWS).fill({ projectId: NAMED, orgId: NAMED, labelId: NAMED }));
    });
  });

  test('each call makes a new tenant, though there are stored ones', async () => {
    const { db } = await openTenants();
    const made = [await taskFactory.create(db), await taskFactory.create(db)];
    expect(distinctCount([...STORED, ...made.map(({ orgId }) => orgId)])).toBe(STORED.length + 2);
  });

  describe('as an exception', () => {
    test('a second key straight to the tenant is drawn from the other tenants', async () => {
      const transfers = table('transfers', { orgId: to(orgs), toId: to(orgs), projectId: to(projects) });
      const { db, rows, count } = await openTenants({ transfers });
      await seed(db, defineFactory(transfers), 40);
      const wrong = (await rows(transfers)).filter((row) => row.toId === row.orgId || row.projectId !== row.orgId);
      expect([wrong, await count(orgs)]).toEqual([[], STORED.length]);
    });

    test('an assignee is somebody else, where the user is the tenant', async () => {
      const users = table('users', { id: id() });
      const folders = table('folders', { id: id(), userId: to(users) });
      const todos = table('todos', { userId: to(users), assigneeId: to(users), folderId: to(folders) });
      const { db, rows } = await open({ users, folders, todos });
      await defineFactory(folders, { userId: defineFactory(users) }).createMany(db, 3);
      await seed(db, defineFactory(todos), 20);
      await defineFactory(todos).create(db);
      const owners = new Map((await rows(folders)).map(({ id, userId }) => [id, userId]));
      const isWrong = ({ assigneeId, userId, folderId }) => assigneeId === userId || owners.get(folderId) !== userId;
      expect((await rows(todos)).filter(isWrong)).toEqual([]);
    });

    test.each([
      ['an unset key', undefined],
      ['existing()', existing()],
    ])('%s takes a row that is in no tenant, but only where the tenant has none', async (_, stageId) => {
      const stages = table('stages', { id: id(), orgId: optionalRef(kit, () => orgs) });
      const deals = table('deals', { orgId: to(orgs), stageId: to(stages) });
      const { db, rows, count } = await openTenants({ stages, deals });
      await db.insert(stages).values([1, 2, null].map((orgId) => ({ orgId })));
      await seed(db, defineFactory(deals, { orgId: ({ index }) => STORED[index % 4], stageId }), 24);
      expect((await rows(deals)).filter((deal) => deal.stageId !== Math.min(deal.orgId, 3))).toEqual([]);
      expect(await count(stages)).toBe(3);
    });

    test.each([
      ['existing()', (factory) => factory.set({ projectId: existing() })],
      ['recycle', (factory) => factory.recycle(projects)],
    ])('%s draws from all tenants where the tenant has no such row, and makes none', async (_, drawing) => {
      const { db, rows, count } = await openTenants();
      await db.delete(projects).where(eq(projects.orgId, NAMED));
      const factory = drawing(taskFactory.set({ orgId: NAMED }));
      await factory.createMany(db, 20);
      const { seeders } = await seed(db, factory, 20);
      const all = await rows(tasks);
      expect(new Set(all.map(({ projectId }) => projectId))).toEqual(new Set([1, 3, 4]));
      expect([all.every(({ orgId }) => orgId === NAMED), await count(projects)]).toEqual([true, 3]);
      expect(seeders[0].reason).toBeUndefined();
    });

    test("existing() leaves the tenant only once a unique key has used up the tenant's rows", async () => {
      const covers = table('covers', { id: id(), orgId: to(orgs), projectId: to(projects).unique() });
      const { db, count } = await openTenants({ covers });
      const made = await defineFactory(covers, { orgId: NAMED, projectId: existing() }).createMany(db, 3);
      expect([made[0].projectId, await count(projects)]).toEqual([NAMED, STORED.length]);
    });

    test("a CHECK that refuses the tenant's rows wins", async () => {
      const reports = table('reports', { orgId: to(orgs), projectId: to(projects) }, (t) => [
        kit.check('first', sql`${t.projectId} = 1`),
      ]);
      const { db, rows } = await openTenants({ reports });
      await seed(db, defineFactory(reports, { orgId: NAMED }), 3);
      expect(await rows(reports)).toEqual(Array(3).fill({ orgId: NAMED, projectId: 1 }));
    });

    test('a join table stays within its tenants up to their last pair, and crosses them for one more', async () => {
      const pins = table('pins', { projectId: to(projects), labelId: to(labels) }, (t) => [
        kit.primaryKey({ columns: [t.projectId, t.labelId] }),
      ]);
      for (const extra of [0, 1]) {
        const { db, rows, count } = await open({ orgs, projects, labels, pins });
        const inTurn = (one) => defineFactory(one, { orgId: ({ index }) => index + 1 });
        const { seeders } = await runSeeders(db, {
          orgs: defineSeeder({ factory: orgFactory, count: 4 }),
          projects: defineSeeder({ factory: inTurn(projects), count: 4 }),
          labels: defineSeeder({ factory: inTurn(labels), count: 4 }),
          pins: defineSeeder({ factory: defineFactory(pins), count: 4 + extra }),
        });
        const crossing = await db.select().from(pins).where(ne(pins.projectId, pins.labelId));
        expect([(await rows(pins)).length, crossing.length, await count(labels)]).toEqual([4 + extra, extra, 4]);
        expect(seeders.filter(({ reason }) => /cross tenants/.test(reason))).toHaveLength(extra);
      }
    });
  });
}, 'sqlite');
