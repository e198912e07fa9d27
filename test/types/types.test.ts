// What the compiler says of code that uses the built package.
import { readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeProject, ROOT, startNode, writeFiles } from '../support/projects.js';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const tsc = async (cwd, ...args) =>
  (await startNode([join(ROOT, 'node_modules/typescript/bin/tsc'), ...args], { cwd }).done).stdout;

function project(files) {
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    target: 'es2023',
    skipLibCheck: true,
    noEmit: true,
    types: ['node'],
  };
  return makeProject({ 'tsconfig.json': JSON.stringify({ compilerOptions }), ...files });
}

test.each(['drizzle-orm', 'drizzle-orm-v1'])('right use compiles and misuse does not, on %s', async (drizzle) => {
  const cwd = project({ 'use.ts': read('test/types/factories.types.ts') });
  rmSync(join(cwd, 'node_modules/drizzle-orm'));
  symlinkSync(join(ROOT, 'node_modules', drizzle), join(cwd, 'node_modules/drizzle-orm'));
  expect(await tsc(cwd)).toBe('');
});

test('the types of furrow/values hold', async () => {
  const source = read('test/values/types.test.ts').replaceAll('../../src/values/index.js', 'furrow/values');
  expect(await tsc(project({ 'use.ts': source }))).toBe('');
});

test('the example application compiles', async () => {
  expect(await tsc(ROOT)).toBe('');
});

test('a wrong column gives a short error, in terms of the row', async () => {
  const cwd = project({
    'schema.ts': read('schema/postgres.ts'),
    'documents.ts': read('schema/documents.ts'),
    'use.ts':
      "import { defineFactory } from 'furrow';\nimport { users } from './schema.js';\ndefineFactory(users, { emails: 'x' });\ndefineFactory(users).set({ role: 'boss' });",
  });
  const [unknown, wrong] = (await tsc(cwd)).trim().split('\n');
  expect(unknown).toMatch(/'emails' does not exist in type .*name: string; email: string;/);
  expect(wrong).toMatch(/Type '"boss"' is not assignable to type .*"admin" \| "editor"/);
  expect(Math.max(unknown.length, wrong.length)).toBeLessThan(500);
});

test('every TypeScript example in the docs compiles', async () => {
  const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
  const examples = pages.flatMap((page) =>
    [...read(page).matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code], i) => [
      `${page.replace(/\W/g, '-')}-${i + 1}.ts`,
      code,
    ]),
  );
  const cwd = project({
    'schema.ts': read('schema/postgres.ts'),
    'documents.ts': read('schema/documents.ts'),
    'db.ts': "import { drizzle } from 'drizzle-orm/node-postgres';\nexport const db = drizzle('postgres://');",
    'seeders/countries.ts': read('seeders/countries.ts').replace('schema/index.js', 'schema.js'),
  });
  writeFiles(cwd, Object.fromEntries(examples));
  expect(examples.length).toBeGreaterThan(20);
  expect(await tsc(cwd)).toBe('');
});

// Counted in type instantiations, which unlike seconds do not depend on the machine.
test('factories for 150 tables stay cheap to compile', async () => {
  const numbers = Array.from({ length: 150 }, (_, n) => n);
  const columns = Array.from(
    { length: 10 },
    (_, i) => `c${i}: ${['text().notNull()', 'integer()', 'timestamp().defaultNow()'][i % 3]}`,
  );
  const tables = numbers.map(
    (n) =>
      `export const t${n} = pgTable('t${n}', { id: serial().primaryKey(), ${columns}, parentId: integer()${n ? `.references(() => t${n - 1}.id)` : ''} });`,
  );
  const factories = numbers.map(
    (
      n,
    ) => `export const f${n} = defineFactory(s.t${n}, { c0: ({ faker, row }) => faker.word.noun() + row.c1${n ? `, parentId: f${n - 1}` : ''} })
      .traits({ big: (f, c1: number) => f.set({ c1 }) });
      f${n}.big(1).build().c0.length;`,
  );
  const cwd = project({
    'schema.ts': ["import { integer, pgTable, serial, text, timestamp } from 'drizzle-orm/pg-core';", ...tables].join(
      '\n',
    ),
  });
  writeFiles(cwd, {
    'factories.ts': ["import { defineFactory } from 'furrow';", "import * as s from './schema.js';", ...factories].join(
      '\n',
    ),
  });
  const output = await tsc(cwd, '--extendedDiagnostics');
  expect(output).not.toContain('error');
  expect(Number(/Instantiations: +(\d+)/.exec(output)[1])).toBeLessThan(1_000_000);
});
