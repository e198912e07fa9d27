import { drizzle as mysql } from 'drizzle-orm/mysql-proxy';
import { drizzle } from 'drizzle-orm/node-postgres';
import { drizzle as proxy } from 'drizzle-orm/pg-proxy';
import { defineFactory } from 'furrow';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import {
  connect,
  distinctCount,
  emptyDatabase,
  failure,
  isSynchronous,
  onEachDatabase,
} from '../../support/databases.js';
import { blog, KITS } from '../../support/kit.js';
import { freePort } from '../../support/postgres-server.js';

onEachDatabase(({ kit, open, driver, dialect }) => {
  const schema = blog(kit);
  const { users, posts, comments } = schema;
  const broken = defineFactory(posts).has(defineFactory(comments, { authorId: 999 }));

  /** better-sqlite3's own transactions cannot hold an await. */
  async function inTransaction({ db, exec }, work) {
    if (!isSynchronous(driver)) return db.transaction(work);
    await exec('begin');
    await work(db).then(
      () => exec('commit'),
      (error) => exec('rollback').then(() => Promise.reject(error)),
    );
  }

  test('a graph is written whole or not at all', async () => {
    const { db, count } = await open(schema);
    const error = await failure(broken.createMany(db, 3), 'CONSTRAINT_VIOLATION');
    expect(error.message).toMatch(/^Table "comments"/);
    expect(error.cause.message).toMatch(/foreign key/i);
    await failure(broken.load(db, 3000), 'CONSTRAINT_VIOLATION');
    expect([await count(users), await count(posts)]).toEqual([0, 0]);
  });

  test("a call joins the caller's transaction, and its failure leaves that usable", async () => {
    const database = await open(schema);
    await inTransaction(database, async (tx) => {
      const user = await defineFactory(users).create(tx);
      await failure(broken.create(tx));
      await failure(defineFactory(users).create(tx, { email: user.email }));
      await defineFactory(users).create(tx);
    });
    const undone = inTransaction(database, async (tx) => {
      await defineFactory(posts).create(tx);
      throw new Error('undo');
    });
    await expect(undone).rejects.toThrow('undo');
    expect([await database.count(users), await database.count(posts)]).toEqual([2, 0]);
  });

  test('calls made together do not disturb each other, on a database or in one transaction', async () => {
    const database = await open(schema);
    const together = async (db) => {
      const calls = [0, 1, 2, 3, 4, 5].map((n) =>
        (n % 2 ? broken : defineFactory(posts).has(defineFactory(comments), 2)).create(db),
      );
      expect((await Promise.allSettled(calls)).map(({ status }) => status[0]).join('')).toBe('frfrfr');
    };
    await together(database.db);
    await inTransaction(database, together);
    expect([await database.count(posts), await database.count(comments)]).toEqual([6, 12]);
    expect(distinctCount((await database.rows(posts)).map((post) => post.authorId))).toBe(6);
  });

  test("a factory that a hook passes the application's own db joins the call", async () => {
    const { db, count } = await open(schema);
    const author = defineFactory(users).afterCreate((user) => defineFactory(posts).create(db, { authorId: user.id }));
    await author.create(db);
    await failure(author.afterCreate(() => Promise.reject(new Error('no'))).create(db), 'FACTORY_FAILED');
    expect([await count(users), await count(posts)]).toEqual([1, 1]);
  });

  test('a table that is missing says to migrate', async () => {
    const { db } = await open();
    expect((await failure(defineFactory(users).create(db), 'NOT_MIGRATED')).message).toMatch(/"users".*migrate/);
  });

  test('a table of the other dialect, or something that is no database, is refused', async () => {
    const { db, client } = await open();
    await failure(
      defineFactory(blog(KITS[dialect === 'postgres' ? 'sqlite' : 'postgres']).users).create(db),
      'INVALID_ARGUMENT',
    );
    expect((await failure(defineFactory(users).create(client), 'INVALID_ARGUMENT')).message).toContain('drizzle(');
  });
});

test('an unsupported dialect, or a driver without transactions, is refused', async () => {
  const factory = defineFactory(blog(KITS.postgres).users);
  const neverCalled = () => expect.unreachable();
  expect((await failure(factory.create(mysql(neverCalled)), 'UNSUPPORTED_DATABASE')).message).toContain('MySql');
  expect((await failure(factory.create(proxy(neverCalled)), 'UNSUPPORTED_DATABASE')).message).toContain('transactions');
});

test.each(['pg', 'postgres.js'])(
  'a server that is down gives %s one clear error, without the password',
  async (driver) => {
    const { db } = await connect(driver, `postgres://me:hunter2@127.0.0.1:${await freePort()}/app`);
    const { message } = await failure(defineFactory(blog(KITS.postgres).users).create(db), 'CONNECTION_FAILED');
    expect(message).toMatch(/ECONNREFUSED.*is running/);
    expect(message).not.toContain('hunter2');
  },
);

test('a connection that is lost in the middle of a call is an error of that call, and not of the process', async () => {
  const { url } = await emptyDatabase('postgres');
  const schema = blog(KITS.postgres);
  await (await connect('pg', url)).create(schema);
  const client = new pg.Pool({ connectionString: url, idle_in_transaction_session_timeout: 200 }).on('error', () => {});
  onTestFinished(() => client.end());
  const waiting = defineFactory(schema.users).beforeCreate(
    (_, { db }) => new Promise((resolve) => db.session.client.once('end', resolve)),
  );
  await failure(waiting.create(drizzle({ client })), 'CONNECTION_FAILED');
});
