import { describe, expect, test } from 'vitest';
import { readAuthSource } from '../../src/project/auth-config.js';
import { temporaryFolder } from '../support/databases.js';
import { writeFiles } from '../support/projects.js';

function read(files) {
  const root = temporaryFolder();
  writeFiles(root, files);
  return readAuthSource(root);
}

const configOf = (options, head = '', files = {}) =>
  read({
    'src/auth.ts': `import { betterAuth } from 'better-auth'; import bcrypt from 'bcryptjs'; ${head}
      export const auth = betterAuth(${options}); throw new Error('It was run');`,
    ...files,
  }).betterAuth[0];

const hashingOf = (password, head?, files?) =>
  configOf(`{ emailAndPassword: { enabled: true, password: ${password} } }`, head, files).hashing;

describe("Better Auth's configuration", () => {
  test.each([
    ['{ emailAndPassword: { enabled: true } }', true],
    ['{ emailAndPassword: { enabled: false } }', false],
    ['{ socialProviders: { github: {} } }', false],
    ['{ ...(process.env.KEY && { secret: process.env.KEY }) }', false],
    ["{ emailAndPassword: { enabled: process.env.ON === 'true' } }", undefined],
    ['{ ...(process.env.ON ? { emailAndPassword: { enabled: true } } : {}) }', undefined],
    ['{ ...unknown }', undefined],
    ['{ ...shared } satisfies Options', true],
    ['optionsFor(db)', true],
  ])('%s has passwords: %s', (options, expected) => {
    const head = `const shared = { emailAndPassword: { enabled: true } }; function optionsFor(db) { return { ...shared, db }; }`;
    expect(configOf(options, head).hasPasswords).toBe(expected);
  });

  test.each([
    ['{ verify: () => true }', 'Better Auth'],
    ['{ hash: (text) => bcrypt.hash(text, 10) }', 'bcrypt'],
    ['{ async hash(text) { const made = await bcrypt.hash(text, await bcrypt.genSalt()); return made; } }', 'bcrypt'],
    ["{ hash: async (text) => (await import('argon2')).hash(text, { timeCost: 2 }) }", 'argon2'],
    ['{ hash: (text) => Bun.password.hash(text) }', 'bcrypt'],
  ])('with the password option %s hashes with %s', (password, algorithm) => {
    const hashing = hashingOf(password);
    expect([hashing.algorithm, hashing.isAltered]).toEqual([algorithm, undefined]);
  });

  test('is followed through an alias and a file that passes the hasher on', () => {
    const hashing = hashingOf('{ hash }', "import { hashPassword as hash } from '@/lib';", {
      'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
      'src/lib/index.ts': "export * from './index.js'; export * from './passwords.js';",
      'src/lib/passwords.ts':
        "import { hash } from '@node-rs/argon2';\nexport const hashPassword = (text) => hash(text);",
    });
    expect(hashing).toMatchObject({ algorithm: 'argon2', place: 'src/lib/passwords.ts:2' });
  });

  test.each([
    '{ hash: (text) => bcrypt.hash(text + process.env.PEPPER, 10) }',
    "{ hash: (text) => require('argon2').hash(text, { secret: pepper }) }",
    '{ hash: async (text) => `v2:${await bcrypt.hash(text, 10)}` }',
    '{ hash: (text) => { text = digest(text); return bcrypt.hash(text, 10); } }',
    '{ hash: unknown }',
    '{ hash: endless }',
    'unknown',
    'isLegacy ? legacy : undefined',
  ])('with the password option %s has no hasher that furrow knows', (password) => {
    const { algorithm, isAltered } = hashingOf(password, 'const endless = (text) => endless(text);');
    expect(isAltered ? undefined : algorithm).toBeUndefined();
  });

  test('names its plugins and providers', () => {
    const head = `import { username as names, magicLink } from 'better-auth/plugins'; const more = [magicLink({})];`;
    expect(configOf('{ plugins: [names(), ...more], socialProviders: { github: {} } }', head)).toMatchObject({
      hasUsernames: true,
      otherWays: ['a magic link', 'github'],
    });
  });
});

describe("an application's own hashing", () => {
  const hashingsIn = (body) =>
    read({ 'auth.ts': `import bcrypt from 'bcrypt'; import argon2 from 'argon2'; ${body}` }).hashings;

  test('is the call that gets a password', () => {
    expect(hashingsIn('bcrypt.hash(apiKey, 4); argon2.hash(input.password)')).toMatchObject([
      { algorithm: 'argon2', isAltered: false },
    ]);
  });

  test('is altered by a pepper, and unknown with scrypt', () => {
    expect(hashingsIn('bcrypt.hash(`${password}${pepper}`, 10)')).toMatchObject([{ isAltered: true }]);
    expect(hashingsIn('crypto.scryptSync(password, salt, 64)')).toEqual([{ place: 'auth.ts:1', algorithm: undefined }]);
  });
});
