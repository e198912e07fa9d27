import { expect, test } from 'vitest';
import { defineFactory, reseed } from '../../src/index.js';
import { connect, failure, onEachDatabase } from '../support/databases.js';
import { blog, ID, optionalRef } from '../support/kit.js';

// From its second call on, `create` tries a row without asking the database first.
onEachDatabase(({ kit, open, dialect, driver }) => {
  const schema = blog(kit);
  const { users, posts, tags } = schema;
  const userFactory = defineFactory(users, {
    email: ({ seq, faker }) => `${seq}.${faker.string.alpha(6)}@example.com`,
  });
  const hooked = (seen) => defineFactory(posts, { authorId: userFactory }).afterCreate(({ id }) => seen.push(id));

  test("a parent's address that is taken is drawn again, and the hook runs once", async () => {
    const { db, count } = await open(schema);
    reseed();
    const second = userFactory.buildMany(2)[1].email;
    reseed();
    const seen = [];
    await hooked(seen).create(db);
    await db.insert(users).values({ name: 'Ada', email: second });
    const post = await hooked(seen).create(db);
    expect([seen, await count(users)]).toEqual([[1, post.id], 3]);
  });

  test('a hook that fails on a unique key is not run again', async () => {
    const { db, count } = await open(schema);
    let runs = 0;
    const factory = defineFactory(posts, { authorId: userFactory }).afterCreate(async (_, context) => {
      runs++;
      await context.db.insert(tags).values({ name: 'first' });
    });
    await factory.create(db);
    await failure(factory.create(db));
    expect([runs, await count(posts), await count(users)]).toEqual([2, 1, 1]);
  });

  test("a rule that a migration has added to the parent's table is met", async () => {
    const { db, exec, rows } = await open(schema);
    const seen = [];
    await hooked(seen).create(db);
    await exec(`alter table users add column rank integer check (bio is not null or id = 1)`);
    await hooked(seen).create(db);
    expect([seen.length, (await rows(users))[1].bio]).toEqual([2, expect.any(String)]);
  });

  const lenient =
    dialect === 'postgres'
      ? ['', 'unique deferrable initially deferred']
      : ['', 'unique on conflict replace', 'unique on conflict ignore'];

  test.each(lenient)('a taken address is avoided where the insert would not refuse it: "%s"', async (clause) => {
    const people = kit.table('people', { id: kit.id(), email: kit.text().notNull().unique(), name: kit.text() });
    const plain = defineFactory(people, { email: ({ seq }) => `${seq}@example.com` });
    for (const factory of [plain, plain.afterCreate(() => {})]) {
      const { db, exec, rows } = await open();
      await exec(`create table people (id ${ID[dialect]}, email text not null ${clause}, name text)`);
      reseed();
      await factory.create(db);
      await db.insert(people).values({ email: '2@example.com', name: 'Ada' });
      await factory.create(db);
      expect(await rows(people)).toMatchObject([{}, { name: 'Ada' }, { email: '3@example.com' }]);
    }
  });

  test('a factory with a hook meets a new rule when it is its own parent', async () => {
    const nodes = kit.table('nodes', { id: kit.id(), parentId: optionalRef(kit, () => nodes), note: kit.text() });
    const { db, exec } = await open({ nodes });
    const seen = [];
    const factory = defineFactory(nodes).afterCreate(({ id }) => seen.push(id));
    await factory.create(db, { parentId: factory });
    await exec('alter table nodes add column rank integer check (note is not null or "parentId" is null or id = 2)');
    await factory.create(db, { parentId: factory });
    expect(seen).toEqual([1, 2, 3, 4]);
  });

  test.runIf(dialect === 'postgres')(
    'a value that is taken before a deferred key is checked is drawn again',
    async () => {
      const people = kit.table('people', { id: kit.id(), email: kit.text().notNull().unique() });
      const { db, exec, rows, url } = await open();
      await exec(
        'create table people (id serial primary key, email text not null unique deferrable initially deferred)',
      );
      const factory = defineFactory(people, { email: ({ seq }) => `${seq}@example.com` });
      reseed();
      await factory.create(db);
      const other = await connect(driver, url);
      let creating;
      await other.db.transaction(async (tx) => {
        await tx.insert(people).values({ email: '2@example.com' });
        await new Promise((inserted) => (creating = factory.afterCreate(() => inserted()).create(db)));
      });
      expect([(await creating).email, (await rows(people)).length]).toEqual(['3@example.com', 3]);
    },
  );

  test.runIf(dialect === 'postgres')('names that collide leave no gaps in the ids', async () => {
    const { db } = await open(schema);
    const ids = [];
    for (let i = 0; i < 120; i++) ids.push((await defineFactory(tags).create(db)).id);
    expect(ids).toEqual(ids.map((_, i) => i + 1));
  });
});
