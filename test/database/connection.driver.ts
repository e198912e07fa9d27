// What a driver needs besides queries: migrations, and test databases.
import { join } from 'node:path';
import { defineFactory, defineSeeder } from 'furrow';
import { createTestDatabase } from 'furrow/testing';
import { expect, onTestFinished, test } from 'vitest';
import { openClient } from '../../src/database/connection/drivers.js';
import { connectorNamed } from '../../src/database/connectors.js';
import { Database } from '../../src/database/database.js';
import { applyMigrations } from '../../src/database/migration.js';
import { failure, onEachDatabase, temporaryFolder } from '../support/databases.js';
import { writeFiles } from '../support/projects.js';
import { tablesSql } from '../support/sample-project.js';

/** A folder as drizzle-kit 1.0 writes one. */
function migrationsOf(...migrations) {
  const folder = temporaryFolder();
  const files = migrations.map((list, i) => [
    join(`2026010100000${i}_step`, 'migration.sql'),
    list.join(';\n--> statement-breakpoint\n'),
  ]);
  writeFiles(folder, Object.fromEntries(files));
  return folder;
}

onEachDatabase(({ driver, dialect, kit, open }) => {
  const users = kit.table('users', { id: kit.id(), email: kit.text().notNull().unique() });

  test('migrations are applied once, and one that fails leaves nothing', async () => {
    const { url, query } = await open();
    const client = await openClient([driver], { url }, { connections: 2 });
    onTestFinished(client.close);
    const first = [...tablesSql(dialect), "insert into users (email) values ('a')"];
    const migrate = (...migrations) => applyMigrations(client, { migrationsFolder: migrationsOf(...migrations) });
    await migrate(first);
    await migrate(first);
    await failure(migrate(first, ["insert into users (email) values ('b')", 'nonsense']), 'MIGRATION_FAILED');
    expect(await query('select email from users')).toEqual([{ email: 'a' }]);
  });

  test('the command can name the database', async () => {
    const { url, name } = await open();
    const client = await openClient([driver], { url });
    onTestFinished(client.close);
    const connector = connectorNamed(dialect.replace('postgres', 'postgresql'));
    expect(await connector.target({ credentials: { url } }, client, Database.of(client.drizzle()))).toMatchObject({
      short: name,
    });
  });

  test('a violated key is reported as one', async () => {
    const { db } = await open({ users });
    const same = defineFactory(users, { email: 'a' });
    await same.create(db);
    await failure(same.create(db), 'CONSTRAINT_VIOLATION');
  });

  test.each(['rollback', 'restore'])('a test database is back at its baseline after a %s', async (isolation) => {
    const database = await createTestDatabase({
      driver,
      url: dialect === 'postgres' ? (await open()).url : undefined,
      schema: { users },
      migrations: migrationsOf(tablesSql(dialect)),
      seeders: { users: defineSeeder({ factory: defineFactory(users), count: 2 }) },
    });
    onTestFinished(database.close);
    const { db, end } = await database.begin('adds a user', isolation);
    expect((await defineFactory(users).create(db)).id).toBe(3);
    await end();
    expect(await database.db.select().from(users)).toHaveLength(2);
  });
});
