import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { defineFactory, defineSeeder, runSeeders } from 'furrow';
import { withRollback } from 'furrow/testing';
import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { failure, isSynchronous, onEachDatabase } from '../../support/databases.js';
import { blog } from '../../support/kit.js';

const ignore = () => {};

/** Code that goes on only when the test lets it, in the context in which it was begun. */
function later() {
  let release;
  const gate = new Promise((resolve) => (release = resolve));
  let outcome;
  return {
    begin: (work) => void (outcome = gate.then(work)),
    end: () => (release(), outcome),
  };
}

onEachDatabase(({ kit, open, driver, dialect }) => {
  const schema = blog(kit);
  const { users, posts, tags } = schema;
  const [userFactory, orphan] = [defineFactory(users), defineFactory(posts, { authorId: 999 })];
  const seed = (db, run) => runSeeders(db, { own: defineSeeder({ tables: [users], run }) });
  const raw = (db, text) => db[dialect === 'postgres' ? 'execute' : 'run'](sql.raw(text));

  const OPENERS = {
    'a seeder': (db, work) => seed(db, (context) => work(context.db)),
    'a hook': (db, work) =>
      defineFactory(tags)
        .afterCreate((_, context) => work(context.db))
        .create(db),
    withRollback,
  };

  describe.each(Object.entries(OPENERS))('in %s', (name, within) => {
    test('the siblings of a failed call write nothing', async () => {
      const { db, count } = await open(schema);
      let calls;
      const work = (tx) =>
        Promise.all((calls = [orphan.create(tx), userFactory.createMany(tx, 3), userFactory.load(db, 300)]));
      await failure(within(db, work), 'CONSTRAINT_VIOLATION');
      await Promise.allSettled(calls);
      expect(await count(users)).toBe(0);
    });

    test.each([
      ['a factory on its db', (tx) => userFactory.create(tx)],
      ["a factory on the application's db", (_, db) => userFactory.create(db)],
      ['a query on its db', async (tx) => tx.insert(users).values({ name: 'a', email: 'a' })],
      ['a transaction on its db', async (tx) => tx.transaction(ignore)],
    ])('%s is refused after a rollback', async (_, call) => {
      const { db, count } = await open(schema);
      const late = later();
      const work = async (tx) => {
        late.begin(() => call(tx, db));
        throw new Error('no');
      };
      await expect(within(db, work)).rejects.toThrow('no');
      expect((await failure(late.end(), 'TRANSACTION_ENDED')).message).toMatch(/rolled back \(.*no\)/);
      expect(await count(users)).toBe(0);
    });

    test('its db is refused after a success too', async () => {
      const { db, count } = await open(schema);
      let kept;
      await within(db, async (tx) => void (kept = tx));
      await failure(userFactory.create(kept), 'TRANSACTION_ENDED');
      await failure(async () => kept.delete(users), 'TRANSACTION_ENDED');
      expect(await count(users)).toBe(0);
    });

    test('calls that are not awaited, and those that they lead to, finish inside it', async () => {
      const { db, count } = await open(schema);
      let chain;
      const slow = userFactory.beforeCreate(() => sleep(20));
      await within(db, async (tx) => void (chain = slow.create(tx).then(() => userFactory.load(tx, 200))));
      expect(await count(users)).toBe(name === 'withRollback' ? 0 : 201);
      expect(await chain).toEqual({ users: 200 });
    });

    // better-sqlite3 refuses several statements by itself.
    const script = driver === 'better-sqlite3' ? '/* done */ commit' : 'begin; select 1; /* done */ commit; begin';

    test.each(['COMMIT;', script])('its own "%s" is refused', async (text) => {
      const { db, count } = await open(schema);
      const work = async (tx) => (await userFactory.create(tx), raw(tx, text));
      await expect(within(db, work)).rejects.toSatisfy((error) => /would end/.test(`${error} ${error.cause}`));
      expect(await count(users)).toBe(0);
    });
  });

  test('a call that is waiting in its hook does not hold up the rollback, and writes nothing after it', async () => {
    const { db, count } = await open(schema);
    const late = later();
    let call;
    const work = (context) =>
      new Promise((_, reject) => {
        const waiting = userFactory.beforeCreate(() => new Promise((go) => (late.begin(go), reject(new Error('no')))));
        call = failure(waiting.create(context.db), 'TRANSACTION_ENDED');
      });
    await failure(seed(db, work), 'SEEDER_FAILED');
    await Promise.all([call, late.end()]);
    expect(await count(users)).toBe(0);
  });

  test("a hook may start a call on the application's db that runs after the commit", async () => {
    const { db, count } = await open(schema);
    const late = later();
    await userFactory.afterCreate(() => late.begin(() => defineFactory(tags).create(db))).create(db);
    await late.end();
    expect(await count(tags)).toBe(1);
  });

  test('a call from outside a withRollback is not undone with it', async () => {
    const { db, count } = await open(schema);
    let enter;
    const entered = new Promise((resolve) => (enter = resolve));
    const sandbox = withRollback(db, () => (enter(), sleep(50)));
    await entered;
    await Promise.all([userFactory.create(db), sandbox]);
    expect(await count(users)).toBe(1);
  });

  test('the db of a seeder has the relational queries of the application', async () => {
    const { db } = await open(schema, { schema, relations: (await import('drizzle-orm')).defineRelations?.(schema) });
    let [seen, kept] = [];
    await seed(db, async (context) => {
      await userFactory.create((kept = context.db));
      seen = await kept.query.users.findMany();
    });
    expect(seen).toHaveLength(1);
    await failure(async () => kept.query.users.findMany(), 'TRANSACTION_ENDED');
  });

  if (!isSynchronous(driver)) {
    test("a seeder's own query is not undone with a call that fails beside it", async () => {
      const { db, count } = await open(schema);
      const slowOrphan = orphan.beforeCreate(() => sleep(30));
      const insert = async (tx) => (await sleep(10), tx.insert(tags).values({ name: 'a' }));
      await seed(db, (context) => Promise.all([slowOrphan.create(context.db).catch(ignore), insert(context.db)]));
      expect(await count(tags)).toBe(1);
    });

    test("nothing outlives the application's own transaction when one of its calls fails", async () => {
      const { db, count } = await open(schema);
      let calls;
      const work = (tx) =>
        Promise.all((calls = [orphan.create(tx), userFactory.createMany(tx, 2), userFactory.load(tx, 5)]));
      await failure(db.transaction(work), 'CONSTRAINT_VIOLATION');
      await Promise.allSettled(calls);
      expect(await count(users)).toBe(0);
    });
  }

  if (!isSynchronous(driver)) {
    test('rows that a nested transaction rolled back are not reported', async () => {
      const { db } = await open(schema);
      const { seeders } = await seed(db, async (context) => {
        await userFactory.create(context.db);
        const undone = async (tx) => {
          await tx.transaction((inner) => defineFactory(posts).createMany(inner, 2));
          await userFactory.createMany(tx, 5);
          throw new Error('no');
        };
        await context.db.transaction(undone).catch(ignore);
      });
      expect(seeders[0].rows).toEqual({ users: 1 });
    });
  }

  test("the rows of a failed call's hooks are not reported", async () => {
    const { db } = await open(schema);
    const failing = userFactory.afterCreate(async (_, context) => {
      await defineFactory(tags).create(context.db);
      throw new Error('no');
    });
    const { seeders } = await seed(db, (context) => failing.create(context.db).catch(ignore));
    expect(seeders[0].rows).toEqual({ users: 0 });
  });

  if (driver === 'postgres.js' || driver === 'pglite') {
    test("the application's COMMIT fails while a call that it did not await is half done", async () => {
      const { db, count } = await open(schema);
      const late = later();
      let call;
      const work = (tx) =>
        new Promise((isHalfDone) => {
          const waiting = () => new Promise((go) => (late.begin(go), isHalfDone(), setTimeout(late.end, 50)));
          call = failure(defineFactory(posts).beforeCreate(waiting).create(tx));
        });
      await expect(db.transaction(work)).rejects.toThrow('a call that was not awaited');
      await call;
      expect([await count(users), await count(posts)]).toEqual([0, 0]);
    });
  }

  if (driver === 'pg' || driver === 'libsql') {
    test.each([
      ['commits', async () => {}, 2],
      ['rolls back', () => Promise.reject(new Error('no')), 0],
    ])('when the application %s, a call that it did not await ends inside', async (_, end, rows) => {
      const { db, count } = await open(schema);
      let call;
      const slow = userFactory.beforeCreate(() => sleep(20));
      await db.transaction((tx) => ((call = slow.createMany(tx, 2)), end())).catch(ignore);
      await call;
      expect(await count(users)).toBe(rows);
    });
  }

  if (driver === 'pg') {
    test("on a single client, a row is not returned if the application's failure came just before COMMIT", async () => {
      const { url, count } = await open(schema);
      const client = new pg.Client(url);
      onTestFinished(() => client.end());
      await client.connect();
      const logger = { logQuery: (text) => text === 'commit' && client.query('select 1 / 0').catch(ignore) };
      await failure(userFactory.createMany(drizzle({ client, logger }), 2), 'TRANSACTION_ENDED');
      expect(await count(users)).toBe(0);
    });
  }

  if (dialect === 'postgres') {
    test('an error that a hook or a seeder swallows is not reported as a success', async () => {
      const { db, count } = await open(schema);
      const swallow = (tx) => tx.execute(sql`select 1 / 0`).catch(ignore);
      await failure(userFactory.afterCreate((_, context) => swallow(context.db)).create(db));
      const error = await failure(
        seed(db, async (context) => (await userFactory.create(context.db), swallow(context.db))),
      );
      expect(error.message).toMatch(/^Seeder "own"/);
      expect(await count(users)).toBe(0);
    });

    test('one that it nests in a transaction may be caught', async () => {
      const { db, count } = await open(schema);
      const nested = (_, context) => context.db.transaction((tx) => tx.execute(sql`select 1 / 0`)).catch(ignore);
      await userFactory.afterCreate(nested).create(db);
      expect(await count(users)).toBe(1);
    });
  } else {
    test('a single row that a trigger fails with RAISE(FAIL) is not kept', async () => {
      const { db, count, exec } = await open(schema);
      await exec("create trigger no after insert on users when new.name = 'bad' begin select raise(fail, 'no'); end");
      await userFactory.create(db);
      await failure(userFactory.create(db, { name: 'bad' }), 'CONSTRAINT_VIOLATION');
      expect(await count(users)).toBe(1);
    });

    test('rows of one call may not replace each other under ON CONFLICT REPLACE', async () => {
      const { db, count, exec } = await open();
      await exec('create table t (id integer primary key, code text collate nocase unique on conflict replace)');
      const t = kit.table('t', { id: kit.id(), code: kit.text() });
      const factory = defineFactory(t, { code: 'a' });
      await failure(factory.createMany(db, [{}, { code: 'A' }]), 'CONSTRAINT_VIOLATION');
      await failure(factory.load(db, 3), 'CONSTRAINT_VIOLATION');
      expect(await count(t)).toBe(0);
      await factory.createMany(db, [{}, { code: null }, { code: null }]);
      await factory.create(db);
      expect(await count(t)).toBe(3);
    });

    test('after a conflict has rolled the transaction back, a seeder that goes on commits nothing', async () => {
      const { db, count, exec } = await open(schema);
      await exec("create trigger no before insert on tags begin select raise(rollback, 'no'); end");
      const run = async (context) => {
        await defineFactory(tags).create(context.db).catch(ignore);
        await userFactory.create(context.db).catch(ignore);
        await (async () => context.db.insert(users).values({ name: 'a', email: 'a' }))().catch(ignore);
      };
      await failure(seed(db, run), 'TRANSACTION_ENDED');
      expect(await count(users)).toBe(0);
    });
  }
});

onEachDatabase(({ kit, open }) => {
  const key = (target) =>
    kit
      .integer()
      .notNull()
      .references(() => target().id);
  const a = kit.table('a', { id: kit.id(), b: key(() => b) });
  const b = kit.table('b', { id: kit.id(), a: key(() => a) });
  const inSeeder = (db, work) =>
    runSeeders(db, { own: defineSeeder({ when: 'always', run: (context) => work(context.db) }) });
  const orphans = ({ query }) => query('select * from pragma_foreign_key_check');

  describe.each([
    ['by itself', (db, work) => work(db)],
    ['in a seeder', inSeeder],
  ])('a cycle of required keys, %s,', (_, within) => {
    test.each([
      ['a hook', '', (db) => db.run(sql`insert into c values (999)`)],
      ['a trigger', 'create trigger t after insert on b begin insert into c values (999); end', ignore],
    ])('commits no orphan of %s', async (_, trigger, hook) => {
      const database = await open({ a, b });
      await database.exec('create table c (a integer references a)', ...(trigger ? [trigger] : []));
      const factory = defineFactory(a).afterCreate((_, { db }) => hook(db));
      await failure(
        within(database.db, (db) => factory.create(db)),
        'CONSTRAINT_VIOLATION',
      );
      expect([await orphans(database), await database.count(a)]).toEqual([[], 0]);
    });

    test('is not refused for an orphan that was there before', async () => {
      const database = await open({ a, b });
      await database.exec('pragma foreign_keys = off', 'insert into a values (50, 999)', 'pragma foreign_keys = on');
      await within(database.db, (db) => defineFactory(a).create(db));
      expect([(await orphans(database)).length, await database.count(a)]).toEqual([1, 2]);
    });
  });

  test("a cycle does not make SQLite forget a violation of the application's own deferred key", async () => {
    const database = await open({ a, b });
    await database.exec('create table c (a integer references a deferrable initially deferred)');
    const work = async (db) => (await db.run(sql`insert into c values (999)`), defineFactory(a).create(db));
    await failure(inSeeder(database.db, work), 'CONSTRAINT_VIOLATION');
    expect(await orphans(database)).toEqual([]);
  });
}, 'sqlite');
