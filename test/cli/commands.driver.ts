// The command through the drivers that need a runtime or a proxy of their own.
import { neonConfig } from '@neondatabase/serverless';
import { expect, test } from 'vitest';
import { connect, onEachDatabase, onServer } from '../support/databases.js';
import { installedProject } from '../support/installed-project.js';
import { needsPgBouncer, spread, throughPgBouncer } from '../support/pgbouncer.js';

const SESSIONS = {
  neon: 'NeonSession',
  'bun:sql': 'BunSQLSession',
  'bun:sqlite': 'SQLiteBunSession',
  'node:sqlite': 'SQLJsSession',
};

/** As a project does it for drizzle-kit. */
const behindProxy = () => ({
  declared: ['@neondatabase/serverless', 'ws'],
  hoisted: ['pg'],
  configHead: `import { neonConfig } from '@neondatabase/serverless';
    Object.assign(neonConfig, { wsProxy: () => '${neonConfig.wsProxy()}', useSecureWebSocket: false, pipelineConnect: false });`,
});

onEachDatabase(({ driver, dialect }) => {
  const project = () => installedProject(dialect, driver === 'neon' ? behindProxy() : {});

  test('the command migrates, seeds, resets and fills through the driver that the project has', async () => {
    const { url, name, run, seed } = await project();
    expect(await seed()).toBe(SESSIONS[driver]);
    const { query } = await connect(driver, url);
    const posts = async () => (await query('select id from posts')).length;
    expect(await posts()).toBe(5);
    await run(`reset --no-seed --confirm ${name}`);
    expect(await posts()).toBe(0);
    await run('fill --count 7');
    expect(await posts()).toBe(7);
    expect(await run('status')).toMatch(/posts/);
  });

  test.runIf(driver === 'bun:sql')('the command works behind PgBouncer', async (context) => {
    needsPgBouncer(context);
    const { url: direct, name, run } = await project();
    const url = await throughPgBouncer(direct, name);
    await spread(url);
    for (const command of ['seed --migrate', `reset --no-seed --confirm ${name}`, 'fill --count 7'])
      await run(`${command} --url ${url}`);
    expect(await onServer('select from posts', direct)).toHaveLength(7);
  });

  test.runIf(dialect === 'sqlite')('export builds its database with it', async () => {
    expect(await (await project()).run('export')).toMatch(/INSERT INTO "posts"/);
  });
});
