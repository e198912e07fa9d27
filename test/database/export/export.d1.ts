import { drizzle } from 'drizzle-orm/d1';
import fc from 'fast-check';
import { Miniflare } from 'miniflare';
import { afterAll, describe, expect, test } from 'vitest';
import { defineFactory, defineSeeder, runSeeders } from '../../../src/index.js';
import { COLUMN_TYPES, everyType } from '../../support/column-types.js';
import { failure, onEachDatabase } from '../../support/databases.js';
import { ddl } from '../../support/ddl.js';
import { contentsOf, exportOf, SCENARIOS } from './scenarios.js';

const unused = Array.from({ length: 80 }, (_, i) => `DB${i}`);
const miniflare = new Miniflare({
  modules: true,
  script: 'export default {}',
  host: '127.0.0.1',
  cf: false,
  d1Databases: [...unused],
});
afterAll(() => miniflare.dispose());

async function migratedD1(migration) {
  const d1 = await miniflare.getD1Database(unused.pop());
  for (const statement of migration) await d1.prepare(statement).run();
  return d1;
}

/** D1 has no FTS4. */
const ON_D1 = Object.entries(SCENARIOS.sqlite).filter(([name]) => !name.includes('fts4'));

const WAYS = {
  exec: (d1, statements) => d1.exec(`/* A comment. */ ${statements.join('\n')}`),
  batch: (d1, statements) => d1.batch(statements.map((statement) => d1.prepare(statement))),
};

onEachDatabase(({ kit, open }) => {
  describe.each(Object.entries(WAYS))("an export through D1's %s", (_, run) => {
    test.each(ON_D1)('%s', async (_, { migration, seed, then = [], tables }) => {
      const migrated = async () => {
        const database = await open();
        await database.exec(...migration);
        return database;
      };
      const { source, statements } = await exportOf(migrated, ({ exec }) => exec(...seed));
      const d1 = await migratedD1(migration);
      await run(d1, statements);
      await source.exec(...then);
      for (const statement of then) await d1.prepare(statement).run();
      const query = async (text) => (await d1.prepare(text).all()).results;
      expect(await contentsOf(query, tables, 'sqlite')).toEqual(await contentsOf(source.query, tables, 'sqlite'));
    });

    test('a seeder that ran once is recorded', async () => {
      const things = kit.table('things', { id: kit.id() });
      const seeders = { things: defineSeeder({ factory: defineFactory(things), count: 1, when: 'once' }) };
      const { source, statements } = await exportOf(
        () => open({ things }),
        ({ db }) => runSeeders(db, seeders),
      );
      const d1 = await migratedD1(ddl(source.db, { things }));
      await run(d1, statements);
      const { results } = await d1.prepare('select name, tables from _litestream_furrow_seeders').all();
      expect(results).toEqual([{ name: 'things', tables: '["things"]' }]);
      await failure(runSeeders(drizzle(d1), seeders), 'UNSUPPORTED_DATABASE');
    });

    test('every type of column survives', async () => {
      const things = kit.table('things', { id: kit.id(), ...everyType('sqlite') });
      const values = Object.entries(COLUMN_TYPES.sqlite()).map(([name, [, value]]) => [name, value]);
      const samples = fc.sample(fc.record(Object.fromEntries(values), { noNullPrototype: true }), {
        numRuns: 500,
        seed: 1,
      });
      const { source, statements } = await exportOf(
        () => open({ things }),
        ({ db }) => defineFactory(things).createMany(db, samples),
      );
      const d1 = await migratedD1(ddl(source.db, { things }));
      await run(d1, statements);
      expect(await drizzle(d1).select().from(things)).toEqual(await source.rows(things));
    });
  });
}, 'sqlite');
