import { sql } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import { defineFactory, fill } from 'furrow';
import { describe, expect, test } from 'vitest';
import { distinctCount, failure, onEachDatabase } from '../support/databases.js';
import { printedChecks } from '../support/expressions.js';
import { optionalRef, ref } from '../support/kit.js';

const BOTH = [
  'a between 1000 and 1003',
  'a < -5 and b > a + 500',
  'a + b = 100 and a > 0 and b > 0',
  'a % 25 = 0 and a > 100',
  'a not in (1, 2, 3) and a between 1 and 4',
  'price > 0 and price < 0.5',
  'total = a * b',
  "s in ('x', 'y')",
  "s = 'it''s'",
  'length(s) = 40',
  'length(s) between 2 and 3 and s = upper(s)',
  "s like 'INV-%' and length(s) < 9",
  "s like '%@%.%' and s not like '% %'",
  "trim(s) <> '' and s <> t",
  'ends > starts',
  '(x is null) <> (y is null)',
  '(x is not null and y is null and z is null) or (x is null and y is not null and z is null) or (x is null and y is null and z is not null)',
  'coalesce(x, y, z) is not null',
  "status <> 'closed' or x is not null",
  "case status when 'open' then x is null else x > 500 and x is not null end",
  "(status = 'closed') = (y is not null)",
  'not flag or z is not null',
  'flag',
  'x is null or y is null or x < y',
];

const ONLY = {
  postgres: [
    "s ~ '^[A-Z]{2}-\\d{4}$'",
    "s ~* '^#[0-9a-f]{6}$' and t !~ '[[:space:]]'",
    "s ~ '[A-Z]' and s ~ '[0-9]' and char_length(s) >= 12",
    "s similar to '(a|b)[0-9]{3}'",
    "s = any (array['p'::text, 'q'::text])",
    'num_nonnulls(x, y, z) = 1',
    '(x is null)::int + (y is null)::int + (z is null)::int = 2',
    'x is distinct from y',
    'starts > now()',
    "starts <= current_date - interval '18 years'",
    "ends > starts and ends - starts <= interval '2 hours'",
    "starts <= now() and starts > now() - interval '1 hour'",
    'extract(year from starts) = 2001',
    "day = date_trunc('month', day)::date",
    'day > current_date + 30',
    "jsonb_typeof(doc) = 'array' and jsonb_array_length(doc) = 4",
    "doc is json object and doc ? 'kind' and doc->>'version' = '2'",
    'cardinality(list) between 4 and 5',
    "list <@ array['read', 'write']",
    "span > interval '3 days'",
    "span between interval '-90 minutes' and '-80 minutes'",
    "span > interval '40' day and span < interval '1 mon 11 days 00:30'",
    "code in ('ab', 'cd', 'ef') and code not in ('ab', 'cd')",
    "code like 'a!%%' escape '!' and code not ilike '%B%'",
    "code similar to '#_[0-9]{2}' escape '#' and code::char(2) <> '_0'",
    "s like any (array['ab%', 'cd%']) and 5000 < all (array[a, b])",
    "mood in ('sad', 'glad') and mood::text <> 'sad'",
    "mood > 'calm'",
    'amount between -2.5 and -2 and big > 3000000000 and big % 7 = 0',
    'amount in (1, 2.5) and a > 900 * amount',
    'a between symmetric 2000 and 1990 and b not between 0 and 500',
    "starts between '2001-02-03' and '2001-02-03 12:00+02' and ends < 'infinity'",
    "starts at time zone 'UTC' > timezone('utc', now()) and day < date '1990-01-01'",
    "trim(leading 'x' from s) = 'abc' and position('@' in code) = 0",
    "substring(s from 1 for 2) <> 'ab' and s ^@ 'a'",
    "s collate \"C\" < 'a' and s ~ E'^[A-Z]\\\\d$'",
    '(a, b) > (5000, 0) and (x, y) is not null',
    '(a, b) in ((1, 2), (3, 4))',
    `list <@ '{"a b","c,d"}' and list[1] = 'a b'`,
    "'admin' = any (list) or a = 7",
    `doc @> '{"kind": ["a"]}'`,
    "doc ?& array['a', 'b'] and doc #>> '{c,d}' is not null and doc['c']['d'] = '5'",
    'a operator(pg_catalog.>) 500 and pg_catalog.length(s) = 3',
    "case code when 'a' then x > 0 else x is null end and (y > 0) is not unknown",
    "token in ('A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11')",
  ],
  sqlite: [
    "s glob '[A-Z][A-Z]-[0-9]*'",
    "json_valid(s) and json_type(s) = 'array'",
    "json_type(doc) = 'object'",
    '(x is null) + (y is null) + (z is null) = 2',
    'x is not y',
    '`a` == 7',
    'ends - starts between 60 and 3600',
    'a in (0, 1)',
    '[a] = 0x1F and b is 3 and x not null',
    "t not glob '*[a-z]*' and t > 5",
    "s collate nocase = 'ABC' and s <> 'ABC' or t collate rtrim = 'x  '",
    'cast(price as unsigned big int) = 700',
    "s like 'a\\_%' escape '\\'",
    'x is true and y is not false and a > 500 = 1',
  ],
};

/** By the query's form, since Postgres is sent the CHECK as it prints it. */
const wasAsked = (statements) => statements.some((statement) => statement.includes(' where coalesce(('));

onEachDatabase(({ kit, open, dialect }) => {
  const { table, id, text, integer, check } = kit;
  const extra = () =>
    dialect === 'postgres'
      ? {
          day: pg.date().notNull(),
          list: pg.text().array().notNull(),
          span: pg.interval().notNull(),
          code: pg.varchar({ length: 8 }).notNull(),
          mood: pg.pgEnum('Time of day', ['sad', 'calm', 'glad'])().notNull(),
          amount: pg.numeric({ precision: 6, scale: 2 }).notNull(),
          big: pg.bigint({ mode: 'number' }).notNull(),
          token: pg.uuid().notNull(),
        }
      : {};
  const checked = (...conditions) =>
    table(
      'things',
      {
        id: id(),
        ...Object.fromEntries(['a', 'b', 'total'].map((name) => [name, integer().notNull()])),
        ...Object.fromEntries(['x', 'y', 'z'].map((name) => [name, integer()])),
        s: text().notNull(),
        t: text().notNull(),
        price: kit.real().notNull(),
        flag: kit.boolean().notNull(),
        status: text({ enum: ['open', 'closed'] })
          .notNull()
          .default('open'),
        starts: kit.timestamp().notNull(),
        ends: kit.timestamp().notNull(),
        doc: kit.json().notNull(),
        ...extra(),
      },
      () => conditions.map((condition, i) => check(`rule_${i}`, sql.raw(condition))),
    );

  describe('a CHECK that furrow understands, as declared and as Postgres prints it', () => {
    test.each([...BOTH, ...ONLY[dialect]])('%s', async (condition) => {
      const things = checked(condition);
      const { db, count, statements, query } = await open({ things });
      const printed = dialect === 'postgres' ? await printedChecks(query, 'things') : [];
      for (const form of [things, ...printed.map((text) => checked(text))]) {
        await db.insert(form).values(defineFactory(form).buildMany(20));
        await defineFactory(form).createMany(db, 20);
        await defineFactory(form).rich().load(db, 20);
      }
      expect(await count(things)).toBe(dialect === 'postgres' ? 180 : 60);
      expect(wasAsked(statements)).toBe(false);
    });

    test('holds together with the others, and keeps enums varied', async () => {
      const things = checked(
        'a > 10',
        'a < 14',
        'b > a',
        'b < 15',
        "(status = 'closed') = (x is not null)",
        'x is null or y is null',
      );
      const { db, rows } = await open({ things });
      await fill(db, { things }, { count: 100 });
      const closed = (await rows(things)).filter((row) => row.status === 'closed');
      expect(closed.length).toBeGreaterThan(10);
      expect(closed.length).toBeLessThan(75);
    });

    test("is met around the user's own values, which are never changed", async () => {
      const things = checked("status <> 'closed' or x is not null", 'b > a');
      const { db } = await open({ things });
      const row = await defineFactory(things, { status: 'closed', b: -1000, s: ({ row }) => `${row.a}` }).create(db);
      expect(row).toMatchObject({ status: 'closed', b: -1000, x: expect.any(Number), s: `${row.a}` });
      expect(
        (await failure(defineFactory(things).create(db, { a: 2, b: 1 }), 'CONSTRAINT_VIOLATION')).message,
      ).toContain('rule_1');
    });

    test('reads the columns and values of a Drizzle expression', async () => {
      const items = table('items', { unitPrice: integer('unit_price').notNull() }, (t) => [
        check('dear', sql`${t.unitPrice} > ${100_000}`),
      ]);
      const { db } = await open({ items });
      expect((await defineFactory(items).create(db)).unitPrice).toBeGreaterThan(100_000);
    });

    test('can ask for exactly one owner, and for an ordered pair of parents', async () => {
      const [users, teams] = ['users', 'teams'].map((name) => table(name, { id: id() }));
      const files = table(
        'files',
        { userId: optionalRef(kit, () => users), teamId: optionalRef(kit, () => teams) },
        (t) => [check('one_owner', sql`(${t.userId} is null) <> (${t.teamId} is null)`)],
      );
      const pairs = table('pairs', { low: ref(kit, () => users), high: ref(kit, () => users) }, (t) => [
        check('ordered', sql`${t.low} < ${t.high}`),
        kit.unique().on(t.low, t.high),
      ]);
      const schema = { users, teams, files, pairs };
      const [filled, made] = [await open(schema), await open(schema)];
      await fill(filled.db, schema, { count: 50, counts: { users: 8 } });
      expect(await filled.count(pairs)).toBe(28);
      expect(distinctCount((await filled.rows(files)).map((file) => file.userId === null))).toBe(2);
      expect(await defineFactory(files).createMany(made.db, 5)).toHaveLength(5);
      expect(await defineFactory(pairs).createMany(made.db, 20)).toHaveLength(20);
    });

    test('on a key to its own table still gives a forest', async () => {
      const nodes = table(
        'nodes',
        { id: id(), parentId: optionalRef(kit, () => nodes), level: integer().notNull() },
        (t) => [
          check('root', sql`(${t.parentId} is null) = (${t.level} = 0)`),
          check('other', sql`${t.parentId} <> ${t.id}`),
        ],
      );
      const [filled, made] = [await open({ nodes }), await open({ nodes })];
      await fill(filled.db, { nodes });
      expect(await filled.count(nodes)).toBe(50);
      await defineFactory(nodes).create(made.db, { level: 1 });
      const [child, root] = (await made.rows(nodes)).sort((a, b) => b.level - a.level);
      expect([child.parentId, root.parentId, await made.count(nodes)]).toEqual([root.id, null, 2]);
    });

    test('can limit a table to one row', async () => {
      const settings = table('settings', { id: id() }, (t) => [check('single', sql`${t.id} = 1`)]);
      const { db, rows } = await open({ settings });
      await fill(db, { settings });
      expect(await rows(settings)).toEqual([{ id: 1 }]);
    });
  });

  describe('any other CHECK', () => {
    const opaque = {
      postgres: ["md5(s) < '4'", 'sqrt(a) > 9', "s ~ '^[0-9]+$' and s::bigint % 2 = 0 and ascii(t) > 96"],
      sqlite: ['unicode(s) between 48 and 57', "hex(a) like '%5'", "typeof(x) = 'integer'"],
    };

    test.each(opaque[dialect])('is judged by the database: %s', async (condition) => {
      const things = checked(condition);
      const { db, count, statements } = await open({ things });
      await fill(db, { things }, { count: 30 });
      await defineFactory(things).create(db);
      expect(await count(things)).toBe(31);
      expect(wasAsked(statements)).toBe(true);
    });

    test.each(['a > 5 and a < 3', dialect === 'postgres' ? "md5(s) = 'none'" : "hex(s) = 'none'"])(
      'that no row passes is named, with the line to add: %s',
      async (condition) => {
        const schema = { first: table('first', { id: id() }), things: checked(condition) };
        const { db, count } = await open(schema);
        const { message } = await failure(fill(db, schema), 'CHECK_UNSATISFIED');
        expect(message).toMatch(/"things".*"rule_0".*defineFactory\(things, \{ [as]: /);
        expect(await count(schema.first)).toBe(0);
      },
    );
  });
});
