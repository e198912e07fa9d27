import { expect, test } from 'vitest';
import { defineFactory, defineRow, defineSeeder, runSeeders } from '../../src/index.js';
import { withRollback } from '../../src/testing/index.js';
import { failure, onEachDatabase } from '../support/databases.js';
import { tracker } from '../support/kit.js';

onEachDatabase(({ kit, open }) => {
  const schema = tracker(kit);
  const { users, orgs, members, labels, tasks } = schema;
  const of = (name, layer?) => defineFactory(schema[name], layer);
  const acme = defineRow(of('orgs'), { slug: 'acme' });
  const demo = defineRow(of('users'), { email: 'demo@example.com' });
  const owner = defineRow(of('members', { role: 'owner' }), { orgId: acme, userId: demo });

  test('a seeder makes the known rows that are missing, with those in their keys, before others draw from them', async () => {
    const { db, count, rows } = await open(schema);
    const seeders = { work: defineSeeder({ factory: of('tasks'), count: 5 }), zebra: defineSeeder({ rows: [owner] }) };
    const written = async () => (await runSeeders(db, seeders)).seeders.find(({ name }) => name === 'zebra').rows;
    expect([await written(), await written()]).toEqual([{ users: 1, organizations: 1, members: 1 }, {}]);
    expect([await count(users), await count(orgs), await count(members)]).toEqual([1, 1, 1]);
    expect(await rows(tasks)).toHaveLength(5);
  });

  test('a known row stands on a foreign key, as a value or from a function, and decides the tenant', async () => {
    const { db, count } = await open(schema);
    const made = await of('tasks', { orgId: acme }).createMany(db, 3, { assigneeId: () => demo });
    const expected = { orgId: (await acme.get(db)).id, assigneeId: (await demo.get(db)).id };
    expect(made).toMatchObject([expected, expected, expected]);
    expect([await count(orgs), await count(users)]).toEqual([1, 1]);
  });

  test('a function may define it anew for each row', async () => {
    const { db, count } = await open(schema);
    await of('labels', { orgId: ({ index }) => defineRow(of('orgs'), { slug: `o${index % 2}` }) }).createMany(db, 5);
    expect(await count(orgs)).toBe(2);
  });

  test('it may be part of the key of listed rows', async () => {
    const { db, count } = await open(schema);
    const listed = defineSeeder({ table: labels, key: ['orgId', 'name'], rows: [{ orgId: acme, name: 'bug' }] });
    await runSeeders(db, { listed });
    await runSeeders(db, { listed });
    expect(await count(labels)).toBe(1);
  });

  test('a key that a hook changes is an error, and nothing is written', async () => {
    const { db, count } = await open(schema);
    const lowered = of('users').afterBuild((user) => void (user.email = user.email.toLowerCase()));
    expect((await failure(defineRow(lowered, { email: 'A@b.c' }).get(db))).message).toMatch(/could not be found again/);
    expect(await count(users)).toBe(0);
  });

  test('it is made again after a rollback, and goes with the call that fails', async () => {
    const { db, count } = await open(schema);
    await withRollback(db, (tx) => demo.get(tx));
    await failure(of('members', { userId: demo, role: null }).create(db));
    expect(await count(users)).toBe(0);
    expect((await demo.get(db)).email).toBe('demo@example.com');
  });

  test('calls side by side make it once, though no unique key says so', async () => {
    const { db, count } = await open(schema);
    const bug = defineRow(of('labels'), { name: 'bug' });
    await Promise.all([bug.get(db), bug.get(db), bug.get(db)]);
    expect(await count(labels)).toBe(1);
  });

  test('a key that matches several rows is an error', async () => {
    const { db } = await open(schema);
    await of('labels').createMany(db, 2, { name: 'bug' });
    expect((await failure(defineRow(of('labels'), { name: 'bug' }).get(db))).message).toMatch(
      /several rows of "labels"/,
    );
  });

  test('build gives every row the same stand-in', () => {
    const [first, second] = of('projects', { orgId: acme, code: ({ parent }) => parent(orgs).slug }).buildMany(2);
    expect([first.code, second.orgId]).toEqual(['acme', first.orgId]);
  });

  test.each([
    [() => defineRow(users, { email: 'a' }), /takes a factory/],
    [() => defineRow(of('users'), {}), /columns that identify/],
    [() => defineRow(of('users'), { email: () => 'a' }), /must be a value or another known row/],
    [() => defineSeeder({ rows: [{ email: 'a' }] }), /must come from defineRow/],
    [() => of('tasks', { orgId: demo }).build(), /points at "organizations"/],
  ])('bad input is refused (%#)', async (work, message) => {
    expect((await failure(work)).message).toMatch(message);
  });
});
