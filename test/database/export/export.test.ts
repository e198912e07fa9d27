import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defineFactory } from '../../../src/index.js';
import { COLUMN_TYPES, everyType } from '../../support/column-types.js';
import { failure, onEachDatabase, ordinaryRole } from '../../support/databases.js';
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
    expect(statements.at(-1)).toBe('CREATE TRIGGER t after insert on a begin select 1; END;');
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
