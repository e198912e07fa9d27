import { defineFactory, defineSeeder, existing, runSeeders } from 'furrow';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { distinctCount, failure, onEachDatabase } from '../support/databases.js';
import { blog, optionalRef, ref } from '../support/kit.js';

const names = (report) => report.seeders.map(({ name }) => name);
const statuses = (report) => Object.fromEntries(report.seeders.map(({ name, status }) => [name, status]));

onEachDatabase(({ kit, open }) => {
  const schema = blog(kit);
  const { users, posts, comments, tags, postTags } = schema;
  const seederOf = (table, count, options = {}) => defineSeeder({ factory: defineFactory(table), count, ...options });
  const seeders = { comments: seederOf(comments, 30), posts: seederOf(posts, 10), users: seederOf(users, 5) };

  describe('the order', () => {
    test('follows foreign keys, and unset keys are drawn from the rows that are there', async () => {
      const { db, rows } = await open(schema);
      const report = await runSeeders(db, seeders, { seed: 3, now: '2024-05-01' });
      const ran = (name, count) => ({ name, status: 'ran', rows: { [name]: count }, ms: expect.any(Number) });
      expect(report).toEqual({
        seed: 3,
        now: new Date('2024-05-01'),
        seeders: [ran('users', 5), ran('posts', 10), ran('comments', 30)],
      });
      expect(distinctCount((await rows(comments)).map((comment) => comment.authorId))).toBe(5);
    });

    test.each([
      ['a factory', defineFactory(postTags)],
      ['a function', () => defineFactory(postTags)],
    ])('counts the keys of children from %s', async (_, child) => {
      const { db } = await open(schema);
      const report = await runSeeders(db, {
        a: defineSeeder({ factory: defineFactory(posts).has(child, 2), count: 3 }),
        z: seederOf(tags, 4),
      });
      expect(report.seeders.map(({ rows }) => rows)).toEqual([{ tags: 4 }, { users: 1, posts: 3, post_tags: 6 }]);
    });

    test('waits for the rows that has links through a join table', async () => {
      const { db } = await open(schema);
      const factory = defineFactory(posts).has(defineFactory(tags), 2).recycle(tags);
      const report = await runSeeders(db, { a: defineSeeder({ factory, count: 3 }), z: seederOf(tags, 4) });
      expect(report.seeders.map(({ rows }) => rows)).toEqual([{ tags: 4 }, { users: 1, posts: 3, post_tags: 6 }]);
    });

    test('counts an optional key unless it closes a cycle', async () => {
      const albums = kit.table('albums', {
        id: kit.id(),
        coverId: optionalRef(kit, () => photos),
        tagId: optionalRef(kit, () => tags),
      });
      const photos = kit.table('photos', { id: kit.id(), albumId: ref(kit, () => albums) });
      const { db } = await open({ albums, photos, tags });
      expect(
        names(await runSeeders(db, { a: seederOf(photos, 1), b: seederOf(albums, 1), c: seederOf(tags, 1) })),
      ).toEqual(['c', 'b', 'a']);
    });

    test('counts a key that only existing() names', async () => {
      const logs = kit.table('logs', { email: kit.text() });
      const { db } = await open({ users, logs });
      const log = defineSeeder({ factory: defineFactory(logs, { email: existing({ from: users.email }) }), count: 1 });
      expect(names(await runSeeders(db, { log, users: seeders.users }))).toEqual(['users', 'log']);
    });

    test('then goes by after, and then by name', async () => {
      const { db } = await open(schema);
      const z = seederOf(tags, 1);
      expect(
        names(
          await runSeeders(db, {
            z,
            c: seederOf(users, 1),
            a: seederOf(tags, 1, { after: [z] }),
            b: seederOf(tags, 1, { after: ['c'] }),
          }),
        ),
      ).toEqual(['c', 'b', 'z', 'a']);
    });

    test('cannot have a cycle in after', async () => {
      const { db, count } = await open(schema);
      const cycle = { a: seederOf(tags, 1, { after: ['b'] }), b: seederOf(tags, 1, { after: ['a'] }) };
      expect((await failure(runSeeders(db, cycle), 'SEEDER_CYCLE')).message).toContain('b → a → b');
      await failure(runSeeders(db, { a: seederOf(tags, 1, { after: [seeders.users] }) }), 'UNKNOWN_SEEDER');
      expect(await count(tags)).toBe(0);
    });
  });

  describe('what runs', () => {
    test('two seeders may fill one table, and a second run writes nothing', async () => {
      const { db, count } = await open(schema);
      const both = { a: seederOf(users, 2), b: seederOf(users, 3) };
      await runSeeders(db, both);
      expect(statuses(await runSeeders(db, both))).toEqual({ a: 'skipped', b: 'skipped' });
      expect(await count(users)).toBe(5);
    });

    test('one row from the application skips a seeder, and the reason says how to force it', async () => {
      const { db, count } = await open(schema);
      await db.insert(users).values({ name: 'Ada', email: 'ada@x.test' });
      const [skipped, ran] = (await runSeeders(db, seeders)).seeders;
      expect([skipped.reason, ran.status]).toEqual([expect.stringMatching(/"users" already has rows.*--force/), 'ran']);
      await runSeeders(db, seeders, { force: true, only: ['users'] });
      expect(await count(users)).toBe(6);
    });

    test('when may be always, or a function that sees the run so far', async () => {
      const { db, count } = await open(schema);
      const when = async (context) => (await context.db.select().from(users)).length > 1;
      const mixed = { a: seederOf(users, 1, { when: 'always' }), b: seederOf(tags, 1, { when }) };
      expect(statuses(await runSeeders(db, mixed))).toEqual({ a: 'ran', b: 'skipped' });
      expect(statuses(await runSeeders(db, mixed))).toEqual({ a: 'ran', b: 'ran' });
      expect(await count(users)).toBe(2);
    });

    test('only also runs what the named seeders need, and refuses an unknown name', async () => {
      const { db } = await open(schema);
      expect((await failure(runSeeders(db, seeders, { only: ['post'] }), 'UNKNOWN_SEEDER')).message).toContain(
        'Did you mean "posts"?',
      );
      expect(names(await runSeeders(db, seeders, { only: ['posts'] }))).toEqual(['users', 'posts']);
    });

    test('in production only seeders that list it run, even by force', async () => {
      const { db } = await open(schema);
      const mixed = { any: seederOf(users, 1), live: seederOf(tags, 1, { environments: ['production'] }) };
      const plan = async (options?) => statuses(await runSeeders(db, mixed, { dryRun: true, force: true, ...options }));
      onTestFinished(vi.unstubAllEnvs);
      vi.stubEnv('NODE_ENV', 'production');
      expect(await plan()).toEqual({ any: 'skipped', live: 'ran' });
      vi.stubEnv('FURROW_ENV', 'staging');
      expect(await plan()).toEqual({ any: 'ran', live: 'skipped' });
      expect(await plan({ env: 'production' })).toEqual({ any: 'skipped', live: 'ran' });
    });

    test('a seeder that is skipped as production names --env, and one that is skipped otherwise does not', async () => {
      const { db } = await open(schema);
      const mixed = { any: seederOf(users, 1), demo: seederOf(tags, 1, { environments: ['preview'] }) };
      const reasons = async (env) =>
        (await runSeeders(db, mixed, { dryRun: true, env })).seeders.map(({ reason }) => reason);
      expect((await reasons('production')).map((reason) => /--env (\w+)/.exec(reason)[1]).sort()).toEqual([
        'preview',
        'staging',
      ]);
      expect((await reasons('test')).join()).not.toContain('--env');
    });

    test('a dry run writes nothing, and scale multiplies counts', async () => {
      const { db, rows } = await open(schema);
      expect((await runSeeders(db, seeders, { dryRun: true, scale: 2 })).seeders[0].rows).toEqual({ users: 10 });
      await runSeeders(db, seeders, { scale: 0.01 });
      expect((await rows(users)).map((user) => user.id)).toEqual([1]);
    });

    test.each([
      { scale: -1 },
      { seed: 1.5 },
      { now: 'soon' },
      { batchSize: 0 },
      { dryrun: true },
      { only: 'users' },
      { locale: 'xx' },
    ])('%o is refused', async (options) => {
      await failure(runSeeders((await open(schema)).db, seeders, options), 'INVALID_ARGUMENT');
    });

    test('onEvent follows the run', async () => {
      const { db } = await open(schema);
      const events = [];
      await runSeeders(
        db,
        { tags: seederOf(tags, 2500) },
        { onEvent: (event) => events.push(event.done ?? event.type) },
      );
      expect(events).toEqual(['start', 2000, 2500, 'end']);
    });
  });

  describe('parents in a seeder', () => {
    test('a join table links the rows that there are, and says when they run out', async () => {
      const { db, count } = await open(schema);
      const linking = (rows) => ({
        posts: seederOf(posts, 40),
        tags: seederOf(tags, 30),
        links: seederOf(postTags, rows),
      });
      expect((await failure(runSeeders(db, linking(1201)), 'UNIQUE_EXHAUSTED')).message).toMatch(
        /^Seeder "links".*post_tags_postId_tagId_pk/,
      );
      await runSeeders(db, linking(1200));
      expect([await count(posts), await count(tags), await count(postTags)]).toEqual([40, 30, 1200]);
    });

    test('a one-to-one table uses up the parents that there are before it makes more', async () => {
      const profiles = kit.table('profiles', { userId: ref(kit, () => users).unique() });
      const { db, count } = await open({ users, profiles });
      await runSeeders(db, { users: seederOf(users, 20), profiles: seederOf(profiles, 25) });
      expect(await count(users)).toBe(25);
    });
  });

  describe('a run function', () => {
    test('gets the run, has its rows counted, and leaves sequences ahead', async () => {
      const { db, rows } = await open(schema);
      const custom = defineSeeder({
        tables: [users],
        async run({ db, faker, now, scale }) {
          await db.insert(users).values({ id: 50, name: faker.person.firstName(), email: 'a', createdAt: now });
          await db.insert(tags).values({ id: 70, name: 'undeclared' });
          await defineFactory(posts).createMany(db, scale);
        },
      });
      const report = await runSeeders(db, { custom }, { scale: 3, now: '2024-05-01' });
      expect(report.seeders[0].rows).toEqual({ users: 1, posts: 3 });
      expect(await rows(users)).toMatchObject([{ createdAt: new Date('2024-05-01') }]);
      expect(await db.insert(users).values({ name: 'b', email: 'b' }).returning()).toMatchObject([{ id: 51 }]);
      expect(await db.insert(tags).values({ name: 'b' }).returning()).toMatchObject([{ id: 71 }]);
    });

    test('that throws after two awaits leaves nothing', async () => {
      const { db, count } = await open(schema);
      const cause = new Error('boom');
      const zBroken = defineSeeder({
        tables: [tags],
        async run({ db }) {
          await db.insert(tags).values({ name: 'a' });
          await new Promise((resolve) => setTimeout(resolve, 5));
          throw cause;
        },
      });
      const error = await failure(runSeeders(db, { ...seeders, zBroken }), 'SEEDER_FAILED');
      expect([error.message, error.cause]).toEqual(['Seeder "zBroken": boom', cause]);
      expect([await count(users), await count(tags)]).toEqual([0, 0]);
    });

    test('whose query fails gives no page of SQL', async () => {
      const { db } = await open(schema);
      const twice = defineSeeder({
        tables: [tags],
        run: ({ db }) => db.insert(tags).values([{ name: 'a' }, { name: 'a' }]),
      });
      expect((await failure(runSeeders(db, { twice }), 'CONSTRAINT_VIOLATION')).message).not.toMatch(
        /insert into|params/i,
      );
    });
  });

  test('of several runs that start together, one seeds', async () => {
    const { db, count } = await open(schema);
    const reports = await Promise.all([1, 2, 3].map(() => runSeeders(db, seeders)));
    expect(reports.map((report) => statuses(report).users).sort()).toEqual(['ran', 'skipped', 'skipped']);
    expect(await count(users)).toBe(5);
  });

  test('a database that is not migrated is told so', async () => {
    expect((await failure(runSeeders((await open()).db, seeders), 'NOT_MIGRATED')).message).toMatch(
      /^Seeder "users".*--migrate/,
    );
  });

  test.each([
    [{}],
    [{ factory: defineFactory(users) }],
    [{ factory: defineFactory(users), count: -1 }],
    [{ factory: defineFactory(users), count: 1, wen: 'always' }],
    [{ run() {} }],
    [{ table: users, rows: [], when: 'never' }],
  ])('a wrong definition is refused: %#', async (options) => {
    await failure(() => defineSeeder(options), 'INVALID_ARGUMENT');
  });
});
