// Real vitest and node:test projects.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { describe, expect, test } from 'vitest';
import { onServer, ordinaryRole, temporaryFolder } from '../support/databases.js';
import { ROOT, startNode } from '../support/projects.js';
import { DIALECTS, sampleProject } from '../support/sample-project.js';

const VITEST = join(ROOT, 'node_modules/vitest/vitest.mjs');

const testFile = (extra = '') => `import { appendFileSync } from 'node:fs';
  import { defineFactory } from 'furrow';
  import { expect } from 'vitest';
  import { users } from './schema.js';
  import { test } from './fixture.js';

  for (const n of [1, 2, 3]) test('sees only the baseline ' + n, async ({ db, task }) => {
    expect(await db.select().from(users)).toHaveLength(3);
    const user = await defineFactory(users).create(db);
    expect(user.id).toBe(4);
    appendFileSync(process.env.LOG!, [task.file.name, task.name, user.email].join() + '\\n');
  });
  ${extra}`;

const THROWING = `test('throws half-way', async ({ db }) => {
    await defineFactory(users).createMany(db, 5);
    throw new Error('on purpose');
  });
  test.concurrent('is concurrent', () => {});`;

describe.each(DIALECTS)('on %s', (dialect) => {
  async function project(files) {
    const sample = await sampleProject(
      dialect,
      files,
      dialect === 'postgres' ? await ordinaryRole('createdb') : undefined,
    );
    const TMPDIR = temporaryFolder();
    const node = (args, env = {}) => startNode(args, { cwd: sample.cwd, env: { TMPDIR, ...env } }).done;
    const workerDatabases = async () =>
      dialect === 'sqlite'
        ? globSync('furrow-*/test-*/test.db', { cwd: TMPDIR })
        : onServer(
            "select datname from pg_database where datname like 'furrow_test%' and datdba = current_user::regrole",
            sample.url,
          );
    const vitest = async (args = [], env = {}) => {
      const { stdout, stderr } = await node([VITEST, 'run', '--reporter=json', '--maxWorkers=3', ...args], env);
      const files = JSON.parse(stdout || JSON.stringify({ testResults: [{ message: stderr }] })).testResults;
      expect(files.map((file) => file.message).filter(Boolean)).toEqual([]);
      return files.flatMap((file) => file.assertionResults);
    };
    return { ...sample, node, workerDatabases, vitest };
  }

  test.each(['rollback', 'restore'])(
    "in a shuffled vitest project with %s, no test sees another's rows, values do not depend on the order, and no database remains",
    async (isolation) => {
      const { cwd, vitest, workerDatabases } = await project({
        'fixture.ts': `import { createDbTest } from 'furrow/vitest';
        import users from './seeders/users.js';
        export const test = createDbTest({ seeders: { users }, isolation: '${isolation}' });`,
        'a.test.ts': testFile(THROWING),
        'b.test.ts': testFile(),
        'c.test.ts': testFile(),
      });
      const logs = [];
      for (const seed of [1, 2]) {
        const LOG = join(cwd, `log-${seed}`);
        const results = await vitest(['--sequence.shuffle', `--sequence.seed=${seed}`], { LOG });
        const failures = Object.fromEntries(
          results
            .filter(({ status }) => status !== 'passed')
            .map(({ title, failureMessages }) => [title, failureMessages.join()]),
        );
        expect(failures).toEqual({
          'throws half-way': expect.stringMatching(/on purpose[^]*FURROW_SEED=1 FURROW_NOW=\d{4}-/),
          'is concurrent': expect.stringContaining('cannot be concurrent'),
        });
        logs.push(readFileSync(LOG, 'utf8').trim().split('\n').sort());
      }
      expect(logs[0]).toHaveLength(9);
      expect(logs[1]).toEqual(logs[0]);
      expect(await workerDatabases()).toEqual([]);
    },
  );

  test('the helpers work from the hooks of node:test, and clear away what a killed run left', async () => {
    const { node, workerDatabases } = await project({
      'killed.mjs': `import { createTestDatabase } from 'furrow/testing';
        await createTestDatabase();
        process.kill(process.pid, 'SIGKILL');`,
      'hooks.test.mjs': `import assert from 'node:assert';
        import { after, afterEach, beforeEach, test } from 'node:test';
        import { defineFactory } from 'furrow';
        import { createTestDatabase } from 'furrow/testing';
        const database = await createTestDatabase({ seeders: 'seeders' });
        const { users } = await import('./schema.ts');
        let current;
        beforeEach(async (t) => { current = await database.begin(t.name); });
        afterEach(() => current.end());
        after(() => database.close());
        for (const n of [1, 2]) test('adds ' + n, async () => {
          assert.equal((await defineFactory(users).create(current.db)).id, 4);
        });`,
    });
    expect(await node(['killed.mjs'])).toMatchObject({ code: null, stderr: '' });
    expect(await workerDatabases()).toHaveLength(1);
    expect(await node(['--test', '--test-reporter=tap', 'hooks.test.mjs'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('# pass 2'),
    });
    expect(await workerDatabases()).toEqual([]);
  });
});
