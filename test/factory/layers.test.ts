import { sql } from 'drizzle-orm';
import { defineFactory, reseed } from 'furrow';
import { describe, expect, test, vi } from 'vitest';
import { distinctCount, failure, onEachDatabase } from '../support/databases.js';
import { blog } from '../support/kit.js';

onEachDatabase(({ kit, open }) => {
  const schema = blog(kit);
  const { users, posts } = schema;

  describe('layers', () => {
    test('a factory with no layer makes a valid row, and leaves optional and defaulted columns alone', async () => {
      const { db } = await open(schema);
      expect(Object.keys(defineFactory(users).build())).toEqual(['name', 'email']);
      expect(await defineFactory(users).create(db)).toEqual({
        id: 1,
        name: expect.stringMatching(/^\S+ \S+/),
        email: expect.stringMatching(/^[a-z0-9.]+@example\.(com|org|net)$/),
        role: 'member',
        bio: null,
        settings: null,
        createdAt: expect.any(Date),
      });
    });

    test('later layers win, from the definition to the final call', () => {
      const factory = defineFactory(users, { name: 'a', bio: 'a', email: 'a' })
        .set(() => ({ name: 'b', bio: 'b' }))
        .set({ name: 'c' });
      expect(factory.build()).toEqual({ name: 'c', bio: 'b', email: 'a' });
      expect(factory.build(({ index }) => ({ name: `d${index}` }))).toMatchObject({ name: 'd0' });
    });

    test('undefined is not set, and null is NULL', () => {
      const factory = defineFactory(users, { bio: 'kept' });
      expect(factory.build({ bio: undefined }).bio).toBe('kept');
      expect(factory.build({ bio: () => undefined }).bio).toBe('kept');
      expect(factory.build({ bio: null }).bio).toBeNull();
    });

    test('a JSON value is replaced whole, and never shared between rows', () => {
      const settings = { theme: { dark: true }, size: 1 };
      for (const value of [settings, () => settings]) {
        const [a, b] = defineFactory(users, { settings: value }).buildMany(2);
        a.settings.theme.dark = false;
        expect(b.settings).toEqual({ theme: { dark: true }, size: 1 });
      }
      expect(defineFactory(users, { settings }).build({ settings: { size: 2 } }).settings).toEqual({ size: 2 });
    });

    test('a factory is immutable, and keeps its traits through every call', () => {
      const base = defineFactory(users).traits({
        named: (f, name = 'Ada') => f.set({ name }),
        admin: (f) => f.set({ role: 'admin' }),
      });
      expect(base.admin().set({ bio: 'x' }).rich().named('Grace').build()).toMatchObject({
        role: 'admin',
        name: 'Grace',
        bio: 'x',
      });
      expect(base.named().build()).toEqual({ name: 'Ada', email: expect.any(String) });
    });

    test.each(['create', 'set', 'admin', 'then'])('a trait cannot be called %s', async (name) => {
      const factory = defineFactory(users).traits({ admin: (f) => f });
      expect((await failure(() => factory.traits({ [name]: (f) => f }), 'INVALID_ARGUMENT')).message).toContain(
        `"${name}"`,
      );
    });

    test('an unknown column is an error that suggests the near name', async () => {
      const { db } = await open(schema);
      const attempts = [
        () => defineFactory(users, { emial: 'x' }),
        () => defineFactory(users).build(() => ({ emial: 'x' })),
        () => defineFactory(users).create(db, { emial: 'x' }),
        () => defineFactory(users).build({ name: ({ row }) => row.emial }),
      ];
      for (const attempt of attempts)
        expect((await failure(attempt, 'UNKNOWN_COLUMN')).message).toContain('Did you mean "email"?');
    });

    test.each([-1, 1.5, NaN, '3', Infinity])('%s is refused as a count, and nothing is written', async (count) => {
      const { db, count: rowCount } = await open(schema);
      const factory = defineFactory(users);
      const attempts = [
        () => factory.buildMany(count),
        () => factory.createMany(db, count),
        () => factory.load(db, count),
        () => factory.has(factory, count),
      ];
      for (const attempt of attempts) await failure(attempt, 'INVALID_ARGUMENT');
      expect(await rowCount(users)).toBe(0);
    });

    test('an sql expression is computed by the database', async () => {
      const { db } = await open(schema);
      const rows = await defineFactory(users, { name: ({ seq }) => sql`upper(${`a${seq}`})`, bio: 'plain' }).createMany(
        db,
        2,
      );
      expect(rows.map(({ name, bio }) => [name, bio])).toEqual([
        ['A1', 'plain'],
        ['A2', 'plain'],
      ]);
    });

    test('a function that throws, or is async, is named', async () => {
      const cause = new Error('boom');
      const error = await failure(
        () =>
          defineFactory(users).build({
            bio: () => {
              throw cause;
            },
          }),
        'FACTORY_FAILED',
      );
      expect([error.message, error.cause]).toEqual(['users.bio: boom', cause]);
      expect((await failure(() => defineFactory(users).build({ bio: async () => 'x' }))).message).toMatch(
        /users\.bio.*cannot be async/,
      );
    });
  });

  describe('the context', () => {
    test('row gives other columns in any order, after overrides, and an overridden function never runs', () => {
      const name = vi.fn();
      const factory = defineFactory(users, {
        name,
        email: ({ row }) => `${row.bio}@x.test`,
        bio: ({ row }) => row.name.toLowerCase(),
      });
      expect(factory.build({ name: 'ADA' })).toEqual({ name: 'ADA', bio: 'ada', email: 'ada@x.test' });
      expect(name).not.toHaveBeenCalled();
    });

    test('a loop names its columns', async () => {
      const factory = defineFactory(users, {
        name: ({ row }) => row.bio,
        bio: ({ row }) => row.settings,
        settings: ({ row }) => row.name,
      });
      expect((await failure(() => factory.build(), 'COLUMN_LOOP')).message).toContain('name → bio → settings → name');
    });

    test('a function may read a column whose inferred value would have followed it', () => {
      const { name, email } = defineFactory(users, { name: ({ row }) => row.email.toUpperCase() }).build();
      expect(name).toBe(email.toUpperCase());
    });

    test('reading a defaulted column settles it, and that value is written', async () => {
      const { db } = await open(schema);
      reseed({ now: '2024-03-01' });
      const rows = await defineFactory(users, {
        bio: ({ row }) => `${row.id} ${row.role} ${row.createdAt.toISOString()} ${row.settings}`,
      }).createMany(db, 2);
      expect(rows[1]).toMatchObject({
        id: 2,
        createdAt: new Date('2024-03-01'),
        bio: '2 member 2024-03-01T00:00:00.000Z null',
      });
    });

    test('reading an SQL default has the database compute it', async () => {
      const notes = kit.table('notes', {
        code: kit
          .text()
          .notNull()
          .default(sql`(lower('AB' || 'C'))`),
        copy: kit.text(),
      });
      const { db } = await open({ notes });
      expect(await defineFactory(notes, { copy: ({ row }) => row.code }).create(db)).toEqual({
        code: 'abc',
        copy: 'abc',
      });
    });

    test('reading an sql value, or a default function that gives one, has the database compute it', async () => {
      const notes = kit.table('notes', {
        a: kit.text().$defaultFn(() => sql`upper('a')`),
        b: kit.text(),
        copy: kit.text(),
      });
      const { db } = await open({ notes });
      expect(
        await defineFactory(notes, { b: sql`upper(${'b'})`, copy: ({ row }) => row.a + row.b }).create(db),
      ).toEqual({ a: 'A', b: 'B', copy: 'AB' });
    });

    test('a catch around a read of row does not swallow what the read waits for', async () => {
      const { db } = await open(schema);
      const bio = ({ row }) => {
        try {
          return `#${row.id}`;
        } catch {
          return 'lost';
        }
      };
      expect((await defineFactory(users, { bio }).create(db)).bio).toBe('#1');
    });

    test('seq goes on across calls and past stored rows, and index restarts', async () => {
      const { db } = await open(schema);
      await db.insert(users).values([1, 2, 3].map((n) => ({ name: 'x', email: `${n}` })));
      const factory = defineFactory(users, { name: ({ seq, index }) => `${seq}/${index}` });
      const rows = [
        ...(await factory.createMany(db, 2)),
        await factory.create(db),
        ...(await factory.createMany(db, [{}, {}])),
      ];
      expect(rows.map((row) => row.name)).toEqual(['4/0', '5/1', '6/0', '7/0', '8/1']);
    });
  });

  describe('without a database', () => {
    test('build gives foreign keys stand-in values, and makes no parent', () => {
      const name = vi.fn();
      expect(defineFactory(posts, { authorId: defineFactory(users, { name }) }).build()).toEqual({
        title: expect.any(String),
        authorId: expect.any(Number),
      });
      expect(name).not.toHaveBeenCalled();
    });

    test('stub is shaped like a selected row', () => {
      reseed({ now: '2024-03-01' });
      const [first, second] = [defineFactory(users).stub(), defineFactory(users).stub({ name: 'Ada' })];
      expect(first.id).toBe(1);
      expect(second).toEqual({
        id: 2,
        name: 'Ada',
        email: expect.any(String),
        role: 'member',
        bio: null,
        settings: null,
        createdAt: new Date('2024-03-01'),
      });
    });

    test('built rows can be inserted together', async () => {
      const { db, rows } = await open(schema);
      const factory = defineFactory(users, { email: ({ faker }) => `${faker.number.int(59)}@x.test` });
      await db.insert(users).values(Array.from({ length: 50 }, () => factory.build()));
      expect(distinctCount((await rows(users)).map((row) => row.email))).toBe(50);
    });
  });

  describe('hooks', () => {
    test('run in the order added, and the first two change the row', async () => {
      const { db } = await open(schema);
      const seen = [];
      const factory = defineFactory(users, { name: 'a' })
        .afterCreate(async (row, context) =>
          seen.push([row.id, row.name, (await context.db.select().from(users)).length]),
        )
        .beforeCreate(async (row) => void (row.name += await Promise.resolve('d')))
        .afterBuild((row) => (row.name += 'b'))
        .afterBuild((row) => ({ ...row, name: `${row.name}c` }));
      expect(factory.build().name).toBe('abc');
      expect((await factory.create(db)).name).toBe('abcd');
      await factory.load(db, 1);
      expect(seen).toEqual([
        [1, 'abcd', 1],
        [2, 'abcd', 2],
      ]);
    });

    test('one that throws undoes the whole graph', async () => {
      const { db, count } = await open(schema);
      const factory = defineFactory(posts).afterCreate(async () => {
        throw new Error('no');
      });
      expect((await failure(factory.createMany(db, 3), 'FACTORY_FAILED')).message).toBe('afterCreate of "posts": no');
      expect([await count(users), await count(posts)]).toEqual([0, 0]);
    });

    test('a child follows a parent whose hook changed its key', async () => {
      const { db } = await open(schema);
      const author = defineFactory(users).beforeCreate((row, { seq }) => void (row.id = 100 + seq));
      expect((await defineFactory(posts, { authorId: author }).createMany(db, 2)).map((post) => post.authorId)).toEqual(
        [101, 102],
      );
    });

    test('a hook may call a factory of a table whose ids are already promised', async () => {
      const { db, count } = await open(schema);
      const author = defineFactory(users).beforeCreate((_row, context) => defineFactory(users).create(context.db));
      await defineFactory(posts, { authorId: author }).createMany(db, 3);
      expect(await count(users)).toBe(6);
    });
  });
});
