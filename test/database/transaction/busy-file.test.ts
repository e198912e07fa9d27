import { setTimeout as sleep } from 'node:timers/promises';
import { defineFactory, defineSeeder, reset, runSeeders } from 'furrow';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openClient } from '../../../src/database/connection/drivers.js';
import { connect, onEachDatabase } from '../../support/databases.js';

onEachDatabase(({ kit, open, driver }) => {
  const t = kit.table('t', { id: kit.id() });
  const factory = defineFactory(t);
  const seeders = { t: defineSeeder({ factory, count: 1, when: 'always' }) };

  /** Through the same library: two copies of SQLite in one process do not see each other's locks. */
  async function hold(url, statements) {
    const { native, close } = await openClient([driver], { url });
    onTestFinished(close);
    if (driver !== 'libsql') return (native.exec(statements), () => native.exec('commit'));
    const tx = await native.transaction('deferred');
    await tx.executeMultiple(`commit; ${statements}`);
    return () => tx.commit();
  }

  // better-sqlite3 waits for the other two by blocking, which only another process can end.
  const LOCKS = ['begin immediate', ...(driver === 'libsql' ? ['begin exclusive', 'begin; select * from t'] : [])];

  describe.each(LOCKS)('while another connection has sent "%s"', (statements) => {
    test.each([
      ['createMany', ({ db }) => factory.createMany(db, 2), 3],
      ['a run', ({ db }) => runSeeders(db, seeders), 2],
      ['a reset', ({ db, name }) => reset(db, { t }, { confirm: name, seeders }), 1],
      ...(driver === 'libsql' ? [['create', ({ db }) => factory.create(db), 2]] : []),
    ])('%s waits, and its rows and later ones are stored', async (_, call, rows) => {
      const database = await open({ t });
      await factory.create(database.db);
      const release = await hold(database.url, statements);
      await Promise.all([call(database), sleep(60).then(release)]);
      await factory.create(database.db);
      await database.db.insert(t).values({});
      expect(await (await connect(driver, database.url)).count(t)).toBe(rows + 2);
    });
  });
}, 'sqlite');
