import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { compareSync } from 'bcryptjs';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../support/projects.js';
import { DIALECTS, migrationFiles, sampleProject, schemaSource, tablesSql } from '../support/sample-project.js';

const FILL = 'fill --migrate --count 3 --login me@example.com';
const configWith = (hash) => ({ 'furrow.config.ts': `export default { hash: ${hash} };` });
const REVERSING = configWith("(password) => [...password].reverse().join('')");
const reversed = (text) => [...text].reverse().join('');

describe.each(DIALECTS)('fill --login on %s', (dialect) => {
  async function project(files) {
    const made = await sampleProject(dialect, {
      'schema.ts': schemaSource(dialect).replace('email:', 'password: text(), email:'),
      ...migrationFiles([...tablesSql(dialect), 'alter table users add password text']),
      ...files,
    });
    const stored = async () =>
      (await (await made.open()).query("select password from users where email = 'me@example.com'"))[0].password;
    return { ...made, stored };
  }

  test("prints a random password once, which the project's own bcrypt accepts, and none on a second run", async () => {
    const { cwd, run, stored } = await project({
      'package.json': '{ "type": "module", "dependencies": { "bcryptjs": "*" } }',
    });
    symlinkSync(join(ROOT, 'node_modules/bcryptjs'), join(cwd, 'node_modules/bcryptjs'));
    const { stdout, stderr } = await run(FILL);
    const [, password] = /^Sign in as me@example.com with the password (\S{16})$/m.exec(stdout);
    expect((stdout + stderr).split(password)).toHaveLength(2);
    expect((await run(FILL)).stdout).toContain('me@example.com already had an account, and keeps its password.');
    expect(compareSync(password, await stored())).toBe(true);
  });

  test('has it once in --json, and hashes it as furrow.config.ts says', async () => {
    const { run, stored } = await project(REVERSING);
    const { stdout, stderr } = await run(`${FILL} --json`);
    const password = reversed(await stored());
    expect(JSON.parse(stdout).login).toEqual({
      email: 'me@example.com',
      created: true,
      method: 'password',
      username: null,
      hashedWith: 'hash',
      signInAs: 'me@example.com',
      password,
    });
    expect((stdout + stderr).split(password)).toHaveLength(2);
  });

  test.each([FILL, `${FILL} --json`])('never prints FURROW_PASSWORD: %s', async (command) => {
    const { run, stored } = await project(REVERSING);
    const { stdout, stderr } = await run(command, { FURROW_PASSWORD: 'open-sesame' });
    expect(await stored()).toBe(reversed('open-sesame'));
    expect(stdout + stderr).not.toContain('open-sesame');
  });

  test('writes nothing where the source adds a pepper, and names the line', async () => {
    const { run, count } = await project({
      'auth.ts':
        "import bcrypt from 'bcrypt';\nexport const hashed = (password) => bcrypt.hash(password + PEPPER, 10);",
    });
    const { code, stdout, stderr } = await run(FILL);
    expect([code > 0, await count('users'), stdout]).toEqual([true, 0, '']);
    expect(stderr).toMatch(/auth\.ts:2 hashes in a way of its own\. Set hash/);
  });

  test('says how people get in where they have no password', async () => {
    const { stdout } = await (await sampleProject(dialect, migrationFiles(tablesSql(dialect)))).run(FILL);
    expect(stdout).toMatch(/me@example.com has an account, with no password.\nPeople get in/);
    expect(stdout).not.toContain('Sign in as');
  });

  test('offers no password in a dry run', async () => {
    const { run, count } = await project(REVERSING);
    await run('fill --migrate --count 0');
    const { code, stdout } = await run(`${FILL} --dry-run`);
    expect([code, await count('users')]).toEqual([0, 0]);
    expect(stdout).toMatch(/^users +would run/m);
    expect(stdout).not.toContain('password');
  });

  test('writes nothing, and shows no password, when the hash fails', async () => {
    const { run, count } = await project(configWith('(password) => { throw new Error(`${password} is weak`); }'));
    const { code, stdout, stderr } = await run(FILL, { FURROW_PASSWORD: 'open-sesame' });
    expect([code > 0, await count('users')]).toEqual([true, 0]);
    expect(stderr).toContain('*** is weak');
    expect(stdout + stderr).not.toContain('open-sesame');
  });
});
