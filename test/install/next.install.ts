import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { locked } from './support/checkout.js';
import { createPostgresDatabase } from './support/databases.js';
import { type Installation, rowCounts, SEEDED, testFirstSteps, vitestResults } from './support/first-steps.js';
import { copyProject, installTool } from './support/projects.js';
import type { Shell } from './support/shell.js';

/** The two newest LTS lines. Only this project can run on them: a native addon is tied to the Node that built it. */
const NEWER_NODES = [24, 26];
const JEST = ['jest@30', '@jest/globals@30', 'ts-jest@29'];

const REQUIRE_FURROW = `
  const { defineFactory } = require('furrow');
  const { pattern } = require('furrow/values');
  const { pgTable, text } = require('drizzle-orm/pg-core');
  const orders = pgTable('orders', { code: text().notNull() });
  console.log(defineFactory(orders, { code: pattern('ORD-####') }).build().code);
`;

describe('a Next.js-style CommonJS project on pg, from a git URL', () => {
  let installation: Installation;

  beforeAll(async () => {
    const shell = copyProject('next');
    const packages = locked('drizzle-orm', 'drizzle-kit', 'pg', 'vitest', 'typescript', '@types/node', '@types/pg');
    // npm builds a git dependency among its dev dependencies. Where it knows `allowScripts`, that takes no compiler.
    const knowsAllowScripts = (await shell.attempt('npm', 'deny-scripts', '--usage')).code === 0;
    await shell
      .with(knowsAllowScripts ? { CC: 'false', CXX: 'false' } : {})
      .run('npm', 'install', inject('gitUrl'), 'server-only', ...packages, ...JEST);

    const database = await createPostgresDatabase();
    writeFileSync(join(shell.folder, '.env'), 'DATABASE_URL=overridden-by-env-local\n');
    writeFileSync(join(shell.folder, '.env.local'), `DATABASE_URL="${database.url}"\n`);
    installation = { shell, database, packageManager: 'npm' };
    return database.drop;
  });

  testFirstSteps(() => installation, { absentDriver: 'better-sqlite3' });

  test('require() loads furrow and furrow/values', async () => {
    const { stdout } = await installation.shell.run('node', '--eval', REQUIRE_FURROW);
    expect(stdout).toMatch(/^ORD-\d{4}\n$/);
  });

  test('createTestDatabase and withRollback work from plain hooks under Jest', async () => {
    const { stdout } = await installation.shell.run('npm', 'run', '--silent', 'test:jest', '--', '--json');
    expect(JSON.parse(stdout)).toMatchObject({ numPassedTests: 3, numTotalTests: 3 });
  });

  describe.each(NEWER_NODES)('on Node %i', (major) => {
    let shell: Shell;

    beforeAll(async () => {
      shell = installation.shell.using(await installTool(`node@${major}`));
      expect((await shell.run('node', '--print', 'process.version')).stdout).toMatch(`v${major}.`);
    });

    test('reset and fill work, and Node warns of nothing', async () => {
      const { database } = installation;
      const outcomes = [
        await shell.run('furrow', 'reset', '--confirm', database.name),
        await shell.run('furrow', 'fill', '--count', '7'),
      ];
      expect(await rowCounts(database)).toEqual({ ...SEEDED, tags: 7 });
      for (const { stderr } of outcomes) expect(stderr).not.toContain('Warning');
    });

    test('the vitest suite passes', async () => {
      expect(await vitestResults(shell)).toMatchObject({ passed: 2, total: 2 });
    });

    test('require() loads furrow and furrow/values', async () => {
      const outcome = await shell.run('node', '--eval', REQUIRE_FURROW);
      expect(outcome).toMatchObject({ stdout: expect.stringMatching(/^ORD-\d{4}\n$/), stderr: '' });
    });
  });
});
