// Each table is made by SQL, and its Drizzle declaration leaves the rule out.
import * as pg from 'drizzle-orm/pg-core';
import { defineFactory, fill } from 'furrow';
import { expect, test } from 'vitest';
import { distinctCount, failure, onEachDatabase } from '../../support/databases.js';
import { ID } from '../../support/kit.js';

onEachDatabase(({ kit, open, dialect }) => {
  const { table, id, text, integer } = kit;

  test('a unique generated column that the schema lacks keeps rows apart', async () => {
    const { db, exec, rows } = await open();
    await exec('create table words (word text not null, folded text generated always as (lower(word)) stored unique)');
    const words = table('words', { word: text().notNull() });
    const factory = defineFactory(words, { word: ({ faker }) => faker.helpers.arrayElement([...'aAbBcCdDeEfF']) });
    await factory.createMany(db, 3);
    for (let i = 0; i < 3; i++) await factory.create(db);
    expect((await rows(words)).map(({ word }) => word.toLowerCase()).sort()).toEqual([...'abcdef']);
  });

  test.runIf(dialect === 'postgres').each([
    ['time', pg.time, ['9:00', '09:00', '09:00:00.0', '8:30:00', '08:30']],
    [
      'uuid',
      pg.uuid,
      [
        '1'.repeat(32),
        '{11111111-1111-1111-1111-111111111111}',
        '11111111-1111-1111-1111-111111111111',
        '2'.repeat(32),
      ],
    ],
  ])('the spellings of one %s are one value', async (type, builder, spellings) => {
    const { db, exec } = await open();
    await exec(`create table slots (v ${type} unique)`);
    const factory = defineFactory(table('slots', { v: builder() }), {
      v: ({ faker }) => faker.helpers.arrayElement(spellings),
    });
    await failure(factory.createMany(db, 3), 'UNIQUE_EXHAUSTED');
    expect(await factory.createMany(db, 2)).toHaveLength(2);
  });

  test('a CHECK is met, on one column and across two', async () => {
    const { db, exec, count } = await open();
    await exec(`create table shifts (id ${ID[dialect]}, code text not null check (code in ('am', 'pm')),
      low integer not null, high integer not null, check (low between 7000 and 7100 and high = low + 3))`);
    const shifts = table('shifts', { id: id(), code: text().notNull(), low: integer().notNull(), high: integer() });
    await fill(db, { shifts });
    expect(await defineFactory(shifts).create(db, { low: 7001 })).toMatchObject({ high: 7004 });
    expect(await count(shifts)).toBe(51);
  });

  test("a CHECK that the factory's own value breaks is named", async () => {
    const { db, exec } = await open();
    await exec('create table bids (amount integer not null constraint positive_bid check (amount > 0))');
    const bids = defineFactory(table('bids', { amount: integer().notNull() }));
    expect((await failure(bids.create(db, { amount: -1 }))).message).toContain('positive_bid');
  });

  test('a CHECK that also reads a column which the schema lacks is met', async () => {
    const { db, exec, count } = await open();
    await exec('create table lots (size integer not null, least integer not null default 90000, check (size > least))');
    const lots = table('lots', { size: integer().notNull() });
    await fill(db, { lots });
    expect(await count(lots)).toBe(50);
  });

  test('a NOT NULL column gets a value', async () => {
    const { db, exec } = await open();
    await exec('create table notes (body text not null, deleted_at text not null)');
    const notes = table('notes', { body: text(), deletedAt: text('deleted_at') });
    expect(await defineFactory(notes).create(db)).toEqual({ body: expect.any(String), deletedAt: expect.any(String) });
  });

  test('a unique index holds, on columns, on an expression and under a condition', async () => {
    const { db, exec, count } = await open();
    await exec(
      'create table rooms (floor integer not null check (floor between 1 and 8), door integer not null check (door between 1 and 8), country text not null, status text not null)',
      'create unique index one_door on rooms (floor, door)',
      'create unique index one_country on rooms (lower(country))',
      "create unique index one_active on rooms (floor) where status = 'active'",
    );
    const rooms = table('rooms', { floor: integer(), door: integer(), country: text(), status: text() });
    await fill(db, { rooms }, { count: 40 });
    await defineFactory(rooms).createMany(db, 10);
    expect(await count(rooms)).toBe(50);
  });

  test('a unique index that ignores case holds within a call, and against stored rows', async () => {
    const { db, exec, rows } = await open();
    if (dialect === 'postgres')
      await exec("create collation nocase (provider = icu, locale = '@colStrength=secondary', deterministic = false)");
    await exec(
      "create table tags (name text not null check (name in ('a', 'A', 'b', 'B', 'c', 'C', 'd', 'D', 'e', 'E')))",
      'create unique index one_name on tags (name collate nocase)',
      "insert into tags values ('A'), ('b')",
    );
    const tags = table('tags', { name: text().notNull() });
    await defineFactory(tags).createMany(db, 3);
    expect(distinctCount((await rows(tags)).map(({ name }) => name.toLowerCase()))).toBe(5);
    await failure(defineFactory(tags).create(db), 'UNIQUE_EXHAUSTED');
  });

  test('a key to a table that the schema lacks gets a parent there, and that its own', async () => {
    const { db, exec, query } = await open();
    await exec(
      'create table regions (code text primary key, name text not null)',
      'create table stores (region text not null references regions, n integer not null, primary key (region, n))',
      'create table tills (region text not null, store integer not null, foreign key (region, store) references stores)',
    );
    const tills = table('tills', { region: text().notNull(), store: integer().notNull() });
    const till = await defineFactory(tills).create(db);
    expect(await query('select region, n as store from stores')).toEqual([till]);
    await exec('delete from tills');
    await fill(db, { tills });
    expect(await query('select region from tills')).toHaveLength(50);
  });

  test('a one-to-one key that a second key ties to its tenant reaches the parents of every tenant', async () => {
    const { db, exec, count } = await open();
    await exec(
      `create table organizations (id ${ID[dialect]})`,
      `create table invoices (id ${ID[dialect]}, org integer not null references organizations, unique (id, org))`,
      `create table scans (invoice integer not null unique references invoices, org integer not null references organizations,
        foreign key (invoice, org) references invoices (id, org))`,
    );
    const scans = table('scans', { invoice: integer(), org: integer() });
    await fill(db, { scans });
    expect(await count(scans)).toBe(50);
  });

  test('parents that share a column are written after the row that it points at', async () => {
    const { db, exec, count } = await open();
    await exec(
      `create table partners (id ${ID[dialect]})`,
      `create table clients (id ${ID[dialect]}, partner integer not null references partners, unique (id, partner))`,
      `create table deals (id ${ID[dialect]}, client integer not null references clients, unique (id, client))`,
      `create table links (partner integer not null, client integer not null, deal integer not null,
        foreign key (client, partner) references clients (id, partner), foreign key (deal, client) references deals (id, client))`,
    );
    const links = table('links', { partner: integer(), client: integer(), deal: integer() });
    await defineFactory(links).createMany(db, 2);
    await fill(db, { links }, { force: true, count: 9 });
    expect(await count(links)).toBe(11);
  });

  test('a generated column is left to the database, and comes back', async () => {
    const { db, exec } = await open();
    await exec(
      'create table boxes (side integer not null check (side < 99), area integer not null generated always as (side * side) stored)',
    );
    const boxes = table('boxes', { side: integer().notNull(), area: integer().notNull() });
    await fill(db, { boxes });
    expect(await defineFactory(boxes).create(db, { side: 4 })).toEqual({ side: 4, area: 16 });
  });

  test('a key that the database numbers stays ahead of the rows', async () => {
    const { db, exec, rows } = await open();
    const key = dialect === 'postgres' ? 'integer primary key generated always as identity' : ID.sqlite;
    await exec(`create table carts (id ${key})`, 'create table items (cart integer not null references carts)');
    const carts = table('carts', { id: integer().primaryKey() });
    await fill(db, { carts, items: table('items', { cart: integer() }) }, { count: 5 });
    await defineFactory(carts).create(db);
    await exec('insert into carts default values');
    expect((await rows(carts)).map((cart) => cart.id)).toEqual([1, 2, 3, 4, 5, 6, 7]);
  });
});

onEachDatabase(({ kit: { table, id, integer, text }, open }) => {
  test('an integer key WITHOUT ROWID is given its values', async () => {
    const { db, exec, count } = await open();
    await exec(
      'create table codes (id integer primary key) without rowid',
      'create table uses (code integer not null references codes)',
    );
    const [codes, uses] = [table('codes', { id: id() }), table('uses', { code: integer() })];
    await fill(db, { codes, uses });
    await defineFactory(uses).createMany(db, 3);
    expect([await count(codes), await count(uses)]).toEqual([51, 53]);
  });

  test('names are matched without their case, however they are quoted', async () => {
    const { db, exec, rows } = await open();
    await exec('create table [Moods] (`Kind` text not null /* check (0) */ check ("moods".KIND = \'a, (b)\')) strict');
    const moods = table('moods', { kind: text() });
    await fill(db, { moods }, { count: 1 });
    expect(await rows(moods)).toEqual([{ kind: 'a, (b)' }]);
  });
}, 'sqlite');
