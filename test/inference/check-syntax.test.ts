import { sql } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import * as sqlite from 'drizzle-orm/sqlite-core';
import fc from 'fast-check';
import { defineFactory, fill } from 'furrow';
import { describe, expect, test } from 'vitest';
import { compile } from '../../src/inference/checks/compiler.js';
import { columnsOf } from '../../src/inference/checks/expression.js';
import { parseSyntax } from '../../src/inference/checks/syntax.js';
import { constraintsOf, defaultValue } from '../../src/inference/constraints.js';
import { toSqlValue, UNKNOWN } from '../../src/inference/sql-value.js';
import { plainRegistry } from '../../src/schema/registry.js';
import { connect, emptyDatabase, onEachDatabase } from '../support/databases.js';
import { valueOn } from '../support/expressions.js';

onEachDatabase(({ kit, open }) => {
  const things = () =>
    plainRegistry.table(kit.table('things', { a: kit.integer(), b: kit.integer(), s: kit.text(), f: kit.boolean() }));
  const ROW = { a: 1, b: 2, s: 'x', f: true };

  describe('an expression that furrow cannot read', () => {
    test.each([
      'b >',
      'b > 0)',
      '(b > 0',
      "b > 'x",
      'case when b',
      'b in (select 1)',
      'mine.length(b) > 0',
      'b & 1 = 0',
    ])('is left to the database, with its columns: %s', (text) => {
      const condition = compile(things(), text);
      expect([valueOn(ROW, condition), columnsOf(condition).map(({ property: key }) => key)]).toEqual([UNKNOWN, ['b']]);
    });

    test('hides only what is in its own parentheses', () => {
      const condition = compile(things(), "a > 5 and json_value(s, '$.a' returning int) > 0");
      expect([valueOn(ROW, condition), valueOn({ ...ROW, a: 6 }, condition)]).toEqual([0, UNKNOWN]);
    });

    const nested = (before, after, times) => `${before.repeat(times)}a > 0${after.repeat(times)}`;
    test.each([
      ['parentheses', nested('(', ')', 20_000)],
      ['unclosed parentheses', nested('(', '', 2000)],
      ['negations', nested('not ', '', 20_000)],
      ['sums', nested('', ' + 1', 20_000)],
      ['cases', nested('case when ', ' then f end', 40)],
      ['branches', `case ${'when a = 0 then f '.repeat(20_000)} end`],
      ['ranges', nested('(', ') between f and f', 60)],
      ['equivalences', nested('(', ') = f', 60)],
    ])('may have endless %s', (_, text) => {
      const condition = compile(things(), text);
      expect(valueOn(ROW, condition)).toBe(UNKNOWN);
      expect(columnsOf(condition).map(({ property: key }) => key)).toContain('a');
    });

    test('never makes it throw', () => {
      const words =
        `a s f 1 'x' '{1' null ( ( ) ) [ ] , . :: : - = < || ~ -> #> and or not is in between like escape any array row
        case when then end cast as int collate nocase trim from date date_trunc coalesce iif interval`.split(/\s+/);
      const table = things();
      fc.assert(
        fc.property(fc.array(fc.constantFrom(...words), { maxLength: 8 }), (parts) => {
          expect(valueOn(ROW, compile(table, parts.join(' ')))).not.toBeUndefined();
        }),
        { seed: 1, numRuns: 5000 },
      );
    });
  });

  test('a long list of alternatives is understood', async () => {
    const condition = Array.from({ length: 900 }, (_, i) => `a = ${1000 + i}`).join(' or ');
    const codes = kit.table('codes', { a: kit.integer().notNull() }, () => [kit.check('listed', sql.raw(condition))]);
    const { db, count } = await open({ codes });
    await db.insert(codes).values(defineFactory(codes).buildMany(5));
    expect(await count(codes)).toBe(5);
  });
});

test('the literals of a text are found even where it cannot be parsed', () => {
  expect(parseSyntax(`f("x1", 'it''s' /* 3 */ 2.5`).literals).toEqual(["it's", '2.5']);
});

onEachDatabase(({ open }) => {
  test('a definition, a partition bound and an index are read as the registry prints them', async () => {
    const { exec, query } = await open();
    await exec(
      'create table events (kind varchar(5), day date) partition by range (day)',
      "create table recent partition of events for values from ('2020-01-01') to (maxvalue)",
      "alter table recent add check (kind <> 'x') no inherit not valid",
      `create unique index kinds on recent (lower(kind)) where kind in ('A', 'B')`,
    );
    const [printed] = await query(`select
      (select pg_get_constraintdef(oid) from pg_constraint where conrelid = 'recent'::regclass) as definition,
      pg_get_partition_constraintdef('recent'::regclass) as bound, pg_get_indexdef(indexrelid, 1, true) as part,
      pg_get_expr(indpred, indrelid) as predicate from pg_index where indexrelid = 'kinds'::regclass`);
    const table = plainRegistry.table(pg.pgTable('recent', { kind: pg.varchar({ length: 5 }), day: pg.date() }));
    const valuesOn = (row) => Object.values(printed).map((text) => valueOn(row, compile(table, text)));
    expect(valuesOn({ kind: 'A', day: '2020-01-01' })).toEqual([1, 1, 'a', 1]);
    expect(valuesOn({ kind: 'x', day: '2019-12-31' })).toEqual([0, 0, 'x', 0]);
  });

  test('a default as the registry prints it has the value that is stored', async () => {
    const mood = pg.pgEnum('time_of_day', ['dawn', 'dusk']);
    const columns = () => ({
      count: pg.integer().default(-1),
      price: pg.numeric({ precision: 5, scale: 2 }).default('-0.5'),
      code: pg.varchar({ length: 5 }).default("it's"),
      mood: mood().default('dusk'),
      tags: pg
        .text()
        .array()
        .default(sql`'{007,"a, b",NULL}'`),
      days: pg
        .date()
        .array()
        .default(sql`'{2020-01-01}'`),
      doc: pg.jsonb().default({ a: [1] }),
      span: pg.interval().default('-90 minutes'),
      day: pg.timestamp({ withTimezone: true }).default(sql`'2020-01-01 05:00+02'`),
    });
    const declared = pg.pgTable('things', columns());
    const { exec, query, rows } = await open({ declared });
    await exec('insert into things default values');
    const [stored] = await rows(declared);
    const printed = await query('select pg_get_expr(adbin, adrelid) as text from pg_attrdef order by adnum');
    const live = Object.entries(columns()).map(([key, column], i) => [key, column.default(sql.raw(printed[i].text))]);
    for (const column of plainRegistry.table(pg.pgTable('things', Object.fromEntries(live))).columns)
      expect(defaultValue(column, Date.now), column.property).toEqual(toSqlValue(column, stored[column.property]));
    expect(toSqlValue(plainRegistry.table(declared).columnsByProperty.get('span'), stored.span)).toBe(-90 * 60_000);
  });

  test("an index's operator class and order do not hide its expression", () => {
    const part = sql.raw('lower(name::text) COLLATE "C" pg_catalog.text_pattern_ops DESC NULLS LAST');
    const tags = pg.pgTable('tags', { name: pg.text() }, () => [pg.uniqueIndex('names').on(part)]);
    expect(valueOn({ name: 'Ab' }, constraintsOf(plainRegistry.table(tags)).keys[0].parts[0])).toBe('ab');
  });
}, 'postgres');

onEachDatabase(({ open }) => {
  test.each([
    ['nocase', ['a', 'A', 'é', 'É', 'a '], 4],
    ['rtrim', ['a', 'a ', 'a  ', ' a', 'A'], 3],
    ['binary', ['a', 'A', 'a '], 3],
  ])('a unique index collated as %s holds as many values as SQLite tells apart', async (collation, values, room) => {
    const part = `"name" COLLATE ${collation} desc`;
    const columns = () => ({ name: sqlite.text({ enum: values }).notNull() });
    const tags = sqlite.sqliteTable('tags', columns(), () => [sqlite.uniqueIndex('names').on(sql.raw(part))]);
    const { db, exec, count } = await open({ tags: sqlite.sqliteTable('tags', columns()) });
    await exec(`create unique index names on tags (${part})`);
    await fill(db, { tags });
    expect(await count(tags)).toBe(room);
  });
}, 'sqlite');

test('a name in double quotes that no column has is a text to SQLite', async () => {
  const condition = 'status in ("draft", "a%") and "a" > 500';
  const posts = sqlite.sqliteTable('posts', { status: sqlite.text().notNull(), a: sqlite.integer().notNull() }, () => [
    sqlite.check('known', sql.raw(condition)),
  ]);
  // The drivers refuse to create such a table, though they open one that another program made.
  const { url } = await emptyDatabase('sqlite');
  const { client, exec } = await connect('better-sqlite3', url);
  client.unsafeMode(true);
  await exec(
    'create table posts (status text, a integer)',
    'pragma writable_schema = on',
    `update sqlite_master set sql = 'create table posts (status text, a integer, check (${condition}))'`,
  );
  const { db, rows } = await connect('better-sqlite3', url);
  await expect(db.insert(posts).values({ status: 'other', a: 501 })).rejects.toThrow();
  await db.insert(posts).values(defineFactory(posts).buildMany(20));
  expect(new Set((await rows(posts)).map(({ status }) => status))).toEqual(new Set(['draft', 'a%']));
});
