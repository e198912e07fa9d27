import { randomBytes } from 'node:crypto';
import { describe, expect, onTestFinished, test } from 'vitest';
import { citusUrl, onCluster } from '../support/citus.js';
import { onServer } from '../support/databases.js';
import { furrow, makeProject } from '../support/projects.js';
import { migrationFiles } from '../support/sample-project.js';

const SCHEMA = `import { bigint, bigserial, pgTable, primaryKey, text, timestamp } from 'drizzle-orm/pg-core';
  const id = () => bigserial({ mode: 'number' });
  export const shops = pgTable('shops', { id: id().primaryKey(), name: text().notNull() });
  export const sales = pgTable('sales', {
    shopId: bigint('shop_id', { mode: 'number' }).notNull().references(() => shops.id),
    id: id(),
    soldAt: timestamp('sold_at').notNull(),
  }, (t) => [primaryKey({ columns: [t.shopId, t.id, t.soldAt] })]);`;

const MIGRATION = [
  'create table shops (id bigserial primary key, name text not null)',
  `create table sales (shop_id bigint not null references shops, id bigserial, sold_at timestamp not null,
    primary key (shop_id, id, sold_at)) partition by range (sold_at)`,
  "create table sales_old partition of sales for values from ('2020-01-01') to ('2026-01-01')",
  "create table sales_new partition of sales for values from ('2026-01-01') to ('2040-01-01')",
  "select create_distributed_table('shops', 'id', shard_count => 4)",
  "select create_distributed_table('sales', 'shop_id', colocate_with => 'shops')",
  'alter table shops enable row level security',
  "create policy open on shops using (name <> 'hidden')",
  'alter table shops force row level security',
];

describe.runIf(citusUrl)('the command on Citus', () => {
  const { name, url, onEachNode } = onCluster();

  test('migrates, fills, resets and protects partitioned and secured tables, as an ordinary role', async () => {
    const username = `role_${randomBytes(6).toString('hex')}`;
    await onServer(`create role ${username} login`, url);
    await onServer(`grant create on schema public to ${username}`, url);
    await onEachNode(`set citus.enable_ddl_propagation = off; grant create on database ${name} to ${username}`);
    onTestFinished(async () => {
      await onEachNode(`set citus.enable_ddl_propagation = off; revoke create on database ${name} from ${username}`);
      for (const text of [`drop owned by ${username}`, `drop role ${username}`]) await onServer(text, url);
    });
    const dbCredentials = { url: Object.assign(new URL(url), { username }).href };
    const cwd = makeProject({
      'drizzle.config.ts': `export default ${JSON.stringify({ dialect: 'postgresql', schema: 'schema.ts', dbCredentials })};`,
      'schema.ts': SCHEMA,
      ...migrationFiles(MIGRATION),
    });
    const run = (line) => furrow(line.split(' '), { cwd });
    const sales = async () => (await onServer('select 1 from sales', url)).length;

    expect(await run('fill --migrate --counts shops=20,sales=12000')).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('The tenant is shops'),
    });
    expect(await sales()).toBe(12_000);
    expect(await run(`reset --fill --confirm ${name}`)).toMatchObject({ code: 0 });
    expect(await sales()).toBe(50);
    expect(await run('protect')).toMatchObject({ code: 0 });
    expect(await run(`reset --confirm ${name}`)).toMatchObject({ code: 3 });
    expect(await sales()).toBe(50);
  });
});
