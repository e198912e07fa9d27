import * as pg from 'drizzle-orm/pg-core';
import { defineFactory, defineSeeder, fill, introspect, reset, runSeeders } from 'furrow';
import { expect, test } from 'vitest';
import { isDrizzle1, onEachDatabase } from '../support/databases.js';

onEachDatabase(({ kit: { table, id }, open }) => {
  const sales = table('sales', { id: id() });
  const view = (name) => pg.pgMaterializedView(name, { id: pg.integer() }).existing();
  const schema = { summary: view('summary'), report: view('report'), sales };

  async function withViews() {
    const database = await open({ sales }, { schema });
    await database.exec(
      'create materialized view report as select * from sales with no data',
      'create materialized view summary as select * from report with no data',
      'create materialized view unlisted as select * from sales',
    );
    const sizeOf = async (name) => (await database.query(`select * from ${name}`)).length;
    return {
      ...database,
      sizes: async () => [await sizeOf('report'), await sizeOf('summary'), await sizeOf('unlisted')],
    };
  }

  test("the schema's materialised views follow a fill and a reset, each after those that it reads", async () => {
    const { db, sizes, name } = await withViews();
    await fill(db, schema, { count: 4 });
    expect(await sizes()).toEqual([4, 4, 0]);
    await reset(db, schema, { dryRun: true });
    expect(await sizes()).toEqual([4, 4, 0]);
    await reset(db, schema, { confirm: name });
    expect(await sizes()).toEqual([0, 0, 0]);
  });

  test('the views of an introspected database follow a fill', async () => {
    const { db, sizes } = await withViews();
    await fill(db, await introspect(db), { count: 2 });
    expect(await sizes()).toEqual([2, 2, 2]);
  });

  test('a view that reads a later one through a plain view is refreshed after it', async () => {
    const { db, exec, query } = await open({ sales });
    await exec(
      'create view middle as select id from sales',
      'create materialized view summary as select * from middle',
      'create materialized view report as select * from sales',
      'create or replace view middle as select id from report',
    );
    await fill(db, schema, { count: 3 });
    expect(await query('select * from summary')).toHaveLength(3);
  });

  test('one that cannot be refreshed is named, with those that read it, and the run is kept', async () => {
    const { db, exec, query, count } = await open({ sales });
    await exec(
      'create materialized view report as select 1 / (id - 2) as id from sales',
      'create materialized view summary as select * from report',
      'create materialized view copy as select * from sales',
    );
    const { staleViews } = await fill(db, await introspect(db), { count: 3 });
    expect(staleViews).toEqual({ report: 'division by zero', summary: 'it reads report, which is out of date' });
    expect([await count(sales), (await query('select * from copy')).length]).toEqual([3, 3]);
  });

  test('one that needs rows does not prevent a reset, and is named only while it fails', async () => {
    const { db, exec, count, name } = await open({ sales });
    await fill(db, schema, { count: 3 });
    await exec('create materialized view report as select (100 / count(*))::int as id from sales');
    expect((await reset(db, schema, { confirm: name })).staleViews).toEqual({ report: 'division by zero' });
    expect(await count(sales)).toBe(0);
    expect(await fill(db, schema, { count: 3 })).not.toHaveProperty('staleViews');
  });

  test('they follow seeders', async () => {
    const { db, exec, query } = await open({ sales }, { schema });
    await exec('create materialized view report as select * from sales');
    await reset(db, schema, {
      seeders: { sales: defineSeeder({ factory: defineFactory(sales), count: 3 }) },
      confirm: (await query('select current_database() as name'))[0].name,
    });
    expect(await query('select * from report')).toHaveLength(3);
    await runSeeders(db, { more: defineSeeder({ factory: defineFactory(sales), count: 2, when: 'always' }) });
    // Drizzle 1.0 keeps no schema in its database.
    expect(await query('select * from report')).toHaveLength(isDrizzle1 ? 3 : 5);
  });
}, 'postgres');
