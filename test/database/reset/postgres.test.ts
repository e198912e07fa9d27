import { setTimeout as sleep } from 'node:timers/promises';
import * as pg from 'drizzle-orm/pg-core';
import { defineFactory, defineSeeder, reset, runSeeders } from 'furrow';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connect, failure, onEachDatabase, ordinaryRole } from '../../support/databases.js';

const declared = (...names) => Object.fromEntries(names.map((name) => [name, pg.pgTable(name, { id: pg.serial() })]));
const trigger = (table, event, body, kind = '', timing = '') => [
  `create function on_${table}() returns trigger language plpgsql as $$ begin ${body}; return null; end $$`,
  `create ${kind} trigger own after ${event} on ${table} ${timing} for each ${event === 'truncate' ? 'statement' : 'row'} execute function on_${table}()`,
];
const filledTable = (name) => [
  `create table ${name} (id serial primary key)`,
  `insert into ${name} values (default), (default)`,
];

onEachDatabase(({ open, driver }) => {
  async function database(statements, options?) {
    const opened = await open({}, options);
    await opened.exec(...statements);
    return {
      ...opened,
      size: async (table) => Number((await opened.query(`select count(*) as n from ${table}`))[0].n),
      reset: (schema, more = {}) => reset(opened.db, schema, { confirm: opened.name, ...more }),
    };
  }

  describe('partitions', () => {
    const EVENTS = [
      'create table events (id serial) partition by list (id)',
      'create table old partition of events for values in (1)',
      'create table recent partition of events default partition by hash (id)',
      'create table leaf partition of recent for values with (modulus 1, remainder 0)',
      'insert into events values (default), (default), (default)',
    ];

    test.each(['old', 'leaf'])('the parent of the kept %s is refused', async (kept) => {
      const { reset, size } = await database(EVENTS);
      const { message } = await failure(reset(declared('events', kept), { keep: [kept] }), 'RESET_BLOCKED');
      expect(message).toContain(`its partition ${kept}`);
      expect(await size('events')).toBe(3);
    });

    test('those of a kept table are left', async () => {
      const { reset, size } = await database(EVENTS);
      const report = await reset(declared('events', 'leaf'), { keep: ['events'] });
      expect([report.deleted, report.left, await size('events')]).toEqual([
        {},
        { leaf: 'it is part of "events", which stays' },
        3,
      ]);
    });

    test('a row counts once', async () => {
      const { reset } = await database(EVENTS);
      expect((await reset(declared('events', 'old', 'leaf'))).deleted).toEqual({ events: 0, old: 1, leaf: 2 });
    });

    test('one alone is emptied, and the ids of its siblings go on', async () => {
      const { reset, size, query } = await database(EVENTS);
      await reset(declared('old'));
      expect([await size('events'), await query('insert into events default values returning id')]).toEqual([
        2,
        [{ id: 4 }],
      ]);
    });

    test('one that a row outside points at, through its parent, is refused', async () => {
      const { reset, size } = await database([
        ...EVENTS,
        'alter table events add primary key (id)',
        'create table notes (event int references events on delete cascade) partition by list (event)',
        'create table some_notes partition of notes default',
        'insert into notes values (1)',
      ]);
      await failure(reset(declared('old')), 'RESET_BLOCKED');
      expect(await size('notes')).toBe(1);
    });
  });

  test('the rows of a table that inherits are neither deleted nor counted', async () => {
    const { reset, size } = await database([
      ...filledTable('base'),
      'create table heir () inherits (base)',
      'insert into heir default values',
    ]);
    for (const dryRun of [true, false])
      expect((await reset(declared('base'), { dryRun })).deleted).toEqual({ base: 2 });
    expect(await size('heir')).toBe(1);
  });

  test("a view, an extension's table, and a kept table under a second name are left", async () => {
    const { reset, size, exec } = await database([
      ...['a', 'b', 'c'].flatMap(filledTable),
      'create view shown as select * from a',
      'alter extension plpgsql add table b',
    ]);
    const twin = new pg.PgSchema('public').table('c', { id: pg.serial() });
    const kept = declared('c');
    const { left } = await reset({ ...declared('shown', 'b'), ...kept, twin }, { keep: [kept.c] }).finally(() =>
      exec('alter extension plpgsql drop table b'),
    );
    expect(left).toEqual({
      shown: 'it is a view',
      b: 'it is part of the extension "plpgsql"',
      'public.c': 'it is part of "c", which stays',
    });
    expect([await size('a'), await size('b'), await size('c')]).toEqual([2, 2, 2]);
  });

  test('a name that could mean two tables is refused, and its schema settles it', async () => {
    const { reset, size } = await database(['create schema auth', ...['auth.users', 'users'].flatMap(filledTable)]);
    const schema = {
      users: pg.pgSchema('auth').table('users', { id: pg.serial() }),
      profiles: declared('users').users,
    };
    expect((await failure(reset(schema, { keep: ['users'] }), 'INVALID_ARGUMENT')).message).toContain(
      '"auth.users" or "public.users"',
    );
    await reset(schema, { keep: ['public.users'] });
    expect([await size('auth.users'), await size('users')]).toEqual([0, 2]);
  });

  describe('a trigger', () => {
    // A table that is pointed at is emptied by DELETE, and any other by TRUNCATE.
    const TABLES = [
      ...['users', 'kept'].flatMap(filledTable),
      'create table outside (id int references users)',
      ...filledTable('plain'),
    ];

    test.each([
      ['deletes', trigger('users', 'delete', 'delete from kept')],
      ['updates', trigger('users', 'delete', 'update kept set id = id + 10')],
      ['truncates', trigger('plain', 'truncate', 'truncate kept')],
      ['deletes at commit', trigger('users', 'delete', 'delete from kept', 'constraint', 'initially deferred')],
    ])('that %s rows that stay is refused', async (_, statements) => {
      const { reset, size, query } = await database([...TABLES, ...statements]);
      expect((await failure(reset(declared('users', 'plain')), 'RESET_BLOCKED')).message).toContain('rows of "kept"');
      expect([await size('users'), await query('select id from kept order by 1')]).toEqual([2, [{ id: 1 }, { id: 2 }]]);
    });

    test('may add to a log that stays, and what it adds to an emptied table goes', async () => {
      const { reset, size } = await database([
        ...TABLES,
        ...trigger('users', 'delete', 'insert into kept default values; insert into plain default values'),
      ]);
      expect((await reset(declared('users', 'plain'))).deleted).toEqual({ users: 2, plain: 2 });
      expect([await size('kept'), await size('plain')]).toEqual([4, 0]);
    });
  });

  if (driver === 'pglite') return;

  describe('under row-level security', () => {
    const { tickets } = declared('tickets');
    const seeders = { tickets: defineSeeder({ factory: defineFactory(tickets), count: 1 }) };
    const secured = (condition) => [
      ...filledTable('tickets'),
      'alter table tickets enable row level security, force row level security',
      `create policy own on tickets using (${condition}) with check (true)`,
    ];
    const isForced = async ({ query }) =>
      (await query("select relforcerowsecurity as on from pg_class where relname = 'tickets'"))[0].on;

    async function asStranger(condition) {
      const role = await ordinaryRole();
      const owner = await database([...secured(condition), `grant all on tickets, tickets_id_seq to ${role.username}`]);
      return { ...owner, db: (await connect(driver, Object.assign(new URL(owner.url), role).href)).db };
    }

    test.each([[[]], [['create table outside (id int references tickets)']]])(
      'the owner counts and deletes hidden rows: %j',
      async (more) => {
        const own = await database([...secured('id < 0'), ...more], { owner: await ordinaryRole() });
        expect((await runSeeders(own.db, seeders)).seeders[0].reason).toContain('already has rows');
        for (const dryRun of [true, false])
          expect((await own.reset({ tickets }, { dryRun })).deleted).toEqual({ tickets: 2 });
        expect((await runSeeders(own.db, seeders)).seeders[0].status).toBe('ran');
        expect([(await own.reset({ tickets })).deleted, await isForced(own)]).toEqual([{ tickets: 1 }, true]);
      },
    );

    test('another role is refused, and does not take the table for empty', async () => {
      const { db, name, size } = await asStranger('id < 0');
      expect((await failure(reset(db, { tickets }, { confirm: name }), 'RESET_BLOCKED')).message).toContain(
        'row-level security',
      );
      expect((await runSeeders(db, seeders)).seeders[0].reason).toContain('row-level security hides');
      expect(await size('tickets')).toBe(2);
    });

    test('a policy that hides nothing is no obstacle', async () => {
      const { db, name } = await asStranger('true');
      expect((await reset(db, { tickets }, { confirm: name })).deleted).toEqual({ tickets: 2 });
    });
  });

  test.each([
    ['a', 'select from b'],
    ['b', 'select from a'],
    ['a_id_seq', 'insert into a default values'],
  ])("the application's transaction that holds %s goes on to: %s", async (held, next) => {
    const { reset, url, size, query } = await database(['a', 'b'].flatMap(filledTable));
    const application = await (await connect('pg', url)).client.connect();
    onTestFinished(() => application.release());
    await application.query(`begin; ${held.endsWith('seq') ? `select nextval('${held}')` : `select from ${held}`}`);
    const done = reset(declared('a', 'b'), { lockTimeout: 60_000 });
    const WAITING =
      'select from pg_locks join pg_database d on d.oid = database where not granted and datname = current_database()';
    while ((await query(WAITING)).length === 0) await sleep(10);
    // Past `deadlock_timeout`, the one that closes a cycle is the one that Postgres ends.
    await sleep(1100);
    await application.query(`${next}; commit`);
    await done;
    expect([await size('a'), await size('b')]).toEqual([0, 0]);
  });
}, 'postgres');
