import { defineFactory, defineRow, defineSeeder, reset, runSeeders } from 'furrow';
import { withRollback } from 'furrow/testing';
import { expect, test } from 'vitest';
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
