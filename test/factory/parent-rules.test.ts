// The edges of "Parents", "Children" and "Known rows" in docs/factories.md, and of adoption in docs/live-database.md.
import { eq } from 'drizzle-orm';
import { defineFactory, defineRow, defineSeeder, existing, related, runSeeders } from 'furrow';
import { oneOf, zipf } from 'furrow/values';
import { describe, expect, test } from 'vitest';
import { failure, onEachDatabase } from '../support/databases.js';
import { blog, optionalRef, ref, tracker } from '../support/kit.js';
import { TRIGGERS } from '../support/triggers.js';

const seed = (db, factory, count) => runSeeders(db, { one: defineSeeder({ factory, count, when: 'always' }) });
const valuesOf = (rows, name) => [...new Set(rows.map((row) => row[name]))].sort();

onEachDatabase(({ kit, open }) => {
  const { table, id, text, integer } = kit;
  const to = (target) => ref(kit, () => target);
  const schema = blog(kit);
  const { users, posts, comments, tags, postTags } = schema;
  const [userFactory, postFactory, commentFactory, tagFactory] = [users, posts, comments, tags].map((one) =>
    defineFactory(one),
  );

  describe('an unset key', () => {
    test('that is required gets one new parent for each call, however many rows that has', async () => {
      const { db, rows } = await open(schema);
      await userFactory.create(db);
      await postFactory.createMany(db, 2);
      await postFactory.load(db, 2500);
      expect(valuesOf(await rows(posts), 'authorId')).toEqual([2, 3]);
    });

    test('that is required, in a seeder, gets a new parent only if there is no stored one', async () => {
      const { db, rows, count } = await open(schema);
      await seed(db, postFactory, 3);
      expect(await count(users)).toBe(1);
      await userFactory.createMany(db, 2);
      await seed(db, postFactory, 30);
      expect([await count(users), valuesOf(await rows(posts), 'authorId')]).toEqual([3, [1, 2, 3]]);
    });

    test('that is required, under has, gets the row above, even two levels up and in a seeder', async () => {
      const { db, rows } = await open(schema);
      await userFactory.createMany(db, 5);
      await seed(db, userFactory.has(postFactory.has(commentFactory, 3)), 2);
      expect((await rows(comments)).map(({ authorId }) => authorId)).toEqual([6, 6, 6, 7, 7, 7]);
    });

    const drafts = table('drafts', { id: id(), editorId: optionalRef(kit, () => users) });

    test('that is optional stays null, in a seeder too, and makes no parent', async () => {
      const { db, rows, count } = await open({ users, drafts });
      await defineFactory(drafts).createMany(db, 10);
      expect(await count(users)).toBe(0);
      await userFactory.create(db);
      await seed(db, defineFactory(drafts), 10);
      expect(valuesOf(await rows(drafts), 'editorId')).toEqual([null]);
    });

    test('that is optional gets a parent in most rows under rich(), but not in all', async () => {
      const { db, count } = await open({ users, drafts });
      const made = await defineFactory(drafts).rich().createMany(db, 100);
      const linked = made.filter(({ editorId }) => editorId !== null).length;
      expect([linked > 60, linked < 100, await count(users)]).toEqual([true, true, 1]);
    });

    test('with a constant default keeps it in a seeder, though other parents are stored', async () => {
      const notes = table('notes', { id: id(), ownerId: to(users).default(9) });
      const { db, rows, count } = await open({ users, notes });
      await userFactory.createMany(db, 3);
      await seed(db, defineFactory(notes), 10);
      expect([valuesOf(await rows(notes), 'ownerId'), await count(users)]).toEqual([[9], 4]);
    });

    test.each([0, 1, 2])('differs from another to its table, in a seeder that finds %i stored rows', async (stored) => {
      const letters = table('letters', { id: id(), fromId: to(users), toId: to(users) });
      const { db, rows, count } = await open({ users, letters });
      await userFactory.createMany(db, stored);
      await seed(db, defineFactory(letters), 20);
      expect([(await rows(letters)).filter(({ fromId, toId }) => fromId === toId), await count(users)]).toEqual([
        [],
        2,
      ]);
    });
  });

  describe('existing() and recycle', () => {
    test.each([
      ['existing()', postFactory.set({ authorId: existing() })],
      ['recycle', postFactory.recycle(users)],
    ])('spread the rows evenly (%s)', async (_, factory) => {
      const { db } = await open(schema);
      await userFactory.createMany(db, 4);
      const made = await factory.createMany(db, 400);
      const sizes = [1, 2, 3, 4].map((key) => made.filter(({ authorId }) => authorId === key).length);
      expect(sizes.filter((size) => Math.abs(size - 100) > 35)).toEqual([]);
    });

    test.each([
      ['existing()', (factory) => factory.set({ userId: existing() })],
      ['recycle', (factory) => factory.recycle(users)],
    ])('use up the stored rows for a unique key, and then fail and make none (%s)', async (_, drawing) => {
      const badges = table('badges', { id: id(), userId: to(users).unique() });
      const { db, count } = await open({ users, badges });
      const factory = drawing(defineFactory(badges));
      await failure(factory.create(db), 'NO_PARENT');
      await userFactory.createMany(db, 5);
      await failure(factory.createMany(db, 6));
      expect([valuesOf(await factory.createMany(db, 5), 'userId'), await count(users)]).toEqual([[1, 2, 3, 4, 5], 5]);
    });

    test("recycled rows reach a parent's keys, and give way to a value", async () => {
      const { db, rows } = await open(schema);
      const [other, ada] = await userFactory.createMany(db, 3);
      const comment = await commentFactory.recycle(users, [ada]).create(db, { authorId: other.id });
      expect([comment.authorId, valuesOf(await rows(posts), 'authorId')]).toEqual([other.id, [ada.id]]);
    });
  });

  describe('a polymorphic link', () => {
    const likes = table('likes', { subjectType: text().notNull(), subjectId: integer().notNull() });

    test('gets a row of the factory that its function returns', async () => {
      const { db, rows } = await open({ ...schema, likes });
      const made = await defineFactory(likes, {
        subjectType: oneOf(['post', 'tag']),
        subjectId: ({ row }) => (row.subjectType === 'post' ? postFactory : tagFactory),
      }).createMany(db, 12);
      const idsOf = (type) => made.flatMap(({ subjectType, subjectId }) => (subjectType === type ? [subjectId] : []));
      expect([idsOf('post'), idsOf('tag')]).toEqual(
        [await rows(posts), await rows(tags)].map((stored) => stored.map((row) => row.id)),
      );
    });

    test('gets a stored row through existing({ from })', async () => {
      const { db, count } = await open({ ...schema, likes });
      await tagFactory.createMany(db, [{ id: 71 }, { id: 72 }]);
      const made = await defineFactory(likes, { subjectId: () => existing({ from: tags.id }) }).createMany(db, 20);
      expect([valuesOf(made, 'subjectId'), await count(tags)]).toEqual([[71, 72], 2]);
    });
  });

  describe('has', () => {
    test('gives one child, unless it is told a number', async () => {
      const { db, count } = await open(schema);
      await postFactory.has(commentFactory).has(tagFactory, 0).createMany(db, 2);
      expect([await count(comments), await count(postTags)]).toEqual([2, 0]);
    });

    test("follows a range's distribution", async () => {
      const { db } = await open(schema);
      const made = await postFactory.has(commentFactory, { min: 1, max: 10, distribution: zipf() }).createMany(db, 100);
      const sizes = made.map((post) => related(post, comments).length);
      expect(sizes.filter((size) => size < 1 || size > 10)).toEqual([]);
      expect(sizes.filter((size) => size <= 3).length).toBeGreaterThan(45);
    });

    test('makes new rows behind a join table, unless they are recycled', async () => {
      const { db, count } = await open(schema);
      await postFactory.has(tagFactory, 2).createMany(db, 2);
      await postFactory.has(tagFactory, 4).recycle(tags).createMany(db, 2);
      expect([await count(tags), await count(postTags)]).toEqual([4, 12]);
    });

    test('goes through a table with content of its own only if that is named', async () => {
      const essays = table('essays', {
        id: id(),
        title: text().notNull(),
        body: text().notNull(),
        postId: to(posts),
        tagId: to(tags),
      });
      const { db, count } = await open({ users, posts, tags, essays });
      await failure(postFactory.has(tagFactory, 2).create(db));
      await postFactory.has(tagFactory, 2, { through: essays }).create(db);
      expect([await count(posts), await count(essays)]).toEqual([1, 2]);
    });
  });

  describe('related()', () => {
    test('stops at the first level that has any rows of the table', async () => {
      const { db } = await open(schema);
      const child = commentFactory.set({ authorId: userFactory.set({ name: 'Far' }) });
      const post = await postFactory.has(child, 2).create(db, { authorId: userFactory.set({ name: 'Near' }) });
      expect(related(post, users).map(({ name }) => name)).toEqual(['Near']);
    });

    test('lists no parent that was stored before, and sends no query', async () => {
      const { db, statements } = await open(schema);
      const user = await userFactory.create(db);
      const made = await postFactory.createMany(db, [{ authorId: user.id }, { authorId: existing() }]);
      statements.length = 0;
      expect([made.flatMap((post) => related(post, users)), statements]).toEqual([[], []]);
    });
  });

  describe('a known row', () => {
    const demo = defineRow(userFactory.set({ role: 'admin' }), { name: 'Demo', email: 'demo@example.com' });

    test('is left as it is found, and its factory makes nothing', async () => {
      const { db, count } = await open(schema);
      const stored = await userFactory.create(db, { name: 'Demo', email: 'demo@example.com' });
      const busy = defineRow(userFactory.set({ role: 'admin' }).has(postFactory), { email: stored.email });
      expect([await demo.get(db), await busy.get(db), await count(posts)]).toEqual([stored, stored, 0]);
    });

    test('must match in all of its columns, and is otherwise made through its factory', async () => {
      const { db, count } = await open(schema);
      await userFactory.create(db, { name: 'Demo', email: 'other@example.com' });
      expect(await demo.get(db)).toMatchObject({ name: 'Demo', email: 'demo@example.com', role: 'admin' });
      expect(await count(users)).toBe(2);
    });

    test('is looked up anew each time', async () => {
      const { db } = await open(schema);
      const first = await demo.get(db);
      await db.update(users).set({ email: 'moved@example.com' }).where(eq(users.id, first.id));
      expect((await postFactory.create(db, { authorId: demo })).authorId).not.toBe(first.id);
    });
  });

  test("a parent that a hook replaces takes none of the row's other keys to its tenant", async () => {
    const { orgs, projects, tasks, ...rest } = tracker(kit);
    const { db } = await open({ orgs, projects, tasks, ...rest });
    const [own, other] = await defineFactory(projects, { orgId: defineFactory(orgs) }).createMany(db, 2);
    const factory = defineFactory(tasks, { projectId: own.id });
    const hooked = await factory.afterBuild((task) => ({ ...task, projectId: other.id })).create(db);
    const computed = await factory.create(db, { projectId: () => other.id });
    expect([hooked.projectId, hooked.orgId, computed.orgId]).toEqual([other.id, own.orgId, other.orgId]);
  });
}, 'sqlite');

onEachDatabase(({ kit, open, dialect }) => {
  const { table, id, text } = kit;
  const users = table('users', { id: id() });
  const profiles = table('profiles', { owner: ref(kit, () => users).unique(), name: text(), bio: text() });
  const [userFactory, profileFactory] = [defineFactory(users), defineFactory(profiles)];
  const signUp = TRIGGERS[dialect].after('users', "insert into profiles (owner, name) values (new.id, 'Trigger')");

  test("an adopted row takes inferred values only where its trigger left null, and the user's null anywhere", async () => {
    const { db, exec, rows } = await open({ users, profiles });
    await exec(...signUp);
    await profileFactory.rich().createMany(db, 10);
    await profileFactory.create(db, { name: null });
    const all = await rows(profiles);
    expect(all.map(({ name }) => name)).toEqual([...Array(10).fill('Trigger'), null]);
    expect(all.some(({ bio }) => bio !== null)).toBe(true);
  });

  test.runIf(dialect === 'postgres')('what a deferred trigger made at an earlier commit is not adopted', async () => {
    const { db, exec, rows } = await open({ users, profiles });
    await exec(
      signUp[0],
      'create constraint trigger on_users after insert on users initially deferred for each row execute function on_users()',
    );
    const { id: owner } = await userFactory.create(db);
    await failure(profileFactory.create(db, { owner, name: 'Late' }), 'CONSTRAINT_VIOLATION');
    await profileFactory.create(db, { name: 'Early' });
    expect((await rows(profiles)).map(({ name }) => name)).toEqual(['Trigger', 'Early']);
  });
});
