import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { defineFactory, defineSeeder, reset, runSeeders } from 'furrow';
import { withRollback } from 'furrow/testing';
import pg from 'pg';
import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';
import { openClient } from '../../../src/database/connection/drivers.js';
import { failure, onEachDatabase } from '../../support/databases.js';
import { blog } from '../../support/kit.js';

// Each of these takes the five seconds that furrow waits, so one test starts them together.
onEachDatabase(({ kit, open, driver, dialect }) => {
  const schema = blog(kit);
  const { users, tags } = schema;
  const values = { name: 'a', email: 'a' };
  const seederOf = (run) => ({ signUp: defineSeeder({ tables: [users], run }) });

  async function otherConnection(url) {
    const client = await openClient([driver], { url }, { connections: 1 });
    onTestFinished(client.close);
    if (driver === 'better-sqlite3') client.native.pragma('busy_timeout = 10');
    return client.drizzle();
  }

  async function throughAnotherConnection() {
    const { db, url, name, count } = await open(schema);
    const other = url ? await otherConnection(url) : db;
    await defineFactory(tags).create(db);
    const seeders = seederOf(async () => other.insert(users).values(values));
    const { message } = await failure(reset(db, schema, { confirm: name, seeders }), 'LOCK_TIMEOUT');
    expect(message).toMatch(/^Seeder "signUp".*through the db of the context/);
    expect(await count(tags)).toBe(1);
  }

  async function throughThePoolsOnlyConnection() {
    const db = await otherConnection((await open(schema)).url);
    const { message } = await failure(
      runSeeders(
        db,
        seederOf(() => db.select().from(tags)),
      ),
      'LOCK_TIMEOUT',
    );
    expect(message).toMatch(/^Seeder "signUp".*no second connection/);
  }

  async function forASecondRun() {
    const { db, url } = await open(schema);
    const other = await otherConnection(url);
    await failure(
      runSeeders(
        db,
        seederOf(() => runSeeders(other, {})),
      ),
      'LOCK_TIMEOUT',
    );
  }

  async function forNobody() {
    const { db, name, count } = await open(schema);
    const seeders = seederOf(async (context) => (await sleep(6500), defineFactory(users).create(context.db)));
    await reset(db, schema, { confirm: name, seeders });
    expect(await count(users)).toBe(1);
  }

  /** `slow` takes over six seconds, in which the application reads a table that the reset has locked. */
  async function besideAReader(slow) {
    const { db, url, name, count } = await open(schema);
    const other = await otherConnection(url);
    let start;
    const reading = new Promise((resolve) => (start = resolve)).then(() => count(users));
    const seeders = seederOf(async (context) => {
      await context.db.select({ n: sql`count(*)` }).from(users);
      start();
      await slow(other);
      await defineFactory(users).create(context.db);
    });
    await reset(db, schema, { confirm: name, seeders });
    expect(await reading).toBe(1);
  }
  const forAnApi = () => besideAReader(() => sleep(7500));
  const forASlowQueryElsewhere = () => besideAReader((other) => other.execute(sql`select pg_sleep(${7.5})::text`));

  async function throughAnotherLibrary(connect) {
    const { db, url, name } = await open(schema);
    const read = connect(url);
    // Its second use sends no text, where the client prepares it.
    await read();
    await failure(reset(db, schema, { confirm: name, seeders: seederOf(read) }), 'LOCK_TIMEOUT');
  }
  const throughPg = () =>
    throughAnotherLibrary((url) => {
      const pool = new pg.Pool({ connectionString: url });
      onTestFinished(() => pool.end());
      return () => pool.query('select * from users where id = $1', [1]);
    });
  const throughPostgresJs = () =>
    throughAnotherLibrary((url) => {
      const client = postgres(url, { max: 1 });
      onTestFinished(() => client.end());
      return async () => await client`select * from users where id = ${1}`;
    });

  async function behindAFullPool() {
    const { db, name, count } = await open(schema);
    let start;
    const readers = new Promise((resolve) => (start = resolve)).then(() =>
      Promise.all([1, 2, 3, 4].map(() => count(users))),
    );
    const seeders = seederOf(async () => (start(), await sleep(100), db.execute(sql`select 1`)));
    await failure(reset(db, schema, { confirm: name, seeders }), 'LOCK_TIMEOUT');
    await readers;
  }

  async function fromOutsideASandbox() {
    const { db, count } = await open(schema);
    let enter;
    const call = new Promise((resolve) => (enter = resolve)).then(() => defineFactory(users).create(db));
    expect(
      (
        await failure(
          withRollback(db, () => (enter(), call)),
          'LOCK_TIMEOUT',
        )
      ).message,
    ).toContain('use the tx');
    expect(await count(users)).toBe(0);
  }

  test('code that waits for its own transaction is told what to do, and code that is only slow is not', async () => {
    const isServer = dialect === 'postgres' && driver !== 'pglite';
    const ways = isServer
      ? [
          throughAnotherConnection,
          throughThePoolsOnlyConnection,
          forASecondRun,
          forNobody,
          forAnApi,
          forASlowQueryElsewhere,
          behindAFullPool,
          ...(process.versions.bun ? [] : [throughPg, throughPostgresJs]),
        ]
      : [throughAnotherConnection, fromOutsideASandbox, ...(driver === 'pglite' ? [] : [forASecondRun])];
    await Promise.all(ways.map((way) => way()));
  });
});
