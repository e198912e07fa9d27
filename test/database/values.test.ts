import { sql } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import { defineFactory, fill, reseed } from 'furrow';
import { describe, expect, test } from 'vitest';
import { AWKWARD_TEXTS, everyType } from '../support/column-types.js';
import { failure, isDrizzle1, onEachDatabase } from '../support/databases.js';

const UUID = /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/;

/** Each way that rows reach the database. 150 rows are enough for the fast path. */
const PATHS = {
  createMany: (factory, db, count) => factory.createMany(db, count),
  load: (factory, db, count) => factory.load(db, count),
};

onEachDatabase(({ kit, open, dialect }) => {
  const { table, id, text, integer } = kit;

  describe.each(Object.entries(PATHS))('through %s', (_, write) => {
    test('every column type gets a valid value', async () => {
      const things = table(
        'things',
        everyType(dialect, (builder) => builder.notNull()),
      );
      const { db, rows } = await open({ things });
      await write(defineFactory(things), db, 150);
      const stored = await rows(things);
      expect(stored).toHaveLength(150);
      expect(stored.filter((row) => row.email.length > 5 || Object.values(row).includes(null))).toEqual([]);
    });

    test('awkward text reads back unchanged, in arrays and JSON too', async () => {
      const notes = table('notes', {
        id: id(),
        body: text(),
        doc: kit.json(),
        list: dialect === 'postgres' ? pg.text().array() : kit.json(),
      });
      const { db, rows } = await open({ notes });
      const rowAt = (index) => ({
        body: AWKWARD_TEXTS[index % AWKWARD_TEXTS.length],
        doc: { texts: AWKWARD_TEXTS },
        list: AWKWARD_TEXTS,
      });
      await write(
        defineFactory(notes, ({ index }) => rowAt(index)),
        db,
        150,
      );
      expect(await rows(notes)).toEqual(
        Array.from({ length: 150 }, (_, index) => ({ id: index + 1, ...rowAt(index) })),
      );
    });

    test('defaults and generated columns are left to Drizzle and the database', async () => {
      let calls = 0;
      const things = table('things', {
        id: id(),
        createdAt: kit.createdAt(),
        token: text().$defaultFn(() => `t${++calls}`),
        touched: text().$onUpdate(() => 'yes'),
        computed: text().$defaultFn(() => sql`upper('a')`),
        twice: integer().generatedAlwaysAs(sql`n * 2`),
        n: integer().notNull().default(21),
      });
      const { db, rows } = await open({ things });
      reseed({ now: '2001-01-01' });
      await write(defineFactory(things), db, 150);
      const last = (await rows(things)).at(-1);
      expect(last).toMatchObject({ token: 't150', touched: 'yes', computed: 'A', twice: 42 });
      expect(last.createdAt.getUTCFullYear()).toBeGreaterThan(2001);
      expect((await failure(() => defineFactory(things, { twice: 1 }))).message).toContain('generated');
    });

    test('rows that set different columns each get the defaults of the others, even one that only the DDL has', async () => {
      const things = table('things', { n: integer(), a: text().default('A'), b: text() });
      const { db, exec, rows } = await open();
      await exec(`create table things (n integer, a text default 'A', b text default 'B')`);
      await write(
        defineFactory(things, ({ index }) => ({ n: index, ...[{ a: 'x' }, { b: 'y' }, { b: null }][index % 3] })),
        db,
        150,
      );
      expect((await rows(things)).slice(-3).map(({ a, b }) => [a, b])).toEqual([
        ['x', 'B'],
        ['A', 'y'],
        ['A', null],
      ]);
    });

    test('names are quoted', async () => {
      // Drizzle itself has not always doubled a quote in a name.
      const odd = new pg.PgDialect().escapeName('"') === '""""' ? 'a"b' : 'a b';
      const order = table('order', { id: id(), from: text().notNull(), odd: text(odd).notNull().unique() });
      const { db, rows } = await open({ order });
      await write(defineFactory(order, { id: ({ seq }) => seq + 10 }), db, 150);
      await defineFactory(order).create(db);
      expect((await rows(order)).at(-1).id).toBe(161);
    });

    test('8,000 rows of 15 columns, no rows, and a table with only an id all work', async () => {
      const wide = table(
        'wide',
        Object.fromEntries(Array.from({ length: 15 }, (_, i) => [`c${i}`, integer().notNull()])),
      );
      const wider = table(
        'wider',
        Object.fromEntries(Array.from({ length: 40 }, (_, i) => [`c${i}`, integer().notNull()])),
      );
      const bare = table('bare', { id: id() });
      const { db, count } = await open({ wide, wider, bare });
      for (const [one, rows] of [
        [wide, 8000],
        [wider, 2000],
        [bare, 0],
        [bare, 150],
      ])
        await write(defineFactory(one), db, rows);
      expect([await count(wide), await count(wider), await count(bare)]).toEqual([8000, 2000, 150]);
    });

    test('an explicit id is stored, and the next plain insert works', async () => {
      const things = table('things', {
        id: dialect === 'postgres' ? pg.integer().primaryKey().generatedAlwaysAsIdentity() : id(),
        n: integer(),
      });
      const { db, rows } = await open({ things });
      await write(defineFactory(things, { id: ({ index }) => (index % 2 ? undefined : index + 1) }), db, 150);
      await db.insert(things).values({ n: 1 });
      const ids = (await rows(things)).map((row) => row.id);
      expect(ids).toHaveLength(151);
      expect(ids).toEqual(expect.arrayContaining([1, 3, 149]));
    });

    test('snake_case casing gives the real column names to every statement', async () => {
      const core = await import(dialect === 'postgres' ? 'drizzle-orm/pg-core' : 'drizzle-orm/sqlite-core');
      const define = isDrizzle1 ? core.snakeCase.table : table;
      const owners = define('owners', { ownerId: id(), fullName: text().notNull().unique() });
      const pets = define(
        'pets',
        {
          petId: id(),
          ownerId: integer()
            .notNull()
            .references(() => owners.ownerId),
          legCount: integer().notNull(),
        },
        () => [kit.check('legs', sql`leg_count > 1000`)],
      );
      const { db, query } = await open({ owners, pets }, { casing: 'snake_case' });
      await write(defineFactory(pets, { petId: ({ seq }) => seq + 5, ownerId: defineFactory(owners) }), db, 150);
      await db.insert(pets).values({ ownerId: 1, legCount: 2000 });
      expect(await query('select pet_id from pets where leg_count = 2000')).toEqual([{ pet_id: 156 }]);
    });
  });

  test('rich rows of every column type are valid too', async () => {
    const columns = Object.entries(everyType(dialect)).map(([name, column]) => [name, column.notNull()]);
    const things = table('things', Object.fromEntries(columns));
    const { db, count } = await open({ things });
    await fill(db, { things }, { count: 120 });
    expect(await count(things)).toBe(120);
  });
});

onEachDatabase(({ open }) => {
  test('a key that defaults to a random UUID comes from the seeded stream, and is a strict version 4', async () => {
    const things = pg.pgTable('things', { id: pg.uuid().primaryKey().defaultRandom(), other: pg.uuid().notNull() });
    const [a, b] = [await open({ things }), await open({ things })];
    const first = await defineFactory(things).createMany(a.db, 50);
    reseed();
    expect(await defineFactory(things).createMany(b.db, 50)).toEqual(first);
    for (const value of first.flatMap(Object.values)) expect(value).toMatch(UUID);
  });

  test('a value that does not fit names its column', async () => {
    const things = pg.pgTable('things', { a: pg.text(), code: pg.varchar({ length: 2 }), n: pg.smallint() });
    const { db } = await open({ things });
    expect(
      (await failure(defineFactory(things).create(db, { a: 'long', code: 'abc' }), 'INVALID_VALUE')).message,
    ).toContain('column "code"');
    expect((await failure(defineFactory(things).load(db, 200, { n: 1e6 }), 'INVALID_VALUE')).message).toContain(
      'column "n"',
    );
  });

  test('the types of pgvector and PostGIS get values of the right shape', () => {
    const columns = {
      v: pg.vector({ dimensions: 3 }),
      h: pg.halfvec({ dimensions: 2 }),
      s: pg.sparsevec({ dimensions: 5 }),
      g: pg.geometry(),
      xy: pg.geometry({ mode: 'xy' }),
    };
    const n = expect.any(Number);
    const row = defineFactory(
      pg.pgTable('things', Object.fromEntries(Object.entries(columns).map(([key, column]) => [key, column.notNull()]))),
    ).build();
    expect(row).toEqual({
      v: [n, n, n],
      h: [n, n],
      s: expect.stringMatching(/^\{[1-5]:[\d.]+\}\/5$/),
      g: [n, n],
      xy: { x: n, y: n },
    });
  });
}, 'postgres');
