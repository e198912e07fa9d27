// "Members" and "What fill adds" in docs/tenants.md. No dialect changes these rules.
import { inArray } from 'drizzle-orm';
import { defineFactory, defineSeeder, existing, fill, runSeeders } from 'furrow';
import { describe, expect, test } from 'vitest';
import { distinctCount, onEachDatabase } from '../support/databases.js';
import { optionalRef, ref } from '../support/kit.js';

const LEFT_AT = new Date('2020-01-01');

onEachDatabase(({ kit, open }) => {
  const { table, id, text, timestamp } = kit;
  const to = (target) => ref(kit, () => target);
  const users = table('users', { id: id() });
  const orgs = table('organizations', { id: id() });
  const members = table('members', {
    id: id(),
    orgId: to(orgs),
    userId: to(users),
    role: text(),
    deletedAt: timestamp(),
  });
  const tasks = table('tasks', {
    id: id(),
    title: text(),
    orgId: to(orgs),
    creatorId: to(users),
    assigneeId: optionalRef(kit, () => users),
  });
  const schema = { users, orgs, members, tasks };
  const taskFactory = defineFactory(tasks);
  const seed = (db, factory, count, options?) =>
    runSeeders(db, { one: defineSeeder({ factory, count, when: 'always' }) }, options);
  const valuesOf = (rows, name) => [...new Set(rows.map((row) => row[name]))].sort();

  /** Eight people and four organizations. Nobody is in the fourth, and 7 and 8 never joined any. */
  async function openTeams(extra = {}) {
    const database = await open({ ...schema, ...extra });
    const numbered = (length) => Array.from({ length }, (_, i) => ({ id: i + 1 }));
    const joined = (orgId, ...people) => people.map((userId) => ({ orgId, userId }));
    const departed = (orgId, ...people) => people.map((userId) => ({ orgId, userId, deletedAt: LEFT_AT }));
    await database.db.insert(users).values(numbered(8));
    await database.db.insert(orgs).values(numbered(4));
    await database.db
      .insert(members)
      .values([...departed(1, 3, 5), ...joined(1, 1, 2), ...joined(2, 2, 3, 4), ...joined(3, 6), ...departed(3, 1)]);
    return database;
  }
  const CURRENT = { 1: [1, 2], 2: [2, 3, 4], 3: [6] };

  const RUNS = [
    ['a seeder', seed],
    ['fill', (db, factory, count) => fill(db, schema, { counts: { tasks: count }, factories: [factory] })],
    [
      'calls of one row in a seeder',
      (db, factory, count) => {
        const run = async ({ db: tx }) => {
          for (let i = 0; i < count; i++) await factory.create(tx);
        };
        return runSeeders(db, { one: defineSeeder({ when: 'always', run }) });
      },
    ],
  ];

  describe.each(RUNS)('in %s', (_, run) => {
    test.each([
      ['an unset key', taskFactory],
      ['existing()', taskFactory.set({ creatorId: existing() })],
      ['recycle', taskFactory.recycle(users)],
    ])("%s takes each of the tenant's members, and none who has left", async (_, factory) => {
      const { db, rows } = await openTeams();
      await run(db, factory.set({ orgId: 1 }), 20);
      expect(valuesOf(await rows(tasks), 'creatorId')).toEqual(CURRENT[1]);
    });

    test.each([
      [2, [1, 2]],
      [4, [2]],
    ])('the rows of person %i go to each of their tenants, and to no other', async (creatorId, own) => {
      const { db, rows } = await openTeams();
      await run(db, taskFactory.set({ creatorId }), 30);
      expect(valuesOf(await rows(tasks), 'orgId')).toEqual(own);
    });

    test('two keys get different members', async () => {
      const { db, rows } = await openTeams();
      await run(db, taskFactory.rich().set({ orgId: 1 }), 20);
      const assigned = (await rows(tasks)).filter(({ assigneeId }) => assigneeId !== null);
      expect(new Set(assigned.map((task) => `${task.creatorId} ${task.assigneeId}`))).toEqual(new Set(['1 2', '2 1']));
    });
  });

  describe('in a seeder', () => {
    test('an optional assignee stays null in a tenant with one member', async () => {
      const { db, rows } = await openTeams();
      await seed(db, taskFactory.rich().set({ orgId: 3 }), 20);
      expect(await rows(tasks)).toMatchObject(Array(20).fill({ creatorId: 6, assigneeId: null }));
    });

    test('a member who left earlier in the same run does not count', async () => {
      const { db, rows } = await open(schema);
      const layers = [{ deletedAt: LEFT_AT }, {}, { deletedAt: LEFT_AT }];
      const memberFactory = defineFactory(members, { userId: defineFactory(users) });
      await seed(db, defineFactory(orgs).has(memberFactory, layers).has(taskFactory, 10), 2);
      const current = (await rows(members)).filter(({ deletedAt }) => deletedAt === null);
      expect(valuesOf(await rows(tasks), 'creatorId')).toEqual(valuesOf(current, 'userId'));
    });

    test('a tenant with no members gets any stored person, and no membership is added', async () => {
      const { db, rows, count } = await openTeams();
      const before = await rows(members);
      await seed(db, taskFactory.set({ orgId: 4 }), 30);
      expect(valuesOf(await rows(tasks), 'creatorId').length).toBeGreaterThan(4);
      expect([await rows(members), await count(users)]).toEqual([before, 8]);
    });

    test('a named person who is in no tenant is kept, and joins none', async () => {
      const { db, rows, count } = await openTeams();
      const before = await rows(members);
      await seed(db, taskFactory.set({ creatorId: 7 }), 5);
      expect([valuesOf(await rows(tasks), 'creatorId'), await rows(members), await count(orgs)]).toEqual([
        [7],
        before,
        4,
      ]);
    });

    test('a unique key uses up the members before it takes other people', async () => {
      const seats = table('seats', { id: id(), orgId: to(orgs), holderId: to(users).unique() });
      const { db, rows, count } = await openTeams({ seats });
      await seed(db, defineFactory(seats, { orgId: 2 }), 5);
      const all = await rows(seats);
      expect([valuesOf(all.slice(0, 3), 'holderId'), all.length, await count(users)]).toEqual([CURRENT[2], 5, 8]);
    });

    test.each([
      ['existing()', (ids) => taskFactory.set({ creatorId: existing({ where: inArray(users.id, ids) }) })],
      [
        'recycle',
        (ids) =>
          taskFactory.recycle(
            users,
            ids.map((id) => ({ id })),
          ),
      ],
    ])('%s keeps to its own rows, and takes a member if there is one among them', async (_, among) => {
      const { db, rows } = await openTeams();
      await seed(db, among([2, 3, 7]).set({ orgId: 1 }), 20);
      await seed(db, among([7, 8]).set({ orgId: 1 }), 20);
      const all = await rows(tasks);
      expect([valuesOf(all.slice(0, 20), 'creatorId'), valuesOf(all.slice(20), 'creatorId')]).toEqual([[2], [7, 8]]);
    });

    test('has makes new people for a factory of users, and draws stored ones for a factory of members', async () => {
      const { db, count } = await openTeams();
      await seed(db, defineFactory(orgs).has(defineFactory(members), 4), 2);
      expect(await count(users)).toBe(8);
      await seed(db, defineFactory(orgs).has(defineFactory(users), 4), 2);
      expect(await count(users)).toBe(16);
    });

    test('members: false lets any person in', async () => {
      const { db, rows } = await openTeams();
      await seed(db, taskFactory.set({ orgId: 3 }), 30, { members: false });
      expect(valuesOf(await rows(tasks), 'creatorId').length).toBeGreaterThan(4);
    });
  });

  test('outside a seeder, a call makes a new person, who is no member', async () => {
    const { db, rows } = await openTeams();
    const before = await rows(members);
    expect((await taskFactory.create(db, { orgId: 1 })).creatorId).toBeGreaterThan(8);
    expect(await rows(members)).toEqual(before);
  });

  describe('fill', () => {
    const sizesOf = (rows) =>
      valuesOf(rows, 'orgId')
        .map((key) => ({ key, size: rows.filter(({ orgId }) => orgId === key).length }))
        .sort((a, b) => b.size - a.size);

    test('gives five tenants four fifths of the rows, and the largest about a third', async () => {
      const { db, rows } = await open(schema);
      await fill(db, schema, { counts: { tasks: 1000 } });
      const shares = sizesOf(await rows(tasks)).map(({ size }) => size / 1000);
      expect(Math.abs(shares[0] - 1 / 3)).toBeLessThan(0.07);
      expect(Math.abs(shares.slice(0, 5).reduce((sum, share) => sum + share) - 0.8)).toBeLessThan(0.06);
    });

    test('gives every tenant an owner who has not left, and the large ones up to 18 colleagues in all', async () => {
      const { db, rows } = await open(schema);
      await fill(db, schema, { counts: { tasks: 300 } });
      const all = await rows(members);
      const owners = all.filter(({ role, deletedAt }) => role === 'owner' && deletedAt === null);
      expect(distinctCount(owners.map(({ orgId }) => orgId))).toBe(50);
      expect(all.length).toBeLessThanOrEqual(50 + 18);
      const withColleagues = sizesOf(all).flatMap(({ key, size }) => (size > 1 ? [key] : []));
      const largest = sizesOf(await rows(tasks)).slice(0, 3);
      expect(withColleagues).toEqual(expect.arrayContaining(largest.map(({ key }) => key)));
    });

    test('gives no work to the members that it made as departed', async () => {
      const { db, rows } = await open(schema);
      const factories = [defineFactory(members, { deletedAt: ({ seq }) => (seq > 3 && seq % 2 ? LEFT_AT : null) })];
      await fill(db, schema, { counts: { orgs: 3, members: 30 }, factories });
      const all = await rows(members);
      const current = new Set(all.flatMap(({ orgId, userId, deletedAt }) => (deletedAt ? [] : [`${orgId} ${userId}`])));
      expect(current.size).toBeLessThan(all.length);
      expect((await rows(tasks)).filter(({ orgId, creatorId }) => !current.has(`${orgId} ${creatorId}`))).toEqual([]);
    });
  });
}, 'sqlite');
