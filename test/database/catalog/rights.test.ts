import { sql } from 'drizzle-orm';
import { defineFactory, fill, introspect } from 'furrow';
import { expect, test } from 'vitest';
import { connect, failure, onEachDatabase, ordinaryRole } from '../../support/databases.js';

onEachDatabase(({ kit: { table, id, integer, check }, open, driver }) => {
  const dials = table('dials', { id: id(), n: integer().notNull() }, () => [check('one', sql`n = 7`)]);

  async function asRole(...statements) {
    const role = await ordinaryRole();
    const owner = await open({ dials });
    await owner.exec(
      'grant all on all tables in schema public to public',
      'grant all on all sequences in schema public to public',
      ...statements,
    );
    return { owner, ...(await connect(driver, Object.assign(new URL(owner.url), role).href)) };
  }

  test.skipIf(driver === 'pglite').each(['pg_constraint', 'pg_trigger', 'pg_index', 'pg_enum'])(
    'a role that may not read %s goes by what is declared',
    async (catalog) => {
      const { db, count } = await asRole(`revoke select on ${catalog} from public`);
      await fill(db, { dials });
      expect(await defineFactory(dials).create(db)).toEqual({ id: 51, n: 7 });
      expect(await count(dials)).toBe(51);
      await failure(introspect(db), 'PERMISSION_DENIED');
    },
  );

  test.skipIf(driver === 'pglite')(
    'a role that cannot see whether the database is protected creates rows, but fills nothing',
    async () => {
      const { db } = await asRole('revoke select on pg_proc from public');
      await failure(fill(db, { dials }), 'PERMISSION_DENIED');
      expect(await defineFactory(dials).create(db)).toEqual({ id: 1, n: 7 });
    },
  );

  test.skipIf(driver === 'pglite')('a right that is taken away later is no error', async () => {
    const { db, owner } = await asRole();
    await defineFactory(dials).create(db);
    await owner.exec('revoke select on pg_trigger from public');
    expect(await defineFactory(dials).create(db)).toMatchObject({ n: 7 });
  });

  test.skipIf(driver === 'pglite')('an optional key into a schema that the role may not use stays null', async () => {
    const { db, rows } = await asRole(
      'create schema vault',
      'create table vault.keys (id serial primary key)',
      'insert into vault.keys values (5)',
      'alter table dials add column key integer references vault.keys',
    );
    const keyed = table('dials', { id: id(), n: integer(), key: integer() });
    await fill(db, { keyed }, { count: 1 });
    await defineFactory(keyed).rich().create(db);
    await defineFactory(keyed).create(db, { key: 5 });
    expect(await rows(keyed)).toMatchObject([{ key: null }, { key: null }, { key: 5 }]);
    expect(Object.keys(await introspect(db))).toEqual(['dials']);
  });
}, 'postgres');
