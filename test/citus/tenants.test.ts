import { explain, fill } from 'furrow';
import { describe, expect, test } from 'vitest';
import { citusUrl, onCluster } from '../support/citus.js';

const spread = (columns) =>
  Object.entries(columns).map(
    ([name, column]) => `select create_distributed_table('${name}', '${column}', shard_count => 4)`,
  );

describe.runIf(citusUrl)('the tenant on Citus', () => {
  const { open } = onCluster();

  test('is the table by whose id the others are distributed, whatever it is called', async () => {
    const local = [
      'create table teams (id int primary key)',
      'create table vineyards (id int primary key)',
      'create table plots (vineyard_id int not null, id int, team_id int not null, primary key (vineyard_id, id))',
      'create table vines (vineyard_id int not null, id int, plot_id int not null, team_id int not null, primary key (vineyard_id, id))',
    ];
    const keys = [
      'alter table plots add foreign key (vineyard_id) references vineyards',
      'alter table vines add foreign key (vineyard_id, plot_id) references plots',
      ...['plots', 'vines'].map((name) => `alter table ${name} add foreign key (team_id) references teams`),
    ];
    const before = await open([...local, ...keys]);
    expect((await explain(before.db, before.tables)).tenant).toBe('teams');
    const distribution = spread({ vineyards: 'id', plots: 'vineyard_id', vines: 'vineyard_id' });
    const { db, tables } = await open([...local, "select create_reference_table('teams')", ...distribution, ...keys]);
    expect((await explain(db, tables)).tenant).toBe('vineyards');
  });

  test('is found by colocation where there is no key', async () => {
    const { db, tables, query } = await open([
      'create table practices (id bigserial primary key, name text not null)',
      'create table patients (tenant_id bigint not null, id bigserial, primary key (tenant_id, id))',
      'create table visits (tenant_id bigint not null, id bigserial, patient_id bigint not null, primary key (tenant_id, id))',
      ...spread({ practices: 'id', patients: 'tenant_id', visits: 'tenant_id' }),
    ]);
    expect((await explain(db, tables)).tenant).toBe('practices');
    await fill(db, tables, { count: 30 });
    const joined =
      await query(`select 1 from visits v join patients p on (p.tenant_id, p.id) = (v.tenant_id, patient_id)
      join practices on practices.id = v.tenant_id`);
    expect(joined).toHaveLength(30);
  });
});
