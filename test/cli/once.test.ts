import { readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { CLI, ROOT, startNode } from '../support/projects.js';
import { DIALECTS, sampleProject, seederSource, tablesSql } from '../support/sample-project.js';

const FILES = {
  'seeders/users.ts': seederSource(`{ factory: defineFactory(users), count: 3, when: 'once' }`),
  'seeders/posts.ts': null,
};

/** Holds the run open, after the record is written. */
const WAITING = seederSource(`{ when: 'always', after: ['users'], async run() {
  if (!process.env.WAIT) return;
  console.error('half-way');
  await new Promise((resolve) => setTimeout(resolve, 60_000));
} }`);

describe.each(DIALECTS)("when: 'once' on %s", (dialect) => {
  test('status shows it, --force repeats it, and reset --no-seed clears it', async () => {
    const { run, count, name, cwd } = await sampleProject(dialect, FILES);
    const status = async () => JSON.parse((await run('status --json')).stdout);
    expect((await run('status')).stdout).toMatch(/users +would run +it runs once, and has not yet/);
    await run('seed --migrate');
    expect((await run('status')).stdout).toMatch(/users +would skip +it runs once, and ran at \d{4}/);
    expect((await status()).seeders).toMatchObject([{ willRun: false, once: { ranAt: expect.any(String) } }]);
    await run('seed users --force');
    expect(await count('users')).toBe(6);
    await run(`reset --no-seed --confirm ${name}`);
    expect((await status()).seeders).toEqual([{ name: 'users', willRun: true, once: { ranAt: null } }]);

    await run('seed');
    renameSync(join(cwd, 'seeders/users.ts'), join(cwd, 'seeders/staff.ts'));
    expect(await status()).toMatchObject({ seeders: [{ name: 'staff', willRun: true }], unknownRecords: ['users'] });
  });

  test('a process that is killed leaves no record, and of the two that waited for it, one seeds', async () => {
    const { cwd, count } = await sampleProject(dialect, { ...FILES, 'seeders/wait.ts': WAITING });
    const first = startNode([CLI, 'seed', '--migrate'], { cwd, env: { WAIT: '1' } });
    await first.printed('half-way');
    const others = [1, 2].map(() => startNode([CLI, 'seed'], { cwd }));
    await Promise.all(others.map(({ printed }) => printed('Target')));
    first.child.kill('SIGKILL');
    const results = await Promise.all(others.map(({ done }) => done));
    expect(results.map(({ code, stdout }) => [code, /users +(\w+)/.exec(stdout)?.[1]]).sort()).toEqual([
      [0, 'ran'],
      [0, 'skipped'],
    ]);
    expect(await count('users')).toBe(3);
  });

  test('an exported file carries the record, which a reset can clear', async () => {
    const { run, open, count, cwd, name } = await sampleProject(dialect, FILES);
    expect((await run('export --out seed.sql')).stdout).toBe('Wrote 3 rows of 1 table to seed.sql.\n');
    const { exec, client } = await open();
    await exec(...tablesSql(dialect));
    await client[dialect === 'postgres' ? 'query' : 'exec'](readFileSync(join(cwd, 'seed.sql'), 'utf8'));
    expect((await run('seed')).stdout).toMatch(/users +skipped/);
    expect((await run(`reset --confirm ${name}`)).stdout).toMatch(/users +ran/);
    expect(await count('users')).toBe(3);
  });

  test('drizzle-kit push leaves the record, and pull does not see it', async () => {
    const { run, cwd } = await sampleProject(dialect, {
      ...FILES,
      'drizzle/meta/_journal.json': null,
      'drizzle/0000_step.sql': null,
    });
    const kit = (...args) => startNode([join(ROOT, 'node_modules/drizzle-kit/bin.cjs'), ...args], { cwd }).done;
    await kit('push');
    expect((await run('seed')).stdout).toMatch(/users +ran/);
    expect((await kit('push', '--force')).stdout).toContain('No changes detected');
    expect((await run('seed')).stdout).toMatch(/users +skipped/);
    await kit('pull');
    const pulled = readFileSync(join(cwd, 'drizzle/schema.ts'), 'utf8');
    expect([pulled.includes('users'), pulled.includes('furrow')]).toEqual([true, false]);
  });
});
