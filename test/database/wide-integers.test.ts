import * as pg from 'drizzle-orm/pg-core';
import * as sqlite from 'drizzle-orm/sqlite-core';
import { defineFactory, defineSeeder, fill, introspect, runSeeders } from 'furrow';
import { describe, expect, test } from 'vitest';
import { onEachDatabase } from '../support/databases.js';
import { expectError, serve } from '../server/client.js';

/** As numbers, the two would be one. */
const [FIRST, SECOND] = [1152921504606846977n, 1152921504606846978n];
const LOWEST = -(2n ** 63n);

onEachDatabase(({ open, dialect, kit }) => {
  const isPostgres = dialect === 'postgres';
  const WIDE_ID = isPostgres ? 'bigserial primary key' : 'integer primary key';
  const digitsOf = async ({ query }, column, table) =>
    (await query(`select cast(${column} as text) as digits from ${table} order by ${column}`)).map(
      ({ digits }) => digits,
    );

  async function withGuilds() {
    const database = await open();
    await database.exec(
      `create table guilds (id ${WIDE_ID}, name text not null, score bigint)`,
      `create table polls (id ${WIDE_ID}, guild_id bigint not null references guilds)`,
      `insert into guilds values (7, 'small', 9007199254740991), (${FIRST}, 'first', ${LOWEST}), (${SECOND}, 'second', null)`,
      ...(isPostgres ? [`select setval('guilds_id_seq', ${SECOND})`] : []),
    );
    return database;
  }

  describe('an introspected table', () => {
    test('gives its stored rows as parents, each with its own id', async () => {
      const database = await withGuilds();
      await fill(database.db, await introspect(database.db));
      expect([...new Set(await digitsOf(database, 'guild_id', 'polls'))]).toEqual(['7', `${FIRST}`, `${SECOND}`]);
    });

    test('numbers new rows after a long id, and gives a number wherever one is exact', async () => {
      const { db } = await withGuilds();
      const { guilds, polls } = await introspect(db);
      expect(await defineFactory(polls).create(db)).toEqual({ id: 1, guildId: SECOND + 1n });
      const made = await defineFactory(guilds, { score: FIRST }).has(defineFactory(polls), 1).createMany(db, 2);
      expect(made).toMatchObject([SECOND + 2n, SECOND + 3n].map((id) => ({ id, score: FIRST })));
      expect(await defineFactory(guilds).create(db, { id: 8, score: 2 ** 53 - 1 })).toMatchObject({
        id: 8,
        score: 2 ** 53 - 1,
      });
    });

    test('is loaded with children, whose keys are its long ids', async () => {
      const database = await withGuilds();
      const { guilds, polls } = await introspect(database.db);
      await defineFactory(guilds).has(defineFactory(polls), 1).load(database.db, 150);
      expect(await digitsOf(database, 'guild_id', 'polls')).toEqual(
        (await digitsOf(database, 'id', 'guilds')).slice(3),
      );
    });

    test('has only the row that a long key names updated', async () => {
      const { db, query } = await withGuilds();
      const { guilds } = await introspect(db);
      await runSeeders(db, {
        guilds: defineSeeder({ table: guilds, rows: [{ id: SECOND, name: 'new' }], key: ['id'] }),
      });
      expect((await query('select name from guilds order by id')).map(({ name }) => name)).toEqual([
        'small',
        'first',
        'new',
      ]);
    });

    test('passes a long id that a default draws on to its children', async () => {
      const database = await open();
      await database.exec(
        `create table hosts (id bigint not null primary key default (${isPostgres ? '(random() * 1e18)::bigint | 1' : 'random()'}))`,
        'create table disks (host_id bigint not null references hosts)',
      );
      await fill(database.db, await introspect(database.db), { count: 20 });
      expect(await database.query('select 1 as one from disks join hosts on id = host_id')).toHaveLength(20);
    });

    test('keeps the digits of a key that is a decimal', async () => {
      const database = await open();
      await database.exec(
        'create table hosts (id numeric(20) primary key)',
        'create table disks (host_id numeric(20) not null references hosts)',
        `insert into hosts values (${FIRST})`,
      );
      await fill(database.db, await introspect(database.db), { count: 1 });
      expect(await digitsOf(database, 'host_id', 'disks')).toEqual([`${FIRST}`]);
    });

    test.runIf(isPostgres)("keeps them in an array, and in Drizzle's own queries", async () => {
      const { db, exec } = await open();
      await exec('create table lists (id bigint generated always as identity primary key, one bigint, many bigint[])');
      const { lists } = await introspect(db);
      const row = { id: 1, one: FIRST, many: [3, SECOND] };
      expect(await defineFactory(lists).create(db, { one: row.one, many: row.many })).toEqual(row);
      expect(await db.select().from(lists)).toEqual([row]);
    });
  });

  function declared() {
    const wide = (name) => (isPostgres ? pg.bigint(name, { mode: 'number' }) : sqlite.integer(name));
    const id = () => (isPostgres ? pg.bigserial('id', { mode: 'number' }) : wide('id')).primaryKey();
    const guilds = kit.table('guilds', {
      id: id(),
      name: (isPostgres ? pg : sqlite).text('name').notNull(),
      score: wide('score'),
    });
    const polls = kit.table('polls', {
      id: id(),
      guildId: wide('guild_id')
        .notNull()
        .references(() => guilds.id),
    });
    return { guilds, polls };
  }

  describe.each([
    ['introspected', introspect],
    ['declared', declared],
  ])('the server, with %s tables,', (_, schemaOf) => {
    async function served() {
      const database = await withGuilds();
      return { database, api: await serve({ db: database.db, schema: await schemaOf(database.db), write: true }) };
    }

    test('gives a long integer as a string, and finds a row by it', async () => {
      const { api } = await served();
      expect((await api.get('/guilds')).data).toEqual([
        { id: 7, name: 'small', score: 9007199254740991 },
        { id: `${FIRST}`, name: 'first', score: `${LOWEST}` },
        { id: `${SECOND}`, name: 'second', score: null },
      ]);
      expect((await api.get(`/guilds/${SECOND}`)).data.name).toBe('second');
      expect(await api.column(`/guilds?score=${LOWEST}`, 'name')).toEqual(['first']);
      expectError(await api.get(`/guilds/${SECOND + 1n}`), 404, 'NOT_FOUND');
      expect((await api.get(`/guilds/${2n ** 63n}`)).error.message).toMatch(/outside the range/);
    });

    test('takes one as a string or a number, and writes only the row that it names', async () => {
      const { api, database } = await served();
      expect((await api.post('/polls', { guildId: `${FIRST}` })).data).toEqual({ id: 1, guildId: `${FIRST}` });
      expect((await api.post('/polls', `{ "guildId": ${FIRST} }`)).data.guildId).toBe(`${FIRST}`);
      expect((await api.get('/polls/1?include=guild')).data.guild).toMatchObject({ id: `${FIRST}`, name: 'first' });
      expect((await api.get('/guilds?include=polls')).data.map(({ polls }) => polls.length)).toEqual([0, 2, 0]);
      expect((await api.post('/guilds')).headers.location).toBe(`/guilds/${SECOND + 1n}`);

      const row = { id: `${SECOND}`, name: 'renamed', score: `${FIRST}` };
      expect((await api.patch(`/guilds/${SECOND}`, row)).data).toEqual(row);
      expect((await api.delete(`/guilds/${SECOND}`)).status).toBe(204);
      expect(await digitsOf(database, 'id', 'guilds')).toEqual(['7', `${FIRST}`, `${SECOND + 1n}`]);
    });
  });

  test.runIf(isPostgres)('outside the server, a column that is declared as a number gives one', async () => {
    const { db } = await withGuilds();
    expect((await defineFactory(declared().guilds).create(db, { score: 1e18 })).score).toBe(1e18);
  });
});
