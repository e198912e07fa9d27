import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { defineFactory } from '../../../src/index.js';
import { COLUMN_TYPES, everyType } from '../../support/column-types.js';
import { connect, failure, onEachDatabase, onServer, ordinaryRole } from '../../support/databases.js';
import { randomId } from './migrated-scenarios.js';
import { contentsOf, exportOf, SCENARIOS } from './scenarios.js';

onEachDatabase(({ driver, dialect, kit, open }) => {
  const migratedBy = (migration, options?) => async () => {
    const database = await open({}, options);
    await database.exec(...migration);
    return database;
  };

  /** As one text, outside any transaction, and with foreign keys on. */
  async function runFile({ client }, statements) {
    const file = statements.join('\n');
    if (driver === 'postgres.js') {
      const own = await client.reserve();
      return own.unsafe(file).finally(() => own.release());
    }
    return client[{ pg: 'query', libsql: 'executeMultiple' }[driver] ?? 'exec'](file);
  }

  test.each(Object.entries(SCENARIOS[dialect]))('%s', async (_, { migration, seed, then = [], tables }) => {
    const migrated = migratedBy(migration);
    const { source, statements } = await exportOf(migrated, ({ exec }) => exec(...seed));
    const target = await migrated();
    await runFile(target, statements);
    for (const { exec } of [source, target]) await exec(...then);
    const expected = await contentsOf(source.query, tables, dialect);
    expect(expected.filter((rows) => rows.length === 0)).toEqual([]);
    expect(await contentsOf(target.query, tables, dialect)).toEqual(expected);
    expect(statements.join('\n').split(/(?<=;)\n/)).toEqual(statements);
  });

  test('every type of column survives', async () => {
    const things = kit.table('things', { id: kit.id(), ...everyType(dialect) });
    const values = Object.entries(COLUMN_TYPES[dialect]()).map(([name, [, value]]) => [name, value]);
    const samples = fc.sample(fc.record(Object.fromEntries(values), { noNullPrototype: true }), {
      numRuns: 100,
      seed: 1,
    });
    const { source, statements, rows } = await exportOf(
      () => open({ things }),
      ({ db }) => defineFactory(things).createMany(db, [...samples, {}]),
    );
    const target = await open({ things });
    await runFile(target, statements);
    expect(await target.rows(things)).toEqual(await source.rows(things));
    expect(Object.values(rows)).toEqual([101]);
  });

  test('rows that only the migrations made are left out', async () => {
    const migration = ['create table units (name text)', `insert into units values ('m'), ('m')`];
    const { statements } = await exportOf(migratedBy(migration), ({ exec }) => exec(`insert into units values ('m')`));
    expect(statements.join().match(/'m'/g)).toHaveLength(1);
  });

  test('a table that a seeder created is an error', async () => {
    const work = exportOf(migratedBy([]), ({ exec }) => exec('create table extra (n int)'));
    expect((await failure(work, 'NOT_MIGRATED')).message).toMatch(/extra.*in a migration/);
  });

  test("a migration's rows that nothing tells apart cannot be pointed at", async () => {
    const random = dialect === 'postgres' ? 'gen_random_uuid()' : 'hex(randomblob(8))';
    const migration = [
      'create table keys (id text primary key)',
      `insert into keys values (${random}), (${random})`,
      'create table doors (id text references keys)',
    ];
    const work = exportOf(migratedBy(migration), ({ exec }) => exec('insert into doors select id from keys'));
    expect((await failure(work, 'UNSUPPORTED_DATABASE')).message).toMatch(/keys.*fixed ids/);
  });

  test.each([
    ['in another spelling', randomId(dialect), 'upper(cast(id as text))', /doors.*keys.*another spelling/],
    [
      'and is short',
      `text primary key default (substr(${dialect === 'postgres' ? 'md5(random()::text)' : 'hex(randomblob(8))'}, 1, 7))`,
      'id',
      /doors.*keys.*too short/,
    ],
  ])('a random id is refused where it has no constraint, %s', async (_, id, link, message) => {
    const migration = [
      `create table keys (id ${id}, name text)`,
      `insert into keys (name) values ('front')`,
      'create table doors (link text)',
    ];
    const work = exportOf(migratedBy(migration), ({ exec }) => exec(`insert into doors select ${link} from keys`));
    expect((await failure(work, 'UNSUPPORTED_DATABASE')).message).toMatch(message);
  });

  test('changes that no order of statements can make are refused', async () => {
    const migration = [
      'create table seats (id int primary key, place int not null unique check (place in (1, 2, 7)))',
      'insert into seats values (1, 1), (2, 2)',
    ];
    const moves = [
      [1, 7],
      [2, 1],
      [1, 2],
    ].map(([id, place]) => `update seats set place = ${place} where id = ${id}`);
    const work = exportOf(migratedBy(migration), ({ exec }) => exec(...moves));
    expect((await failure(work, 'UNSUPPORTED_DATABASE')).message).toMatch(/unique.*seats.*in a migration/i);
  });

  test('a file that would run, but lose a row to a cascade, is refused', async () => {
    const migration = [
      'create table units (id int primary key, code text unique)',
      'create table parts (id int primary key, unit text references units (code) on delete cascade)',
      `insert into units values (1, 'm')`,
      `insert into parts values (1, 'm')`,
    ];
    const work = exportOf(migratedBy(migration), ({ exec }) => exec('update units set id = 2'));
    expect((await failure(work, 'UNSUPPORTED_DATABASE')).message).toMatch(/parts"? would differ/);
  });

  test.runIf(dialect === 'sqlite')('a full-text index that nothing can fill again is refused', async () => {
    const migrated = migratedBy([`create virtual table blind using fts5(body, content='')`]);
    const work = exportOf(migrated, ({ exec }) => exec(`insert into blind (rowid, body) values (1, 'pear')`));
    expect((await failure(work, 'UNSUPPORTED_DATABASE')).message).toMatch(/full-text index "blind"/);
  });

  describe.runIf(driver === 'pg' || driver === 'better-sqlite3')('with a session for each statement', () => {
    const send = async ({ url }, statement) =>
      dialect === 'postgres' ? onServer(statement, url) : (await connect(driver, url)).client.exec(statement);
    const migration = [
      'create table notes (id int primary key, body text)',
      'create table log (note int)',
      ...(dialect === 'postgres'
        ? [
            `create function note() returns trigger language plpgsql as 'begin insert into log values (new.id); return new; end'`,
            'create trigger noted after insert on notes for each row execute function note()',
            'alter table notes enable row level security, force row level security',
          ]
        : ['create trigger noted before insert on notes when new.id > 0 begin insert into log values (new.id); END']),
    ];
    const seed = ({ exec }) => exec(`insert into notes values (1, 'a'), (2, 'a')`);

    async function expectGuards(target, id) {
      await target.exec(`insert into notes values (${id}, '${id}')`);
      expect(await target.query(`select note from log where note = ${id}`)).toHaveLength(1);
      if (dialect === 'postgres')
        expect(await target.query('select 1 from pg_class where relforcerowsecurity')).toHaveLength(1);
    }

    test('triggers and row-level security work after any statement', async () => {
      const { statements } = await exportOf(migratedBy(migration), seed);
      const target = await migratedBy(migration)();
      for (const statement of statements) {
        await send(target, statement);
        await expectGuards(target, 9);
        await target.exec('delete from notes where id = 9', 'delete from log where note = 9');
      }
      expect(await target.query('select note from log order by 1')).toEqual([{ note: 1 }, { note: 2 }]);
    });

    test('they work after a write that fails, and the file can be run again', async () => {
      const { source, statements } = await exportOf(migratedBy(migration), seed);
      const target = await migratedBy([...migration, 'create unique index extra on notes (body)'])();
      const load = async () => {
        for (const statement of statements) await send(target, statement);
      };
      await expect(load()).rejects.toThrow(/unique/i);
      await expectGuards(target, 9);

      await target.exec('drop index extra', 'delete from notes', 'delete from log');
      await load();
      const tables = ['notes', 'log', ...(dialect === 'sqlite' ? ['(select name, sql from sqlite_master)'] : [])];
      expect(await contentsOf(target.query, tables, dialect)).toEqual(await contentsOf(source.query, tables, dialect));
    });

    test('a cycle of keys loads', async () => {
      const cycle = SCENARIOS[dialect]['cycles of required keys load, and so does a child before its parent'];
      const { statements } = await exportOf(migratedBy(cycle.migration), ({ exec }) => exec(...cycle.seed));
      const target = await migratedBy(cycle.migration)();
      for (const statement of statements) await send(target, statement);
      expect(await target.query('select 1 from people')).toHaveLength(9000);
    });
  });

  test.runIf(driver === 'pg')('a subquery finds its row past forced row-level security', async () => {
    const owner = await ordinaryRole();
    const migration = [
      `create table plans (id ${randomId(dialect)}, name text)`,
      `insert into plans (name) values ('free')`,
      'alter table plans enable row level security, force row level security',
      'create table shops (plan uuid)',
    ];
    const { statements } = await exportOf(migratedBy(migration), ({ exec }) =>
      exec('insert into shops select id from plans'),
    );
    const target = await migratedBy(migration, { owner })();
    await runFile(target, statements);
    expect(await target.query('select 1 from shops where plan is not null')).toHaveLength(1);
  });

  test.runIf(dialect === 'sqlite')('a second run fails before it has dropped a trigger', async () => {
    const { migration, seed } = SCENARIOS.sqlite["a trigger's rows are not doubled, and it works afterwards"];
    const { source, statements } = await exportOf(migratedBy(migration), ({ exec }) => exec(...seed));
    await expect(runFile(source, statements)).rejects.toThrow(/already has rows/);
    expect(await source.query(`select name from sqlite_master where type = 'trigger'`)).toHaveLength(2);
  });

  test.runIf(dialect === 'sqlite')('a trigger comes back on one line, with an END that Wrangler finds', async () => {
    const migrated = migratedBy([
      'create table a (n)',
      'create trigger t after insert on a -- why\nbegin select 1;end',
    ]);
    const { statements } = await exportOf(migrated, ({ exec }) => exec('insert into a values (1)'));
    expect(statements).toContain('CREATE TRIGGER t after insert on a begin select 1; END;');
  });

  test.runIf(dialect === 'sqlite')('a row that is too long for D1 gets a warning', async () => {
    const migrated = migratedBy(['create table files (data blob)']);
    const { warnings } = await exportOf(migrated, ({ exec }) => exec('insert into files values (zeroblob(60000))'));
    expect(warnings).toEqual([expect.stringMatching(/"files".*100 kB/)]);
  });

  test.runIf(driver === 'pg')("the tables' owner can run it, past forced row-level security", async () => {
    const owner = await ordinaryRole();
    const { migration, seed } =
      SCENARIOS.postgres["a trigger's and a rule's rows are not doubled, and both work afterwards"];
    const secured = [...migration, 'alter table users enable row level security, force row level security'];
    const { statements } = await exportOf(migratedBy(secured), ({ exec }) => exec(...seed));
    const target = await migratedBy(secured, { owner })();
    await runFile(target, statements);
    expect(await target.query('select "user" from audit')).toEqual([{ user: 1 }, { user: 2 }]);
    expect(await target.query('select * from users')).toEqual([]);
  });
});
