import { getTableColumns } from 'drizzle-orm';
import { defineFactory, fill, introspect, reset } from 'furrow';
import { expect, test } from 'vitest';
import { failure, isDrizzle1, onEachDatabase } from '../support/databases.js';
import { ID } from '../support/kit.js';

const TYPES = {
  postgres: `smallint; bigint; bigserial; numeric; numeric(5, 2); real; double precision; money; boolean; char(3); varchar; varchar(4); "char"; name; bytea;
    uuid; json; jsonb; xml; date; time; timetz; timestamp(0); timestamptz; interval; interval day; inet; cidr; macaddr; bit(3); varbit(5); point; line;
    lseg; box; path; polygon; circle; tsvector; tsquery; int4range; int8range; numrange; daterange; tsrange; tstzrange; int4multirange; oid;
    text[]; integer[][]; bigint[]; uuid[]; jsonb[]; timestamptz[]; numeric(4, 1)[]; boolean[]; bytea[]; daterange[]; "Mood"; "Mood"[]`,
  sqlite: `integer; bigint; tinyint(1); unsigned big int; real; float; double; numeric; decimal(5, 2); boolean; text; varchar(4); nvarchar(9); clob;
    blob; date; time; datetime; datetime(6); timestamp; json; jsonb; uuid; string; `,
};

onEachDatabase(({ open, dialect, driver }) => {
  test('its tables and columns have the names that drizzle-kit pull gives, and factories take them', async () => {
    const { db, exec } = await open();
    await exec(
      `create table "UserAccount" (id ${ID[dialect]}, "E-Mail" text not null unique, address_line_1 text, is_admin boolean not null default false)`,
      `create table order_items (id ${ID[dialect]}, account_id integer not null references "UserAccount", quantity integer not null check (quantity between 1 and 3))`,
    );
    const { userAccount, orderItems, ...rest } = await introspect(db);
    expect([Object.keys(getTableColumns(userAccount)), rest]).toEqual([['id', 'eMail', 'addressLine1', 'isAdmin'], {}]);
    expect(await defineFactory(orderItems).create(db, { quantity: 2 })).toEqual({ id: 1, accountId: 1, quantity: 2 });
    expect(await db.select().from(userAccount)).toMatchObject([{ isAdmin: false }]);
    expect(defineFactory(orderItems).build().quantity).toBeLessThanOrEqual(3);
  });

  test('a required column of every built-in type is filled, and read back', async () => {
    const { db, exec, rows } = await open();
    if (dialect === 'postgres') await exec(`create type "Mood" as enum ('calm', 'it''s')`);
    // Drizzle 1.0 hands PGlite an array as it is, and a server its text. No one encoding of bytes suits both.
    const types = TYPES[dialect]
      .split(/;\s*/)
      .filter((type) => type !== 'bytea[]' || driver !== 'pglite' || !isDrizzle1);
    await exec(...types.map((type, i) => `create table t${i} (x ${type} not null)`));
    const tables = await introspect(db);
    const failed = [];
    for (const [i, type] of types.entries()) {
      const table = tables[`t${i}`];
      await fill(db, { table }, { count: 9 })
        .then(() => defineFactory(table).create(db))
        .then(() => rows(table).catch(() => db.select().from(table)))
        .catch((error) => failed.push(`${type}: ${error.message}`));
    }
    expect(failed).toEqual([]);
  });

  test('names that clash, or that mean something to JavaScript or Drizzle, are all kept', async () => {
    const { db, exec, query } = await open();
    const columns = [
      'user_id',
      'userId',
      'constructor',
      '__proto__',
      '_',
      'getSQL',
      'enableRLS',
      'a b',
      'x"y',
      '1',
      'имя',
    ];
    const list = columns.map((name) => `"${name.replace('"', '""')}" integer not null`);
    const names = ['a_b', 'aB', 'then', 'constructor', '__proto__', 'a.b'];
    await exec(...names.map((name) => `create table "${name}" (${list})`));
    const { seeders } = await fill(db, await introspect(db), { count: 2 });
    for (const { name, rows } of seeders) expect(Object.entries(rows)).toEqual([[name, 2]]);
    for (const name of names) expect(await query(`select 1 from "${name}"`), name).toHaveLength(2);
  });

  test('tables that point at each other are filled and emptied', async () => {
    const { db, exec, name, count } = await open();
    await exec(
      `create table teams (id ${ID[dialect]}, parent integer references teams)`,
      `create table people (id ${ID[dialect]}, team integer not null references teams)`,
      'alter table teams add column lead integer references people',
    );
    const tables = await introspect(db);
    await fill(db, tables);
    expect((await reset(db, tables, { confirm: name })).deleted).toEqual({ people: 50, teams: 50 });
    expect(await count(tables.teams)).toBe(0);
  });

  test("views and the ledgers of migration tools are left out, but not an application's own migrations", async () => {
    const { db, exec } = await open();
    const ledgers = [
      '_prisma_migrations',
      'schema_migrations',
      'ar_internal_metadata',
      'SequelizeMeta',
      'kysely_migration_lock',
      'shop_migrations',
      ...['schemaversion', 'SchemaVersions', '_yoyo_log', 'migrate_version', 'bun_migration_locks', 'aerich'],
      ...['shop_schema_history', 'play_evolutions', 'migrations_state', '__drizzle_migrations_shop'],
    ];
    await exec(
      ...ledgers.map((name) => `create table "${name}" (version text)`),
      'create table birds (id integer primary key)',
      'create table bird_migrations (bird integer references birds)',
      'create view flock as select * from birds',
      ...(dialect === 'sqlite' ? ['create virtual table search using fts5(body)'] : []),
    );
    expect(Object.keys(await introspect(db)).sort()).toEqual(['birdMigrations', 'birds']);
  });

  test("a renamed ledger is known by its columns, and an application's table with a ledger's name by its keys", async () => {
    const { db, exec } = await open();
    await exec(
      'create table applied (version integer, dirty boolean)',
      'create table steps (id integer, name text, batch integer, migration_time text)',
      'create table drafts (id integer, version integer, dirty boolean)',
      'create table schema_versions (id integer primary key)',
      'create table events (version integer references schema_versions)',
    );
    expect(Object.keys(await introspect(db)).sort()).toEqual(['drafts', 'events', 'schemaVersions']);
  });

  test('a wrong option is refused', async () => {
    const { db } = await open();
    expect(await introspect(db)).toEqual({});
    await failure(introspect(db, { schemas: 'public' }), 'INVALID_ARGUMENT');
    await failure(introspect(db, { schema: ['public'] }), 'INVALID_ARGUMENT');
    expect((await failure(introspect(db, { schemas: ['pubic'] }))).message).toContain('no schema "pubic"');
  });
});

onEachDatabase(({ open }) => {
  test('a column of a type that furrow cannot fill stays null, or is named if it is required', async () => {
    const { db, exec, rows } = await open();
    await exec(
      'create type pair as (a integer, b text)',
      'create table loose (x pair)',
      'create table strict (x pair not null)',
    );
    const { loose, strict } = await introspect(db);
    await fill(db, { loose }, { count: 2 });
    expect(await rows(loose)).toEqual([{ x: null }, { x: null }]);
    expect((await failure(fill(db, { strict }), 'NO_VALUE')).message).toContain('strict.x (pair)');
  });

  test("it reads every schema of the application's, or those that are named, and no partition", async () => {
    const { db, exec } = await open();
    await exec(
      ...['billing', 'auth', 'storage', 'drizzle'].map((name) => `create schema ${name}`),
      'create table auth.users (id uuid primary key, raw_user_meta_data jsonb)',
      'create table storage.objects (id uuid)',
      'create table drizzle.log (id integer)',
      'create table billing.plans (id integer)',
      'create table plans (id integer) partition by list (id)',
      'create table other_plans partition of plans default',
    );
    expect(Object.keys(await introspect(db))).toEqual(['plansInBilling', 'plans']);
    expect(Object.keys(await introspect(db, { schemas: ['auth'] }))).toEqual(['usersInAuth']);
  });
}, 'postgres');
