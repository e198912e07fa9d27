import { sql } from 'drizzle-orm';
import { defineFactory, existing, reseed } from 'furrow';
import { number, unique as uniqueValue } from 'furrow/values';
import { describe, expect, test } from 'vitest';
import { distinctCount, failure, onEachDatabase } from '../support/databases.js';
import { blog, ref } from '../support/kit.js';

onEachDatabase(({ kit, open }) => {
  const { table, id, text, integer, unique, uniqueIndex } = kit;
  const schema = blog(kit);
  const { users, posts, tags, postTags } = schema;
  const oneOfTwenty = ({ faker }) => `tag ${faker.number.int(19)}`;

  describe('a unique key', () => {
    test.each([
      ['a column function', { name: oneOfTwenty }],
      ['a layer function', (context) => ({ name: oneOfTwenty(context) })],
    ])('has %s drawn again, against stored rows too, until the space runs out', async (_, layer) => {
      const { db, count } = await open(schema);
      const factory = defineFactory(tags, layer);
      await factory.createMany(db, 10);
      reseed();
      for (let i = 0; i < 10; i++) await factory.create(db);
      expect((await failure(factory.create(db), 'UNIQUE_EXHAUSTED')).message).toMatch(
        /"tags_name_unique" of "tags" \(name\).*20 rows/,
      );
      expect(await count(tags)).toBe(20);
    });

    test('has the columns that a function reads drawn again', async () => {
      const { db } = await open(schema);
      const rows = await defineFactory(users, {
        name: oneOfTwenty,
        email: ({ row }) => `${row.name}@x.test`,
      }).createMany(db, 20);
      expect(rows.filter((row) => row.email !== `${row.name}@x.test`)).toEqual([]);
    });

    test('moves seq on when a function of it meets a stored row', async () => {
      const { db } = await open(schema);
      await db.insert(tags).values([{ name: 't3' }, { name: 't4' }]);
      const rows = await defineFactory(tags, { name: ({ seq }) => `t${seq}` }).createMany(db, 2);
      expect(rows.map((row) => row.name)).toEqual(['t5', 't6']);
    });

    test('never alters a constant, so a test can provoke a violation', async () => {
      const { db, count } = await open(schema);
      const factory = defineFactory(tags, { name: 'same' });
      await failure(factory.createMany(db, 2), 'CONSTRAINT_VIOLATION');
      await factory.create(db);
      const error = await failure(factory.create(db), 'CONSTRAINT_VIOLATION');
      expect(error.message).toMatch(/^Table "tags".*name/);
      expect(error.message).not.toMatch(/insert into/i);
      expect(await count(tags)).toBe(1);
    });

    test('holds against a row that the application wrote between two calls', async () => {
      const { db } = await open(schema);
      const factory = defineFactory(tags, { name: ({ seq }) => `t${seq}` });
      await factory.create(db);
      await db.insert(tags).values({ name: 't2' });
      expect((await factory.create(db)).name).toBe('t3');
    });

    test('holds in a table too large to read for one row', async () => {
      const { db } = await open(schema);
      const factory = defineFactory(tags, { name: ({ seq }) => `t${seq}` });
      await factory.load(db, 6000, { name: ({ seq }) => `t${seq + 1}` });
      reseed();
      expect((await factory.create(db)).name).not.toBe('t6001');
    });

    test('over a join table never repeats a pair, up to the last one', async () => {
      const { db, count } = await open(schema);
      await defineFactory(posts).createMany(db, 40);
      await defineFactory(tags).createMany(db, 30);
      const factory = defineFactory(postTags, { postId: existing(), tagId: existing() });
      expect((await failure(factory.load(db, 1201), 'UNIQUE_EXHAUSTED')).message).toMatch(
        /post_tags_postId_tagId_pk.*1200 rows/,
      );
      await factory.createMany(db, 1000);
      await factory.load(db, 200);
      expect(await count(postTags)).toBe(1200);
    });

    test('over a join table with unset keys makes more parents', async () => {
      const { db } = await open(schema);
      const rows = await defineFactory(postTags).createMany(db, 25);
      expect(distinctCount(rows.map((row) => `${row.postId} ${row.tagId}`))).toBe(25);
    });

    test('over a parent and a small choice makes another parent only when the choices are used up', async () => {
      const logins = table(
        'logins',
        { userId: ref(kit, () => users), provider: kit.oneOf('provider', ['a', 'b', 'c']).notNull() },
        (t) => [unique().on(t.userId, t.provider)],
      );
      const { db, count } = await open({ users, logins });
      await defineFactory(logins).createMany(db, 9);
      expect(await count(users)).toBe(3);
    });

    test('unique(tenant, id) and unique(tenant, name) both hold', async () => {
      const small = ({ faker }) => faker.number.int(9);
      const items = table(
        'items',
        { tenant: integer().notNull(), id: integer().notNull(), name: integer().notNull() },
        (t) => [unique().on(t.tenant, t.id), unique().on(t.tenant, t.name)],
      );
      const { db } = await open({ items });
      expect(
        await defineFactory(items, { tenant: ({ index }) => index % 3, id: small, name: small }).createMany(db, 30),
      ).toHaveLength(30);
    });

    test('on lower(email) holds', async () => {
      const people = table('people', { id: id(), email: text().notNull() }, (t) => [
        uniqueIndex('by_email').on(sql`lower(${t.email})`),
      ]);
      const { db } = await open({ people });
      await db.insert(people).values({ email: 'A' });
      const factory = defineFactory(people, { email: ({ faker }) => faker.string.alpha(1) });
      await factory.createMany(db, 25);
      expect((await failure(factory.create(db), 'UNIQUE_EXHAUSTED')).message).toContain('by_email');
    });

    test('that is partial covers only its own rows', async () => {
      const cards = table('cards', { owner: integer().notNull(), main: kit.boolean().notNull() }, (t) => [
        uniqueIndex('one_main')
          .on(t.owner)
          .where(sql`${t.main} = true`),
      ]);
      const { db } = await open({ cards });
      const owner = ({ faker }) => faker.number.int(2);
      await defineFactory(cards, { owner, main: false }).createMany(db, 20);
      expect(
        distinctCount((await defineFactory(cards, { owner, main: true }).createMany(db, 3)).map((card) => card.owner)),
      ).toBe(3);
    });

    test("holds among one parent's children, by a default or a partial key's condition", async () => {
      const versions = table(
        'versions',
        { userId: ref(kit, () => users), n: integer().notNull().default(1), main: kit.boolean().notNull() },
        (t) => [
          unique().on(t.userId, t.n),
          uniqueIndex('one_main')
            .on(t.userId)
            .where(sql`${t.main} = true`),
        ],
      );
      const { db, count } = await open({ users, versions });
      await defineFactory(users).has(defineFactory(versions), 6).createMany(db, 3);
      await defineFactory(versions).createMany(db, 6, { userId: 1, n: ({ seq }) => -seq });
      expect(await count(versions)).toBe(24);
    });

    test('fills a column whose default would be the same in every row', async () => {
      const pages = table('pages', { slug: text().notNull().default('home').unique() });
      const { db } = await open({ pages });
      const rows = await defineFactory(pages).createMany(db, 3);
      expect([rows[0].slug, distinctCount(rows.map((row) => row.slug))]).toEqual(['home', 3]);
    });

    test('holds for inferred values in short columns and large numbers', async () => {
      const codes = table('codes', {
        code: kit.varchar(2).notNull().unique(),
        email: kit.varchar(30).notNull().unique(),
        city: text().notNull().unique(),
        rating: integer().notNull().unique(),
      });
      const { db } = await open({ codes });
      expect(await defineFactory(codes).load(db, 2500)).toEqual({ codes: 2500 });
    });

    test('unique() keeps a column without a constraint apart from stored rows', async () => {
      const { db, rows } = await open(schema);
      const factory = () => defineFactory(posts, { views: uniqueValue(number({ min: 1, max: 10 })) });
      await factory().createMany(db, 5);
      reseed();
      await factory().createMany(db, 5);
      expect(distinctCount((await rows(posts)).map((post) => post.views))).toBe(10);
    });
  });
});
