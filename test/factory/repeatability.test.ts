import { defineFactory, defineSeeder, reseed, runSeeders } from 'furrow';
import { expect, onTestFinished, test } from 'vitest';
import { onEachDatabase } from '../support/databases.js';
import { blog } from '../support/kit.js';

onEachDatabase(({ kit, open }) => {
  const schema = blog(kit);
  const { users, posts, comments } = schema;
  const userFactory = defineFactory(users, { bio: ({ faker }) => faker.date.past().toISOString() }).rich();
  const postFactory = defineFactory(posts, { authorId: userFactory })
    .rich()
    .has(defineFactory(comments, { authorId: userFactory }), { min: 0, max: 3 });
  const built = (factory, options) => (reseed(options), factory.buildMany(5));

  test('the same seed and now give the same rows, in any time zone and at any batch size', async () => {
    const zone = process.env.TZ;
    onTestFinished(() => void (zone ? (process.env.TZ = zone) : delete process.env.TZ));
    const dumps = [];
    for (const [timeZone, batchSize] of [
      ['Pacific/Auckland', 7],
      ['America/Los_Angeles', 5000],
    ]) {
      process.env.TZ = timeZone;
      const { db, rows } = await open(schema);
      await runSeeders(
        db,
        { posts: defineSeeder({ factory: postFactory, count: 150 }) },
        { seed: 9, now: '2024-03-31', batchSize },
      );
      dumps.push([await rows(users), await rows(posts), await rows(comments)]);
    }
    expect(dumps[0][1]).toHaveLength(150);
    expect(dumps[1]).toEqual(dumps[0]);
  });

  test('another seed, now or locale gives other values', () => {
    const usual = built(userFactory, { seed: 1, now: '2024-01-01' });
    expect(built(userFactory, { seed: 1, now: '2024-01-01' })).toEqual(usual);
    for (const change of [{ seed: 2 }, { now: '2020-01-01' }, { locale: 'ja' }]) {
      expect(built(userFactory, { seed: 1, now: '2024-01-01', ...change })).not.toEqual(usual);
    }
  });

  test('now defaults to the start of today in UTC', () => {
    const before = new Date().toISOString().slice(0, 10);
    const [{ publishedAt }] = built(defineFactory(posts, { publishedAt: ({ now }) => now }));
    expect([before, new Date().toISOString().slice(0, 10)].map((day) => new Date(day))).toContainEqual(publishedAt);
  });

  test('a new column, or reading another, leaves the other values alone', () => {
    const columns = () => ({ email: kit.text().notNull(), motto: kit.text(), createdAt: kit.timestamp().notNull() });
    const motto = ({ faker }) => faker.lorem.word() + faker.lorem.word();
    const wider = kit.table('users', { name: kit.text().notNull(), extra: kit.text(), ...columns() });
    const reading = ({ faker, row }) => faker.lorem.word() + row.email.slice(0, 0) + faker.lorem.word();
    expect(built(defineFactory(wider, { extra: motto, motto: reading }))).toMatchObject(
      built(defineFactory(kit.table('users', columns()), { motto })),
    );
  });

  test('a seeder run does not move the default scope', async () => {
    const { db } = await open(schema);
    const expected = built(userFactory);
    reseed();
    await runSeeders(db, { users: defineSeeder({ factory: userFactory, count: 3 }) });
    expect(userFactory.buildMany(5)).toEqual(expected);
  });
});
