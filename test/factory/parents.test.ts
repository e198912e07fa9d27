import { eq, sql } from 'drizzle-orm';
import { defineFactory, existing, related, reseed } from 'furrow';
import { maybe, zipf } from 'furrow/values';
import { describe, expect, test } from 'vitest';
import { distinctCount, failure, onEachDatabase } from '../support/databases.js';
import { blog, optionalRef, ref } from '../support/kit.js';

onEachDatabase(({ kit, open, dialect }) => {
  const { table, id, text, integer, unique, foreignKey } = kit;
  const schema = blog(kit);
  const { users, posts, comments, tags, postTags } = schema;
  const [userFactory, postFactory, commentFactory] = [users, posts, comments].map((one) => defineFactory(one));

  describe('a foreign key', () => {
    test('with a value makes no parent', async () => {
      const { db, count } = await open(schema);
      const user = await userFactory.create(db);
      await postFactory.set({ authorId: userFactory }).createMany(db, 2, { authorId: user.id });
      expect(await count(users)).toBe(1);
    });

    test('with a factory makes one parent for each row, without gaps in the ids', async () => {
      const { db } = await open(schema);
      const rows = await postFactory.createMany(db, 3, {
        authorId: userFactory.set({ role: 'admin' }),
        title: ({ row }) => `by ${row.authorId}`,
      });
      expect(rows.map((post) => [post.authorId, post.title, related(post, users)[0].role])).toEqual(
        [1, 2, 3].map((n) => [n, `by ${n}`, 'admin']),
      );
      expect((await userFactory.create(db)).id).toBe(4);
    });

    test('that is unset gets one parent for the whole graph', async () => {
      const { db, count } = await open(schema);
      const rows = await postFactory.has(commentFactory, 2).createMany(db, 3);
      expect([await count(users), await count(comments)]).toEqual([1, 6]);
      expect(related(rows[2], users)).toEqual([expect.objectContaining({ id: 1 })]);
    });

    test('with existing() draws from the rows that match', async () => {
      const { db, count } = await open(schema);
      await userFactory.createMany(db, 10, { role: ({ index }) => (index < 3 ? 'admin' : 'member') });
      const rows = await postFactory.createMany(db, 60, { authorId: existing({ where: eq(users.role, 'admin') }) });
      expect(new Set(rows.map((post) => post.authorId))).toEqual(new Set([1, 2, 3]));
      const each = await postFactory.createMany(db, 3, {
        authorId: ({ index }) => existing({ where: eq(users.id, index + 5) }),
      });
      expect(each.map((post) => post.authorId)).toEqual([5, 6, 7]);
      expect(await count(users)).toBe(10);
    });

    test('with existing() follows a distribution', async () => {
      const { db } = await open(schema);
      await userFactory.createMany(db, 50);
      const rows = await postFactory.createMany(db, 500, { authorId: existing({ distribution: zipf() }) });
      expect(rows.filter((post) => post.authorId <= 5).length).toBeGreaterThan(200);
    });

    test('with existing() and no rows is an error', async () => {
      const { db } = await open(schema);
      expect((await failure(postFactory.create(db, { authorId: existing() }), 'NO_PARENT')).message).toMatch(
        /posts\.authorId needs a row of "users"/,
      );
    });

    test('can be named where there is no constraint', async () => {
      const logs = table('logs', { id: id(), email: text(), actor: integer() });
      const { db } = await open({ ...schema, logs });
      const user = await userFactory.create(db);
      const log = await defineFactory(logs, { email: existing({ from: users.email }), actor: userFactory }).create(db);
      expect(log).toEqual({ id: 1, email: user.email, actor: 2 });
      await failure(defineFactory(logs, { email: existing() }).create(db), 'INVALID_ARGUMENT');
    });

    test("refuses another table's factory", async () => {
      const { db } = await open(schema);
      expect((await failure(postFactory.create(db, { authorId: defineFactory(tags) }))).message).toMatch(
        /points at "users", but was given a factory of "tags"/,
      );
    });

    test('with a default keeps it, and makes that parent only if it is missing', async () => {
      const roles = table('roles', { code: text().primaryKey() });
      const staff = table('staff', {
        role: text()
          .notNull()
          .default('user')
          .references(() => roles.code),
      });
      const { db, rows } = await open({ roles, staff });
      await defineFactory(staff).createMany(db, 2);
      expect(await defineFactory(staff).create(db)).toEqual({ role: 'user' });
      expect(await rows(roles)).toEqual([{ code: 'user' }]);
    });

    test('to an optional unique column sets that column', async () => {
      const accounts = table('accounts', { id: id(), code: text().unique() });
      const bills = table('bills', {
        id: id(),
        code: text()
          .notNull()
          .references(() => accounts.code),
      });
      const { db, rows } = await open({ accounts, bills });
      expect((await defineFactory(bills).create(db)).code).toBe((await rows(accounts))[0].code);
    });

    test('to a key that an sql expression gives takes the stored value', async () => {
      const codes = table('codes', { code: text().primaryKey() });
      const uses = table('uses', {
        code: text()
          .notNull()
          .references(() => codes.code),
      });
      const { db, rows } = await open({ codes, uses });
      await defineFactory(uses, { code: defineFactory(codes, { code: ({ seq }) => sql`upper(${`c${seq}`})` }) }).load(
        db,
        150,
      );
      expect(await rows(uses)).toEqual(await rows(codes));
    });
  });

  describe('recycle', () => {
    test('draws from the given rows anywhere in the graph, even in place of a factory', async () => {
      const { db, count, rows } = await open(schema);
      const [, ...authors] = await userFactory.createMany(db, 3);
      await postFactory
        .set({ authorId: userFactory })
        .has(commentFactory, 10)
        .recycle(users, authors)
        .createMany(db, 4);
      expect(new Set((await rows(comments)).map((comment) => comment.authorId))).toEqual(new Set([2, 3]));
      expect(await count(users)).toBe(3);
    });

    test('draws from the database by default', async () => {
      const { db, count } = await open(schema);
      await userFactory.createMany(db, 2);
      await commentFactory.recycle(users).createMany(db, 5);
      expect(await count(users)).toBe(2);
    });
  });

  describe('has', () => {
    test('gives each row its children, which related() returns', async () => {
      const { db } = await open(schema);
      const child = (post) => commentFactory.set({ body: ({ index }) => `${post.title} ${post.views} #${index}` });
      const [, second] = await postFactory.has(child, 2).createMany(db, [{ title: 'A' }, { title: 'B' }]);
      expect(related(second, comments).map((comment) => [comment.postId, comment.body])).toEqual([
        [2, 'B 0 #0'],
        [2, 'B 0 #1'],
      ]);
      expect(related(related(second, comments)[0], posts)).toEqual([second]);
      expect(related(second, tags)).toEqual([]);
    });

    test('takes a range', async () => {
      const { db } = await open(schema);
      const rows = await postFactory.has(commentFactory, { min: 0, max: 2 }).createMany(db, 40);
      expect(new Set(rows.map((post) => related(post, comments).length))).toEqual(new Set([0, 1, 2]));
    });

    test("wins over the child's own parent, and reaches through a join table", async () => {
      const { db, count } = await open(schema);
      const post = await postFactory.has(defineFactory(postTags, { postId: postFactory }), 3).create(db);
      expect(related(post, tags)).toHaveLength(3);
      expect(await count(posts)).toBe(1);
    });

    test('needs via where several keys point at the parent', async () => {
      const follows = table('follows', { followerId: ref(kit, () => users), followeeId: ref(kit, () => users) });
      const { db } = await open({ users, follows });
      expect((await failure(userFactory.has(defineFactory(follows)).create(db))).message).toMatch(
        /followerId; followeeId.*via/,
      );
      const user = await userFactory.has(defineFactory(follows), 1, { via: 'followeeId' }).create(db);
      const [follow] = related(user, follows);
      expect(follow.followeeId).toBe(user.id);
      expect(follow.followerId).not.toBe(user.id);
    });

    test('load writes the same rows as createMany, and counts them', async () => {
      const factory = postFactory.set({ authorId: maybe(userFactory, 1) }).has(commentFactory, { min: 0, max: 3 });
      const [created, loaded] = [await open(schema), await open(schema)];
      await factory.createMany(created.db, 300);
      reseed();
      const counts = await factory.load(loaded.db, 300);
      expect(counts).toEqual({ posts: 300, users: 301, comments: await created.count(comments) });
      expect(await loaded.rows(comments)).toEqual(await created.rows(comments));
      expect(await loaded.rows(posts)).toEqual(await created.rows(posts));
    });

    test('the number of statements does not depend on the number of rows', async () => {
      const { db, statements } = await open(schema);
      const factory = postFactory.set({ authorId: userFactory }).has(commentFactory, 3);
      await factory.create(db);
      const counts = [];
      for (const rows of [20, 400]) {
        statements.length = 0;
        await factory.createMany(db, rows);
        counts.push(statements.length);
      }
      expect(counts[1]).toBe(counts[0]);
    });
  });

  describe('graphs', () => {
    test('a match has one league and two different teams', async () => {
      const leagues = table('leagues', { id: id() });
      const teams = table('teams', { id: id(), leagueId: ref(kit, () => leagues) });
      const rounds = table('rounds', { id: id(), leagueId: ref(kit, () => leagues) });
      const matches = table('matches', {
        id: id(),
        roundId: ref(kit, () => rounds),
        homeId: ref(kit, () => teams),
        awayId: ref(kit, () => teams),
      });
      const { db, count } = await open({ leagues, teams, rounds, matches });
      const match = await defineFactory(matches).create(db);
      expect(match.homeId).not.toBe(match.awayId);
      expect([await count(leagues), await count(teams)]).toEqual([1, 2]);
      await defineFactory(leagues)
        .has(defineFactory(rounds).has(defineFactory(matches), 2))
        .create(db);
      expect(await count(leagues)).toBe(2);
    });

    test('two composite keys agree on the tenant that they share', async () => {
      const tenants = table('tenants', { id: id() });
      const owned = (name) =>
        table(name, { id: id(), tenantId: ref(kit, () => tenants) }, (t) => [unique().on(t.tenantId, t.id)]);
      const [projects, people] = [owned('projects'), owned('people')];
      const tasks = table(
        'tasks',
        { id: id(), tenantId: ref(kit, () => tenants), projectId: integer().notNull(), personId: integer().notNull() },
        (t) => [
          foreignKey({ columns: [t.tenantId, t.projectId], foreignColumns: [projects.tenantId, projects.id] }),
          foreignKey({ columns: [t.tenantId, t.personId], foreignColumns: [people.tenantId, people.id] }),
        ],
      );
      const { db, count } = await open({ tenants, projects, people, tasks });
      await defineFactory(tasks).createMany(db, 3);
      expect(await count(tenants)).toBe(1);
      const spread = await defineFactory(tasks, {
        projectId: defineFactory(projects, { tenantId: defineFactory(tenants) }),
      }).createMany(db, 3);
      expect(spread.map((task) => task.tenantId)).toEqual([2, 3, 4]);
      expect((await defineFactory(tasks).create(db, { projectId: spread[1].projectId })).tenantId).toBe(3);
      expect((await defineFactory(tasks).create(db, { tenantId: 4 })).tenantId).toBe(4);
    });

    test("an album's cover is a photo of that album", async () => {
      const albums = table('albums', { id: id(), coverId: optionalRef(kit, () => photos) });
      const photos = table('photos', { id: id(), albumId: ref(kit, () => albums) });
      const { db, rows } = await open({ albums, photos });
      const made = await defineFactory(albums, { coverId: defineFactory(photos) }).createMany(db, 2);
      expect(made).toEqual([
        { id: 1, coverId: 1 },
        { id: 2, coverId: 2 },
      ]);
      expect(await rows(albums)).toEqual(made);
      expect(await rows(photos)).toEqual([
        { id: 1, albumId: 1 },
        { id: 2, albumId: 2 },
      ]);
    });

    test('a required cycle is filled where the database permits, and is otherwise shown', async () => {
      const hens = table('hens', { id: id(), eggId: ref(kit, () => eggs) });
      const eggs = table('eggs', { id: id(), henId: ref(kit, () => hens) });
      const { db, exec, rows } = await open({ hens, eggs });
      if (dialect === 'postgres') {
        expect((await failure(defineFactory(hens).create(db), 'REQUIRED_CYCLE')).message).toContain(
          'hens.eggId → eggs.henId → hens',
        );
        await exec('alter table eggs alter constraint "eggs_henId_fkey" deferrable');
      }
      const hen = await defineFactory(hens).create(db);
      expect(await rows(eggs)).toEqual([{ id: hen.eggId, henId: hen.id }]);
      await failure(defineFactory(eggs).create(db, { henId: 99 }), 'CONSTRAINT_VIOLATION');
    });

    test('a required key to its own table starts with a row that points at itself', async () => {
      const staff = table('staff', { id: id(), bossId: ref(kit, () => staff) });
      const { db } = await open({ staff });
      const rows = await defineFactory(staff).createMany(db, 5);
      expect(rows[0]).toEqual({ id: 1, bossId: 1 });
      expect(rows.slice(1).filter((row) => row.bossId >= row.id)).toEqual([]);
    });

    test('factories that make each other without end are shown the chain', async () => {
      const albums = table('albums', { id: id(), coverId: optionalRef(kit, () => photos) });
      const photos = table('photos', { id: id(), albumId: ref(kit, () => albums) });
      const { db, count } = await open({ albums, photos });
      const albumFactory = defineFactory(albums, { coverId: () => photoFactory });
      const photoFactory = defineFactory(photos, { albumId: () => albumFactory });
      expect((await failure(albumFactory.create(db), 'ENDLESS_CHAIN')).message).toMatch(
        /albums\.coverId → photos\.albumId|photos\.albumId → albums\.coverId/,
      );
      const endless = defineFactory(albums).has(() => defineFactory(photos).has(() => endless));
      expect((await failure(endless.create(db), 'ENDLESS_CHAIN')).message).toContain('albums.has(photos)');
      expect(await count(albums)).toBe(0);
    });

    test('a one-to-one key gets a parent for each row', async () => {
      const profiles = table('profiles', {
        userId: integer()
          .primaryKey()
          .references(() => users.id),
      });
      const { db, count } = await open({ users, profiles });
      expect(distinctCount((await defineFactory(profiles).createMany(db, 30)).map((row) => row.userId))).toBe(30);
      expect(await count(users)).toBe(30);
    });
  });
});
