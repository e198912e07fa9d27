import { describe, expect, test } from 'vitest';
import { connect, emptyDatabase } from '../support/databases.js';
import { CLI } from '../support/projects.js';
import { DIALECTS, DRIVER } from '../support/sample-project.js';
import { compile } from '../types/compiler.js';
import { RELEASES } from './releases.js';
import { filesOf } from './support/history.js';
import { projectWithHasher, runNode, VITEST } from './support/programs.js';

const APPLICATION = [
  'drizzle.config.ts',
  'tsconfig.json',
  'schema',
  'migrations',
  'factories',
  'seeders',
  'test/example',
];

describe.each(RELEASES)('the example application of $version', (release) => {
  const checkOut = () => projectWithHasher(filesOf(release, ...APPLICATION));

  test('compiles', () => {
    expect(compile(checkOut()).errors).toEqual([]);
  });

  describe.each(DIALECTS)('on %s', (dialect) => {
    test('is seeded once, reset, filled and checked', async () => {
      const { url, name } = await emptyDatabase(dialect);
      const place = { cwd: checkOut(), env: { DATABASE_URL: url } };
      const furrow = async (args) => JSON.parse(await runNode([CLI, ...args.split(' '), '--json'], place));
      const withStatus = ({ seeders }, wanted) => seeders.filter(({ status }) => status === wanted);
      const count = async (table) =>
        Number((await (await connect(DRIVER[dialect], url)).query(`select count(*) as n from ${table}`))[0].n);

      const first = await furrow('seed --migrate');
      expect(withStatus(first, 'skipped')).toEqual([]);
      const reported = first.seeders.reduce((sum, { rows }) => sum + (rows.posts ?? 0), 0);
      expect([reported >= 200, await count('posts')]).toEqual([true, reported]);
      await furrow('seed');
      expect((await furrow(`reset --confirm ${name} --no-seed`)).deleted.posts).toBe(reported);
      await furrow('fill --count 20');
      expect(await count('products')).toBe(20);
      await furrow('check');
    });

    test('passes its own tests', async () => {
      const { url } = await emptyDatabase(dialect);
      const output = await runNode([VITEST, 'run'], { cwd: checkOut(), env: { DATABASE_URL: url } });
      expect(output).toMatch(/Tests +\d+ passed \(/);
    });
  });
});
