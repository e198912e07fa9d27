// What each command is for, once. The other files of this folder have the flags and the failures.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { clientOf } from '../server/client.js';
import { CLI, furrow, startNode } from '../support/projects.js';
import { DIALECTS, sampleProject, tablesSql } from '../support/sample-project.js';

const NO_SEEDERS = { 'seeders/users.ts': null, 'seeders/posts.ts': null };

/** A project whose `run` gives what the command printed, and fails the test if the command fails. */
async function project(dialect, files?) {
  const sample = await sampleProject(dialect, files);
  async function run(args) {
    const result = await sample.run(args);
    expect(result).toMatchObject({ code: 0 });
    return result.stdout;
  }
  const counts = async () => [await sample.count('users'), await sample.count('posts')];
  return { ...sample, run, counts, attempt: sample.run };
}

const ON_EACH_DIALECT = {
  async 'seed migrates and runs the seeders'(dialect) {
    const { run, counts } = await project(dialect);
    await run('seed --migrate');
    expect(await counts()).toEqual([3, 5]);
  },

  async 'fill gives rows to tables that have no seeders'(dialect) {
    const { run, counts } = await project(dialect, NO_SEEDERS);
    await run('fill --migrate --count 4');
    expect(await counts()).toEqual([4, 4]);
  },

  async 'explain says where values would come from, and writes none'(dialect) {
    const { run, open, counts } = await project(dialect, NO_SEEDERS);
    await (await open()).exec(...tablesSql(dialect));
    expect(await run('explain users posts')).toMatch(/email +name[^]*user +parent/);
    expect(await counts()).toEqual([0, 0]);
  },

  async "reset replaces the rows with the seeders' own"(dialect) {
    const { run, name, counts } = await project(dialect);
    await run('fill --migrate --count 9');
    await run(`reset --confirm ${name}`);
    expect(await counts()).toEqual([3, 5]);
  },

  async 'protect makes a reset refuse'(dialect) {
    const { run, attempt, name, counts } = await project(dialect);
    await run('seed --migrate');
    await run('protect');
    expect(await attempt(`reset --confirm ${name} --no-seed`)).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('protected'),
    });
    expect(await counts()).toEqual([3, 5]);
  },

  async 'unprotect allows a reset again'(dialect) {
    const { run, name, counts } = await project(dialect);
    for (const args of ['seed --migrate', 'protect', 'unprotect', `reset --confirm ${name} --no-seed`]) await run(args);
    expect(await counts()).toEqual([0, 0]);
  },

  async 'status counts the rows, and says which seeders would run'(dialect) {
    const { run } = await project(dialect);
    await run('seed users --migrate');
    expect(await run('status')).toMatch(/users +would skip.*\n.*posts +would run[^]*users +3\nposts +0/);
  },

  async 'check tries each factory, and keeps no row'(dialect) {
    const { run, counts } = await project(dialect, {
      'factories/posts.ts': `import { defineFactory } from 'furrow';
        import { posts } from '../schema.js';
        export default defineFactory(posts);`,
    });
    await run('seed --migrate');
    expect(await run('check')).toContain('Checked 1 factory');
    expect(await counts()).toEqual([3, 5]);
  },

  async 'init writes a first seeder that runs'(dialect) {
    const { run, counts } = await project(dialect, NO_SEEDERS);
    await run('init');
    await run('seed --migrate');
    expect(await counts()).toEqual([10, 0]);
  },

  async 'make writes a factory and a seeder that run'(dialect) {
    const { run, counts } = await project(dialect, { 'seeders/posts.ts': null });
    for (const args of ['make factory posts', 'make seeder posts', 'seed --migrate']) await run(args);
    expect(await counts()).toEqual([3, 10]);
  },
};

/** These start a process, or on Postgres a PGlite, which takes seconds. */
const ON_SQLITE = {
  async 'serve answers with the seeded rows'(dialect) {
    const { cwd } = await project(dialect);
    const { child, done, printed } = startNode([CLI, 'serve', '--migrate', '--port', '0'], { cwd });
    const [url] = await printed(/http:\/\/127\.0\.0\.1:\d+/);
    expect(await clientOf(url).column('/users')).toEqual([1, 2, 3]);
    child.kill('SIGINT');
    expect(await done).toMatchObject({ code: 0 });
  },

  async 'export writes SQL that gives a migrated database its rows'(dialect) {
    const { run, cwd, open, counts } = await project(dialect);
    await run('export --out seed.sql');
    const { exec, client } = await open();
    await exec(...tablesSql(dialect));
    client.exec(readFileSync(join(cwd, 'seed.sql'), 'utf8'));
    expect(await counts()).toEqual([3, 5]);
  },
};

describe.each(DIALECTS)('on %s', (dialect) => {
  const paths = { ...ON_EACH_DIALECT, ...(dialect === 'sqlite' && ON_SQLITE) };
  for (const [name, follow] of Object.entries(paths)) test(name, () => follow(dialect));
});

test('every command has its main path here', async () => {
  const { stdout } = await furrow(['--help']);
  const commands = [...stdout.matchAll(/^ {2}(\w+) \[options\]/gm)].map(([, name]) => name);
  const followed = Object.keys({ ...ON_EACH_DIALECT, ...ON_SQLITE }).map((name) => name.split(' ')[0]);
  expect(followed.sort()).toEqual(commands.sort());
});
