import { lte } from 'drizzle-orm';
import { defineFactory, defineRow, defineSeeder, fill, reset, runSeeders } from 'furrow';
import { withRollback } from 'furrow/testing';
import { describe, expect, test } from 'vitest';
import { failure, onEachDatabase } from '../support/databases.js';
import { ref } from '../support/kit.js';
import { TRIGGERS } from '../support/triggers.js';

onEachDatabase(({ kit, open, dialect }) => {
  const { table, id, text } = kit;
  const users = table('users', { id: id(), email: text() });
  const profiles = table('profiles', { owner: ref(kit, () => users).unique(), name: text() });
  const [userFactory, profileFactory] = [defineFactory(users), defineFactory(profiles, { name: 'Demo' })];

  async function withSignUp() {
    const database = await open({ users, profiles });
    await database.exec(...TRIGGERS[dialect].after('users', 'insert into profiles (owner) values (new.id)'));
    return database;
  }

  test.each([
    ['failed', (db) => failure(userFactory.afterCreate(() => Promise.reject(new Error('no'))).create(db))],
    ['was rolled back', (db) => withRollback(db, (tx) => userFactory.create(tx))],
    [
      'was reset',
      async (db, url) => {
        await userFactory.create(db);
        await reset(db, { users, profiles }, { confirm: url.split('/').at(-1) });
      },
    ],
  ])("the application's row is not adopted under the id of a parent that %s", async (_, undone) => {
    const { db, exec, rows, url } = await withSignUp();
    await undone(db, url ?? '');
    await exec('insert into users (id) values (1)', "update profiles set name = 'Real'");
    await failure(profileFactory.create(db, { owner: 1 }), 'CONSTRAINT_VIOLATION');
    expect(await rows(profiles)).toEqual([{ owner: 1, name: 'Real' }]);
  });

  test('a row that was edited since its trigger made it is not adopted', async () => {
    const { db, exec, rows } = await withSignUp();
    const { id: owner } = await userFactory.create(db);
    await exec("update profiles set name = 'Edited'");
    await failure(profileFactory.create(db, { owner }), 'CONSTRAINT_VIOLATION');
    expect(await rows(profiles)).toEqual([{ owner, name: 'Edited' }]);
  });

  test("a row that the parent's hook edited is not adopted", async () => {
    const { db, rows } = await withSignUp();
    const edited = userFactory.afterCreate((_, { db: tx }) => tx.update(profiles).set({ name: 'Edited' }));
    await failure(profileFactory.create(db, { owner: edited }), 'CONSTRAINT_VIOLATION');
    expect(await rows(profiles)).toEqual([]);
  });

  test('a row that the application inserted under a parent of furrow is not adopted', async () => {
    const { db, exec, rows } = await open({ users, profiles });
    await exec(...TRIGGERS[dialect].after('users', 'insert into profiles (owner) select new.id where new.id < 0'));
    const { id: owner } = await userFactory.create(db);
    await db.insert(profiles).values({ owner });
    await failure(profileFactory.create(db, { owner }), 'CONSTRAINT_VIOLATION');
    expect(await rows(profiles)).toEqual([{ owner, name: null }]);
  });

  test('a seeder draws around the rows that an earlier one edited', async () => {
    const { db, rows } = await withSignUp();
    const run = async ({ db: tx }) => {
      await userFactory.createMany(tx, 6);
      await tx.update(profiles).set({ name: 'Edited' }).where(lte(profiles.owner, 3));
    };
    await runSeeders(db, {
      users: defineSeeder({ tables: [users], run }),
      profiles: defineSeeder({ factory: profileFactory, count: 3 }),
    });
    expect((await rows(profiles)).map(({ name }) => name)).toEqual([
      ...Array(3).fill('Edited'),
      ...Array(3).fill('Demo'),
    ]);
  });

  test("a row that a trigger's row's own trigger made is adopted", async () => {
    const themes = table('themes', { profile: ref(kit, () => accounts).unique(), name: text() });
    const accounts = table('accounts', { id: id(), owner: ref(kit, () => users).unique() });
    const { db, exec, rows } = await open({ users, accounts, themes });
    await exec(
      ...TRIGGERS[dialect].after('users', 'insert into accounts (owner) values (new.id)'),
      ...TRIGGERS[dialect].after('accounts', 'insert into themes (profile) values (new.id)'),
    );
    await defineFactory(themes, { name: 'dark' }).create(db);
    expect(await rows(themes)).toEqual([{ profile: (await rows(accounts))[0].id, name: 'dark' }]);
  });

  describe('the owner that a trigger gives a team', () => {
    const teams = table('teams', { id: id(), founder: ref(kit, () => users) });
    const columns = { team: ref(kit, () => teams), person: ref(kit, () => users), role: text().notNull() };
    const members = table('members', columns, (t) => [kit.primaryKey({ columns: [t.team, t.person] })]);
    const memberFactory = defineFactory(members, { role: 'member' });
    const some = (factory, count) => defineSeeder({ factory, count });

    async function withOwners() {
      const database = await open({ users, teams, members });
      await database.exec(
        ...TRIGGERS[dialect].after('teams', "insert into members values (new.id, new.founder, 'owner')"),
      );
      const roles = async () => (await database.rows(members)).map(({ role }) => role).sort();
      return { ...database, roles };
    }

    test.each([
      [
        'a seeder',
        3,
        9,
        (db) =>
          runSeeders(db, { a: some(userFactory, 4), b: some(defineFactory(teams), 3), c: some(memberFactory, 9) }),
      ],
      ['create', 1, 1, (db) => memberFactory.create(db)],
      ['has', 1, 3, (db) => defineFactory(teams).has(memberFactory, 3).create(db)],
      [
        'fill',
        6,
        6,
        (db) => fill(db, { users, teams, members }, { count: 6, counts: { members: 12 }, factories: [memberFactory] }),
      ],
    ])('is not demoted by %s', async (_, owners, others, work) => {
      const { db, roles } = await withOwners();
      await work(db);
      expect(await roles()).toEqual([...Array(others).fill('member'), ...Array(owners).fill('owner')]);
    });

    test('takes the values of a call that names its whole key', async () => {
      const { db, roles } = await withOwners();
      const team = await defineFactory(teams).create(db);
      await memberFactory.create(db, { team: team.id, person: team.founder });
      expect(await roles()).toEqual(['member']);
    });
  });

  test('a drawn parent keeps the admin profile that its trigger made', async () => {
    const staff = table('staff', { owner: ref(kit, () => users).unique(), role: text() });
    const { db, exec, rows } = await open({ users, staff });
    await exec(
      ...TRIGGERS[dialect].after(
        'users',
        "insert into staff values (new.id, case new.id when 1 then 'admin' else 'guest' end)",
      ),
    );
    await runSeeders(db, {
      users: defineSeeder({ factory: userFactory, count: 3 }),
      staff: defineSeeder({ factory: defineFactory(staff, { role: 'editor' }), count: 2 }),
    });
    expect((await rows(staff)).map(({ role }) => role)).toEqual(['admin', 'editor', 'editor']);
  });

  test('each of several creates adopts the row under the parent that it names', async () => {
    const { db, rows } = await withSignUp();
    for (let i = 0; i < 3; i++) await profileFactory.create(db, { owner: (await userFactory.create(db)).id });
    expect(await rows(profiles)).toEqual([1, 2, 3].map((owner) => ({ owner, name: 'Demo' })));
  });

  test('a row whose adoption was undone is adopted again', async () => {
    const { db } = await withSignUp();
    const { id: owner } = await userFactory.create(db);
    await failure(profileFactory.afterCreate(() => Promise.reject(new Error('no'))).create(db, { owner }));
    expect(await profileFactory.create(db, { owner })).toEqual({ owner, name: 'Demo' });
  });

  test.each([
    ['by itself', (db, work) => work(db)],
    ["in a test's transaction", withRollback],
  ])('a known row that the application may have changed is left as it is, %s', async (_, within) => {
    const { db } = await withSignUp();
    const account = defineRow(userFactory, { email: 'demo@example.com' });
    const found = await within(db, async (tx) => {
      await account.get(tx);
      await tx.update(profiles).set({ name: 'Real' });
      return defineRow(profileFactory, { owner: account }).get(tx);
    });
    expect(found).toEqual({ owner: 1, name: 'Real' });
  });

  test.each([
    ['get', (db, rows) => rows.at(-1).get(db)],
    ['a seeder', (db, rows) => runSeeders(db, { known: defineSeeder({ rows }) })],
  ])("a known row adopts the trigger's through %s, and only once", async (_, make) => {
    const { db, exec, rows } = await withSignUp();
    const seen = [];
    const account = defineRow(userFactory, { email: 'demo@example.com' });
    const profile = defineRow(
      profileFactory.afterCreate(({ name }) => seen.push(name)),
      { owner: account },
    );
    await make(db, [account, profile]);
    await exec("update profiles set name = 'Edited'");
    await make(db, [account, profile]);
    expect([seen, await rows(profiles)]).toEqual([['Demo'], [{ owner: 1, name: 'Edited' }]]);
  });
});
