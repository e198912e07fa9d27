import { eq } from 'drizzle-orm';
import { defineFactory, defineSeeder, existing, fill, related, runSeeders } from 'furrow';
import { describe, expect, test } from 'vitest';
import { distinctCount, failure, onEachDatabase } from '../support/databases.js';
import { blog, optionalRef, ref } from '../support/kit.js';

const MODES = {
  createMany: (db, factory, count) => factory.createMany(db, count),
  load: (db, factory, count) => factory.load(db, count),
  'a seeder': (db, factory, count) => runSeeders(db, { own: defineSeeder({ factory, count, when: 'always' }) }),
};

onEachDatabase(({ kit, open, dialect }) => {
  const schema = blog(kit);
  const { users, posts, comments, tags } = schema;
  const [userFactory, postFactory, commentFactory, tagFactory] = [users, posts, comments, tags].map((one) =>
    defineFactory(one),
  );

  describe.each(Object.entries(MODES))('in %s', (_, write) => {
    test("related() gives a hook the row's children, grandchildren and made parents", async () => {
      const { db } = await open(schema);
      const seen = new Set();
      const look = (user) => void seen.add([related(user, posts).length, related(user, comments).length].join());
      await write(db, userFactory.has(postFactory.has(commentFactory, 3), 2).afterCreate(look), 120);
      const author = (post) => void seen.add(related(post, users)[0].id === post.authorId);
      await write(db, postFactory.set({ authorId: userFactory }).afterCreate(author), 120);
      expect([...seen]).toEqual(['2,6', true]);
    });

    test("related() gives a child's hook the rows above it", async () => {
      const { db } = await open(schema);
      const seen = new Set();
      const look = (comment) =>
        void seen.add(related(comment, posts)[0].id === comment.postId && related(comment, users).length);
      await write(db, userFactory.has(postFactory.has(commentFactory.afterCreate(look))), 120);
      expect([...seen]).toEqual([1]);
    });

    test('a row under has takes the ancestor above it', async () => {
      const { db, query } = await open(schema);
      await write(db, userFactory.has(postFactory.has(commentFactory, 4), 2), 5);
      expect(
        await query('select c.id from comments c join posts p on p.id = c."postId" where p."authorId" <> c."authorId"'),
      ).toEqual([]);
    });

    test.each(['afterBuild', 'beforeCreate'])(
      'the key that %s sets wins, and the row forgets the parent that it had',
      async (name) => {
        const { db, rows, count } = await open(schema);
        const admin = await userFactory.create(db);
        const others = [];
        const factory = postFactory.set({ authorId: userFactory })[name]((row) => void (row.authorId = admin.id));
        await write(
          db,
          factory.afterCreate((post) => void others.push(...related(post, users))),
          2,
        );
        expect([(await rows(posts)).map((post) => post.authorId), others]).toEqual([[1, 1], []]);
        expect(await count(users)).toBe(name === 'afterBuild' ? 1 : 3);
      },
    );

    test('a hook may insert into a table whose ids are promised, and functions see the id that is stored', async () => {
      const { db, rows } = await open(schema);
      const welcomed = userFactory.afterCreate((user, hook) =>
        hook.db.insert(posts).values({ authorId: user.id, title: 'Welcome' }),
      );
      const post = postFactory.set({ authorId: welcomed, title: ({ row }) => `post ${row.id}` });
      await write(db, commentFactory.set({ postId: post, body: ({ row }) => `post ${row.postId}` }), 3);
      const titles = new Map((await rows(posts)).map(({ id, title }) => [id, title]));
      expect((await rows(comments)).map(({ postId, body }) => titles.get(postId) === body)).toEqual([true, true, true]);
    });

    test('a drawn value gives way to a row that a hook has written', async () => {
      const { db, count } = await open(schema);
      const name = ({ faker }) => `t${faker.number.int(39)}`;
      const taking = (_, hook) =>
        hook.index === 0 && hook.db.insert(tags).values(Array.from({ length: 20 }, (_, i) => ({ name: `t${i}` })));
      await write(db, tagFactory.set({ name }).beforeCreate(taking), 20);
      expect(await count(tags)).toBe(40);
    });

    test.each(['afterBuild', 'beforeCreate'])(
      'a drawn value gives way to one that %s sets in a later row',
      async (name) => {
        const { db, rows } = await open(schema);
        const numbered = tagFactory.set({ name: ({ seq }) => `t${seq}` });
        await write(
          db,
          numbered[name]((row, { index }) => void (index === 1 && (row.name = 't1'))),
          2,
        );
        expect((await rows(tags)).map((tag) => tag.name === 't1')).toEqual([false, true]);
      },
    );
  });

  test('a trigger may insert into a table whose ids are promised', async () => {
    const { db, exec, query } = await open(schema);
    const welcome = `insert into posts (title, "authorId") values ('Welcome', new.id)`;
    if (dialect === 'sqlite') await exec(`create trigger greet after insert on users begin ${welcome}; end`);
    else
      await exec(
        `create function greet() returns trigger language plpgsql as $$ begin ${welcome}; return null; end $$`,
        'create trigger greet after insert on users for each row execute function greet()',
      );
    await commentFactory.set({ postId: postFactory.set({ title: 'Own' }) }).load(db, 150);
    expect(await query('select distinct title from posts p join comments c on c."postId" = p.id')).toEqual([
      { title: 'Own' },
    ]);
  });

  test('rows that point at each other follow ids that a hook has taken', async () => {
    const nodes = kit.table('nodes', { id: kit.id(), name: kit.text(), parentId: optionalRef(kit, () => nodes) });
    const { db, rows } = await open({ nodes });
    const intruding = (_, hook) => hook.index === 0 && hook.db.insert(nodes).values({ name: 'hook' });
    const made = await defineFactory(nodes, { name: 'own' }).rich().beforeCreate(intruding).createMany(db, 20);
    const parents = new Set(made.map((node) => node.parentId));
    expect(new Set((await rows(nodes)).filter(({ id }) => parents.has(id)).map(({ name }) => name))).toEqual(
      new Set(['own']),
    );
  });

  test('each hook runs once for a row, and sees its final values, while its key is drawn again', async () => {
    const slots = kit.table('slots', {
      userId: ref(kit, () => users),
      n: kit.integer().notNull().unique(),
      label: kit.text(),
    });
    const { db } = await open({ users, slots });
    await defineFactory(slots, { n: ({ seq }) => seq }).load(db, 300);
    const calls = [];
    const counted = (factory, name) =>
      ['afterBuild', 'beforeCreate', 'afterCreate'].reduce(
        (f, hook) => f[hook](() => void calls.push(`${name} ${hook}`)),
        factory,
      );
    const factory = defineFactory(slots, {
      n: ({ faker }) => faker.number.int(330),
      userId: counted(userFactory, 'user'),
    });
    const slot = await counted(factory, 'slot')
      .afterBuild((row) => void (row.label = `n${row.n}`))
      .create(db);
    expect([calls.length, distinctCount(calls), slot.label]).toEqual([6, 6, `n${slot.n}`]);
  });

  test("a shared parent's afterBuild runs only for the row that is written", async () => {
    const { db, rows } = await open(schema);
    const built = [];
    const factories = { users: userFactory.afterBuild((row) => void built.push(row.email)) };
    await fill(db, { users, posts }, { factories, counts: { users: 0, posts: 3 } });
    expect(built).toEqual((await rows(users)).map((user) => user.email));
  });

  test("a function that read a parent's key follows it when the parent's hook changes it", async () => {
    const { db } = await open(schema);
    const author = userFactory.beforeCreate((row) => void (row.id = 700));
    expect(await postFactory.create(db, { authorId: author, title: ({ row }) => `by ${row.authorId}` })).toMatchObject({
      authorId: 700,
      title: 'by 700',
    });
  });

  describe('a promise as a value', () => {
    test('is awaited, for every row', async () => {
      const { db } = await open(schema);
      const made = await userFactory.createMany(db, 2, {
        bio: new Promise((resolve) => setTimeout(resolve, 5, 'hashed')),
      });
      expect([...made, await userFactory.create(db, { bio: Promise.resolve('one') })].map((user) => user.bio)).toEqual([
        'hashed',
        'hashed',
        'one',
      ]);
    });

    test('names its column if it fails, and is refused by build', async () => {
      const { db } = await open(schema);
      const failing = new Promise((_, reject) => setTimeout(reject, 5, new Error('no')));
      failing.catch(() => {});
      expect((await failure(userFactory.create(db, { bio: failing }), 'FACTORY_FAILED')).message).toBe('users.bio: no');
      expect(
        (await failure(() => userFactory.build({ bio: Promise.resolve('x') }), 'INVALID_ARGUMENT')).message,
      ).toContain('Await it');
    });
  });

  describe('the advice of an error fits the case', () => {
    test.each([
      ['a constant', (db) => tagFactory.createMany(db, 2, { name: 'a' }), /name is a constant/],
      [
        'a hook',
        (db) => tagFactory.afterBuild((row) => void (row.name = 'a')).createMany(db, 2),
        /name is set or read by a hook/,
      ],
      [
        "a seeder's own query",
        (db) =>
          runSeeders(db, {
            own: defineSeeder({
              tables: [tags],
              run: (run) => run.db.insert(tags).values([{ name: 'a' }, { name: 'a' }]),
            }),
          }),
        /no other row has\.$/,
      ],
    ])('for a unique value from %s', async (_, call, advice) => {
      expect((await failure(call((await open(schema)).db), 'CONSTRAINT_VIOLATION')).message).toMatch(advice);
    });

    test('for a condition on another table, and for rows of another table', async () => {
      const { db } = await open(schema);
      const wrong = postFactory.create(db, { authorId: existing({ where: eq(tags.name, 'a') }) });
      expect((await failure(wrong, 'INVALID_ARGUMENT')).message).toMatch(/draws from "users".*column of "tags"/);
      const tag = await tagFactory.create(db);
      expect((await failure(() => postFactory.recycle(users, [tag]), 'INVALID_ARGUMENT')).message).toContain(
        'a row of "tags"',
      );
    });
  });
});

onEachDatabase(({ kit, open }) => {
  test('a value that beforeCreate has read is not drawn again behind its back', async () => {
    const people = kit.table('people', { id: kit.id(), email: kit.text().notNull().unique(), name: kit.text() });
    const { db, count } = await open({ people });
    const factory = defineFactory(people, { email: ({ seq }) => `e${seq}` }).beforeCreate(async (row, { db }) => {
      row.name = `name of ${row.email}`;
      await db.insert(people).values({ email: row.email });
    });
    expect((await failure(factory.create(db))).message).toMatch(/email is set or read by a hook/);
    expect(await count(people)).toBe(0);
  });
});
