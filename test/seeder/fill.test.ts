import * as drizzle from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import { defineFactory, fill } from 'furrow';
import { describe, expect, test } from 'vitest';
import { distinctCount, failure, isDrizzle1, onEachDatabase } from '../support/databases.js';
import { blog, optionalRef, ref } from '../support/kit.js';

const { relations } = await import(['drizzle-orm', ...(isDrizzle1 ? ['_relations'] : [])].join('/'));
const rowsOf = (report) => Object.assign({}, ...report.seeders.map(({ rows }) => rows));

onEachDatabase(({ kit, open, dialect }) => {
  const { table, id, integer, text, unique, primaryKey, foreignKey } = kit;
  const schema = blog(kit);
  const { users, posts, tags } = schema;

  describe('fill', () => {
    test('gives every empty table 50 rich rows, once', async () => {
      const { db, rows } = await open(schema);
      await db.insert(tags).values({ name: 'mine' });
      expect(rowsOf(await fill(db, schema))).toEqual({ users: 50, posts: 50, comments: 50, post_tags: 50 });
      expect((await rows(users)).filter((user) => user.bio).length).toBeGreaterThan(30);
      expect(rowsOf(await fill(db, schema))).toEqual({});
    });

    test('takes counts, factories and tables to skip', async () => {
      const { db, rows } = await open(schema);
      const factories = { postFactory: defineFactory(posts, { title: 'Mine', publishedAt: null }) };
      const report = await fill(db, schema, {
        count: 4,
        counts: { postTags: 100, users: 2 },
        skip: ['comments'],
        factories,
      });
      expect(rowsOf(report)).toEqual({ users: 2, posts: 4, tags: 4, post_tags: 16 });
      expect(report.seeders.find(({ name }) => name === 'post_tags').reason).toMatch(/allow no more/);
      expect(await rows(posts)).toMatchObject(Array(4).fill({ title: 'Mine', publishedAt: null }));
    });

    test('never writes to a skipped table, even one that is needed', async () => {
      const { db, count } = await open(schema);
      expect((await failure(fill(db, schema, { skip: [users] }), 'NO_PARENT')).message).toMatch(
        /"users" is listed in skip/,
      );
      expect(await count(tags)).toBe(0);
    });

    test('refuses one table for a schema, and unknown names', async () => {
      const { db } = await open(schema);
      expect((await failure(fill(db, users), 'INVALID_ARGUMENT')).message).toContain('Pass { users }');
      await failure(fill(db, {}), 'INVALID_ARGUMENT');
      await failure(fill(db, schema, { count: -1 }), 'INVALID_ARGUMENT');
      expect((await failure(fill(db, schema, { counts: { user: 1 } }), 'UNKNOWN_TABLE')).message).toContain(
        'Did you mean "users"?',
      );
    });

    test('fills a table that is exported twice once, and finds a parent that is not exported', async () => {
      const { db } = await open(schema);
      expect((await fill(db, { posts, articles: posts }, { count: 3 })).seeders.map(({ rows }) => rows)).toEqual([
        { users: 3 },
        { posts: 3 },
      ]);
    });
  });

  describe('keys', () => {
    test('one-to-one, and over a few values, give as many rows as they allow', async () => {
      const profiles = table('profiles', {
        userId: integer()
          .primaryKey()
          .references(() => users.id),
        mentorId: optionalRef(kit, () => tags).unique(),
      });
      const flags = table('flags', { name: kit.oneOf('flag', ['a', 'b', 'c']).primaryKey() });
      const all = { users, tags, profiles, flags };
      const { db, rows } = await open(all);
      expect(rowsOf(await fill(db, all, { counts: { tags: 5 } }))).toEqual({
        users: 50,
        tags: 5,
        profiles: 50,
        flags: 3,
      });
      expect((await rows(profiles)).filter((profile) => profile.mentorId)).toHaveLength(5);
    });

    test('that share a tenant agree on it, though no table of tenants binds them', async () => {
      const owned = (name) =>
        table(name, { tenantId: text().notNull(), id: text().notNull() }, (t) => [
          primaryKey({ columns: [t.tenantId, t.id] }),
        ]);
      const [projects, people] = [owned('projects'), owned('people')];
      const tasks = table(
        'tasks',
        { tenantId: text().notNull(), projectId: text().notNull(), personId: text().notNull(), reviewerId: text() },
        (t) => [
          unique().on(t.tenantId, t.projectId, t.personId),
          foreignKey({ columns: [t.tenantId, t.projectId], foreignColumns: [projects.tenantId, projects.id] }),
          ...[t.personId, t.reviewerId].map((column) =>
            foreignKey({ columns: [t.tenantId, column], foreignColumns: [people.tenantId, people.id] }),
          ),
        ],
      );
      const { db, rows } = await open({ projects, people, tasks });
      expect(rowsOf(await fill(db, { tasks }))).toEqual({ projects: 50, people: 50, tasks: 50 });
      expect(
        (await rows(tasks)).filter((task) => task.reviewerId && task.reviewerId !== task.personId).length,
      ).toBeGreaterThan(30);
    });

    test('to their own table make a forest', async () => {
      const categories = table('categories', { id: id(), parentId: optionalRef(kit, () => categories) });
      const { db, rows } = await open({ categories });
      await fill(db, { categories }, { count: 2500 });
      const all = await rows(categories);
      expect(all.filter((row) => row.parentId >= row.id)).toEqual([]);
      expect(all.filter((row) => row.parentId).length / all.length).toBeCloseTo(0.6, 1);
    });

    test('in an optional cycle are both filled, with a cover from the album itself', async () => {
      const albums = table('albums', { id: id(), coverId: optionalRef(kit, () => photos) });
      const photos = table('photos', { id: id(), albumId: ref(kit, () => albums) });
      const { db, query, count } = await open({ albums, photos });
      await fill(db, { photos, albums });
      const covers = await query('select a.id, p."albumId" from albums a join photos p on p.id = a."coverId"');
      expect(covers.length).toBeGreaterThan(15);
      expect(covers.filter(({ id, albumId }) => id !== albumId)).toEqual([]);
      expect([await count(albums), await count(photos)]).toEqual([50, 50]);
    });

    test('in a required cycle are filled where the database permits, and otherwise shown before any write', async () => {
      const hens = table('hens', { id: id(), eggId: ref(kit, () => eggs) });
      const eggs = table('eggs', { id: id(), henId: ref(kit, () => hens) });
      const all = { a: table('a', { id: id() }), hens, eggs };
      const { db, exec, statements, count } = await open(all);
      const hasWritten = () => statements.some((statement) => statement.startsWith('insert'));
      if (dialect === 'postgres') {
        expect((await failure(fill(db, all), 'REQUIRED_CYCLE')).message).toContain('eggs.henId → hens.eggId → eggs');
        expect(hasWritten()).toBe(false);
        await exec('alter table hens alter constraint "hens_eggId_fkey" deferrable');
      }
      await fill(db, all);
      expect(hasWritten()).toBe(true);
      expect([await count(hens), await count(eggs)]).toEqual([50, 50]);
    });
  });

  describe('relations', () => {
    const profiles = table('profiles', { id: id(), userId: integer().notNull().unique() });
    const notes = table('notes', { userId: integer().notNull() });
    const tables = { users, posts, profiles, notes };
    const link = (one, target, field, reference) => one(target, { fields: [field], references: [reference] });
    const classic = {
      userRelations: relations(users, ({ one, many }) => ({
        profile: link(one, profiles, users.id, profiles.userId),
        posts: many(posts),
      })),
      profileRelations: relations(profiles, ({ one }) => ({ user: link(one, users, profiles.userId, users.id) })),
      postRelations: relations(posts, ({ one }) => ({ author: link(one, users, posts.authorId, users.id) })),
      noteRelations: relations(notes, ({ one }) => ({ user: link(one, users, notes.userId, users.id) })),
    };
    const defined = drizzle.defineRelations?.(tables, (r) => ({
      users: {
        profile: r.one.profiles({ from: r.users.id, to: r.profiles.userId }),
        notes: r.many.notes({ from: r.users.id, to: r.notes.userId }),
      },
      profiles: { user: r.one.users() },
      posts: { author: r.one.users({ from: r.posts.authorId, to: r.users.id }) },
    }));

    test.each([classic, ...(defined ? [{ defined }] : [])])(
      'are counted once, honoured, and make no false cycle',
      async (declared) => {
        const { db, query } = await open(tables);
        const factories = [defineFactory(users, { id: ({ seq }) => 5000 + seq })];
        expect(rowsOf(await fill(db, { ...tables, ...declared }, { count: 10, factories }))).toEqual({
          users: 10,
          posts: 10,
          profiles: 10,
          notes: 10,
        });
        const owners = await query('select "userId" as id from profiles union select "userId" from notes');
        expect(owners.map(({ id }) => id).sort()).toEqual(Array.from({ length: 10 }, (_, i) => 5001 + i));
      },
    );

    test('that were passed to drizzle() are honoured by factories', async () => {
      const { db, count } = await open(tables, { schema: { ...tables, ...classic }, relations: defined });
      expect(distinctCount((await defineFactory(profiles).createMany(db, 3)).map((profile) => profile.userId))).toBe(3);
      expect(await count(users)).toBe(3);
    });
  });
});

onEachDatabase(({ open }) => {
  test('tables of one name in different Postgres schemas are kept apart', async () => {
    const accounts = pg
      .pgSchema('auth')
      .table('users', { id: pg.serial().primaryKey(), n: pg.integer().notNull() }, (t) => [
        pg.check('root', drizzle.sql`sqrt(${t.n}) > 3`),
      ]);
    const users = pg.pgTable('users', {
      id: pg
        .integer()
        .primaryKey()
        .references(() => accounts.id),
    });
    const { db } = await open({ accounts, users });
    expect(rowsOf(await fill(db, { users, accounts }, { count: 5 }))).toEqual({ 'auth.users': 5, users: 5 });
  });

  test('a key whose nulls are not distinct gets at most one null', async () => {
    const things = pg.pgTable('things', { code: pg.text() }, (t) => [pg.unique().on(t.code).nullsNotDistinct()]);
    const { db, count } = await open({ things });
    await fill(db, { things });
    await defineFactory(things).createMany(db, 3);
    expect(await count(things)).toBe(53);
  });
}, 'postgres');
