import { sql } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import { defineFactory, defineSeeder, fill, runSeeders } from 'furrow';
import { describe, expect, test } from 'vitest';
import { failure, onEachDatabase } from '../support/databases.js';
import { blog, optionalRef } from '../support/kit.js';

const upsert = async (db, table, rows, key = ['code']) =>
  (await runSeeders(db, { only: defineSeeder({ table, rows, key }) })).seeders[0].rows.t;
const range = (length, make) => Array.from({ length }, (_, i) => make(i));

onEachDatabase(({ kit, open }) => {
  const { table, id, text, integer } = kit;

  describe('a key that fits several stored rows', () => {
    const t = table('t', { id: id(), code: text().notNull(), colour: text() });
    const stored = ['red', 'pink'].map((colour, i) => ({ id: i + 1, code: 'bug', colour }));

    test.each([0, 2500])('is refused where it would change one, beside %i other rows', async (others) => {
      const { db, rows } = await open({ t });
      await db.insert(t).values(stored);
      const listed = [...range(others, (i) => ({ code: `c${i}`, colour: 'red' })), { code: 'bug', colour: 'red' }];
      const { message } = await failure(upsert(db, t, listed), 'INVALID_ARGUMENT');
      expect(message).toContain(`row ${others + 1}: several stored rows of "t" have code 'bug'`);
      expect(await rows(t)).toEqual(stored);
    });

    test('is accepted where it changes none', async () => {
      const { db } = await open({ t });
      await db.insert(t).values(stored.map((row) => ({ ...row, colour: 'red' })));
      expect(await upsert(db, t, [{ code: 'bug', colour: 'red' }])).toBe(0);
    });
  });

  describe('rows whose end state is valid are accepted', () => {
    const t = table('t', {
      id: id(),
      code: text().notNull(),
      place: integer().notNull().unique(),
      slug: text().unique(),
      parentId: optionalRef(kit, () => t),
    });
    const at = (...places) => places.map((place, i) => ({ code: `c${i}`, place }));

    test.each([
      ['a new row takes what a stored one gives up', at(1), [{ code: 'new', place: 1 }, ...at(2)], 2],
      ['two swap', at(1, 2, 3), at(2, 1, 3), 2],
      [
        'all move up by one, over several batches',
        at(...range(4500, (i) => i)),
        at(...range(4500, (i) => i + 1)),
        4500,
      ],
      [
        'two swap their texts',
        [
          { code: 'a', place: 1, slug: 'x' },
          { code: 'b', place: 2, slug: 'y' },
        ],
        [
          { code: 'a', slug: 'y' },
          { code: 'b', slug: 'x' },
        ],
        2,
      ],
      [
        'a stored row makes way for its new parent',
        at(1),
        [
          { code: 'c0', place: 2, parentId: 9 },
          { id: 9, code: 'new', place: 1 },
        ],
        2,
      ],
    ])('where %s', async (_, before, after, changed) => {
      const { db, rows } = await open({ t });
      await upsert(db, t, before);
      expect(await upsert(db, t, after)).toBe(changed);
      const stored = new Map((await rows(t)).map((row) => [row.code, row]));
      expect(after.map(({ code }) => stored.get(code))).toMatchObject(after);
    });

    test('where a flag that only one row may have moves, or a CHECK leaves no value to step aside to', async () => {
      const t = table(
        't',
        { code: text().notNull(), team: integer(), main: integer(), rank: integer().unique() },
        (own) => [
          kit
            .uniqueIndex('one_main')
            .on(own.team)
            .where(sql`main = 1`),
          kit.check('small', sql`rank between 1 and 4`),
        ],
      );
      const { db, rows } = await open({ t });
      const listed = (main, first) =>
        range(3, (i) => ({ code: `c${i}`, team: 1, main: Number(i === main), rank: first + i }));
      await upsert(db, t, listed(2, 1));
      await upsert(db, t, listed(0, 2));
      expect(await rows(t)).toEqual(listed(0, 2));
    });

    const swapping = (...values) => values.map((value, i) => ({ code: `c${i}`, value }));
    const checked = (column, condition) =>
      table('t', { code: text().notNull(), value: column.notNull().unique() }, () => [kit.check('allowed', condition)]);
    const owners = table('owners', { id: id() });

    test.each([
      ['a range', checked(integer(), sql`value between 1 and 5`), [1, 2, 3, 5]],
      ['a pattern', checked(text(), sql`value = upper(value) and length(value) = 2`), ['NL', 'DE', 'FR', 'BE']],
      [
        'a required key',
        checked(
          integer().references(() => owners.id),
          sql`value > 0`,
        ),
        [1, 2, 3, 4],
      ],
    ])('where two pairs swap values that are held to %s', async (_, t, values) => {
      const { db, rows } = await open({ owners, t });
      await defineFactory(owners).createMany(db, 5);
      await upsert(db, t, swapping(...values));
      expect(await upsert(db, t, swapping(...values.toReversed()))).toBe(4);
      expect(await rows(t)).toEqual(swapping(...values.toReversed()));
    });

    test('but for a swap with no free value at all, whose error says so', async () => {
      const t = checked(integer(), sql`value between 1 and 2`);
      const { db, rows } = await open({ t });
      await upsert(db, t, swapping(1, 2));
      expect((await failure(upsert(db, t, swapping(2, 1)), 'CONSTRAINT_VIOLATION')).message).toContain('a free value');
      expect(await rows(t)).toEqual(swapping(1, 2));
    });

    test('and those whose end state is not change nothing', async () => {
      const { db, rows } = await open({ t });
      await upsert(db, t, at(1, 2, 3));
      const before = await rows(t);
      await failure(upsert(db, t, at(3, 1)), 'CONSTRAINT_VIOLATION');
      expect(await rows(t)).toEqual(before);
    });
  });

  describe('a listed id', () => {
    const t = table('t', { id: id(), code: text().notNull(), label: text() });
    const many = range(2500, (i) => ({ code: `c${i}` }));

    test.each([[[]], [many]])('that a stored row does not have is an error: %#', async (more) => {
      const { db, rows } = await open({ t });
      await upsert(db, t, [{ code: 'a' }]);
      const { message } = await failure(upsert(db, t, [...more, { id: 7, code: 'a', label: 'x' }]), 'INVALID_ARGUMENT');
      expect(message).toContain(`row ${more.length + 1} lists id 7`);
      expect(await rows(t)).toEqual([{ id: 1, code: 'a', label: null }]);
    });

    test('is not taken by a row of an earlier batch', async () => {
      const { db, rows } = await open({ t });
      await upsert(db, t, [...many, { id: 1, code: 'first' }]);
      expect((await rows(t))[0].code).toBe('first');
    });
  });

  test('many rows are matched by a few statements, since each reads the whole table where the key has no index', async () => {
    const t = table('t', { code: text().notNull(), label: text(), size: integer() });
    const { db, statements, query } = await open({ t });
    const listed = (length, label) =>
      range(length, (i) => (i % 2 ? { code: `c${i}`, label } : { code: `c${i}`, size: i }));
    await upsert(db, t, listed(9000, 'old'));
    statements.length = 0;
    expect(await upsert(db, t, listed(9002, 'new'))).toBe(4502);
    expect(statements.filter((statement) => statement.includes('furrow_list'))).toHaveLength(4);
    expect((await query("select count(*) as n from t where label = 'new'")).map(({ n }) => Number(n))).toEqual([4501]);
  });

  test('a promise among the listed values is awaited, and one inside a document is refused', async () => {
    const t = table('t', { code: text().notNull(), secret: text(), settings: kit.json() });
    const { db, rows } = await open({ t });
    for (const secret of ['a', 'b']) await upsert(db, t, [{ code: 'c', secret: Promise.resolve(secret) }]);
    await failure(upsert(db, t, [{ code: 'c', settings: { keys: [Promise.resolve(1)] } }]), 'INVALID_VALUE');
    const hooked = defineFactory(t).beforeCreate((row) => void (row.secret = Promise.resolve('x')));
    expect((await failure(hooked.create(db), 'INVALID_VALUE')).message).toMatch(/t\.secret.*promise/);
    expect(await rows(t)).toEqual([{ code: 'c', secret: 'b', settings: null }]);
  });

  test('force with names forces only those', async () => {
    const { users, posts } = blog(kit);
    const { db, count } = await open({ users, posts });
    const seeders = {
      users: defineSeeder({ factory: defineFactory(users), count: 3 }),
      posts: defineSeeder({ factory: defineFactory(posts), count: 5 }),
    };
    await runSeeders(db, seeders);
    await runSeeders(db, seeders, { only: ['posts'], force: true });
    await fill(db, { users, articles: posts }, { only: ['articles'], force: true, count: 1 });
    expect([await count(users), await count(posts)]).toEqual([3, 11]);
  });
});

onEachDatabase(({ open }) => {
  test.each([
    ['timestamp(0)', () => pg.timestamp({ precision: 0 }), (i) => new Date(i * 2000 + 250)],
    ['numeric(8, 1)', () => pg.numeric({ precision: 8, scale: 1 }), (i) => `${i}.26`],
    ['real', () => pg.real(), (i) => i + 0.1],
    ['char(8)', () => pg.char({ length: 8 }), (i) => `${i} `],
    ['varchar(4)', () => pg.varchar({ length: 4 }), (i) => `${i}      `],
    ['uuid', () => pg.uuid(), (i) => `AAAAAAAA-0000-4000-8000-${String(i).padStart(12, '0')}`],
  ])('a key of %s matches as it is stored', async (_, column, value) => {
    const t = pg.pgTable('t', { code: column() });
    const { db, count } = await open({ t });
    for (const length of [2, 2, 2100, 2100])
      await upsert(
        db,
        t,
        range(length, (i) => ({ code: value(i) })),
      );
    expect(await count(t)).toBe(2100);
  });

  test.each([
    ['inet', pg.inet, ['10.0.0.1/32', '10.0.0.1', '10.0.0.1/24']],
    ['cidr', pg.cidr, ['2001:DB8:0::1', '2001:db8::1/128', '2001:db8::/32']],
    ['macaddr', pg.macaddr, ['08:00:2B:01:02:03', '0800.2b01.0203', '08:00:2b:01:02:04']],
    ['macaddr8', pg.macaddr8, ['08:00:2b:01:02:03', '08-00-2b-ff-fe-01-02-03', '08:00:2b:01:02:04']],
    ['varchar(2)', () => pg.varchar({ length: 2 }), ['ab  ', 'ab', 'a ']],
  ])('two spellings of one %s count as one unique value', async (_, column, values) => {
    const t = pg.pgTable('t', { code: column().notNull().unique() });
    const { db, count } = await open({ t });
    let drawn = 0;
    await defineFactory(t, { code: () => values[drawn++] }).createMany(db, 2);
    expect([drawn, await count(t)]).toEqual([3, 2]);
  });

  test('a long list is not matched by a nested loop, though the statistics say that the table is empty', async () => {
    const t = pg.pgTable('t', { code: pg.text(), label: pg.text() });
    const { db, exec, query } = await open({ t });
    const listed = (label) => range(300, (i) => ({ code: `c${i}`, label }));
    await upsert(db, t, listed('a'));
    await exec('delete from t', 'analyze t');
    await upsert(db, t, listed('a'));
    await exec(
      'create table seen (setting text)',
      `create function look() returns trigger language plpgsql as
        $$ begin insert into seen values (current_setting('enable_nestloop')); return null; end $$`,
      'create trigger look after update on t execute function look()',
    );
    const after = defineSeeder({ when: 'always', run: (context) => context.db.update(t).set({ label: 'c' }) });
    await runSeeders(db, { a: defineSeeder({ table: t, rows: listed('b'), key: ['code'] }), b: after });
    expect(await query('select setting from seen')).toEqual([{ setting: 'off' }, { setting: 'on' }]);
  });
}, 'postgres');
