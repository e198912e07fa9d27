import * as pg from 'drizzle-orm/pg-core';
import { defineFactory, fill } from 'furrow';
import { expect, test } from 'vitest';
import { failure, onEachDatabase } from '../../support/databases.js';

onEachDatabase(({ kit: { table, id, text, integer, customType, timestamp }, open }) => {
  const typed = (type) => customType({ dataType: () => type })();

  test("a domain's CHECK, NOT NULL and size hold, through another domain and in an array", async () => {
    const { db, exec, rows, client } = await open();
    await exec(
      'create domain grade as smallint not null check (value between 1 and 6)',
      'create domain pass as grade check (value <= 2)',
      "create domain sku as varchar(7) check (value ~ '^[A-Z]{3}-\\d{3}$')",
      'create table exams (best pass, sku sku not null, grades grade[] not null)',
    );
    // PGlite learns its array types when it starts.
    await client.refreshArrayTypes?.();
    const exams = table('exams', { best: typed('pass'), sku: text(), grades: integer().array() });
    await fill(db, { exams });
    expect(new Set((await rows(exams)).map(({ best }) => best))).toEqual(new Set([1, 2]));
  });

  test("an enum gives its values to a text column, and limits a declared enum's", async () => {
    const { db, exec, rows, client } = await open();
    await exec(
      "create type mood as enum ('calm', 'glad')",
      'create table days (a mood not null, b mood not null, c mood[] not null)',
    );
    await client.refreshArrayTypes?.();
    const days = table('days', { a: text(), b: pg.pgEnum('mood', ['calm', 'cross'])(), c: text().array() });
    await fill(db, { days });
    const stored = await rows(days);
    expect([new Set(stored.map(({ a }) => a)).size, new Set(stored.map(({ b }) => b)).size]).toEqual([2, 1]);
  });

  test("a CHECK that calls a function is met with the literals of that function's text", async () => {
    const { db, exec, count } = await open();
    await exec(
      "create function known(text) returns boolean language sql immutable as $$ select $1 in ('sites:read', 'sites:write') $$",
      'create function all_known(text[]) returns boolean language sql immutable return cardinality($1) > 0 and known($1[1])',
      'create table grants (scope text not null check (known(scope)), scopes text[] not null check (all_known(scopes)))',
    );
    const grants = table('grants', { scope: text(), scopes: text().array() });
    await fill(db, { grants }, { count: 10 });
    expect(await count(grants)).toBe(10);
  });

  test('a narrower type than the declared one is kept to', async () => {
    const { db, exec, count } = await open();
    await exec(
      'create table parts (description varchar(5) not null, price numeric(3, 2) not null, views smallint not null, owner uuid not null)',
    );
    const parts = table('parts', { description: text(), price: pg.numeric(), views: integer(), owner: text() });
    await fill(db, { parts });
    expect(await count(parts)).toBe(50);
  });

  test('rows avoid each other under an exclusion constraint, and a given overlap is refused', async () => {
    const { db, exec, count } = await open();
    await exec(
      'create table slots (starts_at timestamptz not null, ends_at timestamptz not null, exclude using gist (tstzrange(starts_at, ends_at) with &&))',
    );
    const slots = table('slots', { startsAt: pg.timestamp('starts_at'), endsAt: pg.timestamp('ends_at') });
    await fill(db, { slots }, { count: 10 });
    const [{ startsAt, endsAt }] = await defineFactory(slots).createMany(db, 3);
    await failure(defineFactory(slots).create(db, { startsAt, endsAt }), 'CONSTRAINT_VIOLATION');
    expect(await count(slots)).toBe(13);
  });

  test.each([
    [
      'range (at)',
      ["for values from ('2001-03-01') to ('2001-04-01')", "for values from ('2001-06-01') to ('2001-07-01')"],
    ],
    ['list (zone)', ["for values in ('eu', 'uk')", "for values in ('us')"]],
    ['hash (zone)', ['for values with (modulus 2, remainder 0)', 'for values with (modulus 2, remainder 1)']],
    ['range (id, at)', ['for values from (0, minvalue) to (900, maxvalue)', 'default']],
  ])('rows land in the partitions of a table split by %s', async (key, bounds) => {
    const { db, exec, count } = await open();
    await exec(
      `create table hits (id serial, at timestamptz not null default now(), zone text not null) partition by ${key}`,
      ...bounds.map((bound, i) => `create table hits_${i} partition of hits ${bound}`),
    );
    const hits = table('hits', { id: id(), at: timestamp().defaultNow(), zone: text() });
    await fill(db, { hits });
    await defineFactory(hits).create(db);
    expect(await count(hits)).toBe(51);
  });

  test('a key may lead to a partitioned table, whose partitions have their own', async () => {
    const { db, exec, count } = await open();
    await exec(
      'create table logs (zone text, level integer, n integer, primary key (zone, level, n)) partition by list (zone)',
      "create table logs_eu partition of logs for values in ('eu') partition by list (level)",
      'create table logs_eu_7 partition of logs_eu for values in (7)',
      'create table flags (zone text not null, level integer not null, n integer not null, foreign key (zone, level, n) references logs)',
    );
    const flags = table('flags', { zone: text(), level: integer(), n: integer() });
    await fill(db, { flags });
    expect(await count(flags)).toBe(50);
  });

  test('a partitioned table that has no partition says so', async () => {
    const { db, exec } = await open();
    await exec('create table hits (n integer not null) partition by range (n)');
    expect((await failure(defineFactory(table('hits', { n: integer() })).create(db))).message).toMatch(/partition/);
  });
}, 'postgres');
