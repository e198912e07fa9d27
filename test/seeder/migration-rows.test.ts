import * as pg from 'drizzle-orm/pg-core';
import { introspect, reset } from 'furrow';
import { expect, test } from 'vitest';
import { failure, onEachDatabase, temporaryFolder } from '../support/databases.js';
import { writeFiles } from '../support/projects.js';

/** Runs the statements, and writes them as Drizzle 1.0 lays a migration out. */
async function migrate(exec, ...statements) {
  const folder = temporaryFolder();
  writeFiles(folder, { '20260101000000_a/migration.sql': statements.join('\n--> statement-breakpoint\n') });
  await exec(...statements);
  return folder;
}

onEachDatabase(({ kit: { table, id }, open }) => {
  test('the offered keep has the tables that the rows point at, and no others', async () => {
    const { db, exec, query, name } = await open();
    const migrations = await migrate(
      exec,
      'create table users (id integer primary key)',
      'create table templates (id integer primary key, author integer references users)',
      'insert into templates (id) values (1)',
    );
    const schema = await introspect(db);
    const offered = async () => (await reset(db, schema, { migrations, dryRun: true })).migrationRows;
    expect(await offered()).toEqual({ tables: ['templates'], keep: ['templates'] });
    await exec('insert into users values (1)', 'insert into templates values (2, 1)');
    const { keep } = await offered();
    expect(keep).toEqual(['templates', 'users']);
    await reset(db, schema, { confirm: name, keep });
    expect(await query('select * from templates')).toHaveLength(2);
  });

  test('without migrations, the report says that it cannot tell', async () => {
    const schema = { notes: table('notes', { id: id() }) };
    const { db } = await open(schema);
    const unread = async (migrations?) => (await reset(db, schema, { dryRun: true, migrations })).migrationRows.unread;
    expect([await unread(), await unread('missing')]).toEqual([
      'it was given no migrations',
      'it found no SQL migrations of these tables',
    ]);
    await failure(unread(3), 'INVALID_ARGUMENT');
  });

  test("another tool's ledger stays, though the schema declares it", async () => {
    const schema = { notes: table('notes', { id: id() }), ledger: table('_prisma_migrations', { id: id() }) };
    const { db, name } = await open(schema);
    expect((await reset(db, schema, { confirm: name })).deleted).toEqual({ notes: 0 });
  });
});

onEachDatabase(({ open }) => {
  test('of two tables with one name, only the one that the migration wrote to is named', async () => {
    const { db, exec } = await open();
    const migrations = await migrate(
      exec,
      'create schema billing',
      'create table billing.plans (id int)',
      'create table plans (id int)',
      'insert into "public"."plans" values (1)',
    );
    await exec('insert into billing.plans values (1)');
    const columns = () => ({ id: pg.integer() });
    const schema = { plans: pg.pgSchema('billing').table('plans', columns()), own: pg.pgTable('plans', columns()) };
    const { migrationRows } = await reset(db, schema, { migrations, dryRun: true });
    expect(migrationRows).toEqual({ tables: ['plans'], keep: ['public.plans'] });
  });
}, 'postgres');
