// What the compiler says of code that uses the built package.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, writeFiles } from '../support/projects.js';
import { compile, read, typeScriptProject } from './compiler.js';

test('the types of furrow/values hold', () => {
  expect(compile(typeScriptProject({ 'use.ts': read('test/types/values.types.ts') })).errors).toEqual([]);
});

test('the example application compiles', () => {
  // The build has checked src/.
  expect(compile(ROOT, { exclude: ['src'] }).errors).toEqual([]);
});

test('a wrong column gives a short error, in terms of the row', () => {
  const cwd = typeScriptProject({
    'schema.ts': read('schema/postgres.ts'),
    'documents.ts': read('schema/documents.ts'),
    'use.ts':
      "import { defineFactory } from 'furrow';\nimport { users } from './schema.js';\ndefineFactory(users, { emails: 'x' });\ndefineFactory(users).set({ role: 'boss' });",
  });
  const [unknown, wrong] = compile(cwd).errors.map((error) => error.split('\n')[0]);
  expect(unknown).toMatch(/'emails' does not exist in type .*name: string; email: string;/);
  expect(wrong).toMatch(/Type '"boss"' is not assignable to type .*"admin" \| "editor"/);
  expect(Math.max(unknown.length, wrong.length)).toBeLessThan(500);
});

test('every TypeScript example in the docs compiles', () => {
  // These two hold whole projects, which test/docs compiles and runs.
  const names = readdirSync(join(ROOT, 'docs')).filter((name) => !['tutorial.md', 'recipes.md'].includes(name));
  const pages = ['README.md', ...names.map((name) => `docs/${name}`)];
  const examples = pages.flatMap((page) =>
    [...read(page).matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code], i) => [
      `${page.replace(/\W/g, '-')}-${i + 1}.ts`,
      code,
    ]),
  );
  const cwd = typeScriptProject({
    'schema.ts': read('schema/postgres.ts'),
    'documents.ts': read('schema/documents.ts'),
    'db.ts': "import { drizzle } from 'drizzle-orm/node-postgres';\nexport const db = drizzle('postgres://');",
    'seeders/countries.ts': read('seeders/countries.ts').replace('schema/index.js', 'schema.js'),
  });
  writeFiles(cwd, Object.fromEntries(examples));
  expect(examples.length).toBeGreaterThan(20);
  expect(compile(cwd).errors).toEqual([]);
});

// Counted in type instantiations, which unlike seconds do not depend on the machine.
test('factories for 150 tables stay cheap to compile', () => {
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
  const cwd = typeScriptProject({
    'schema.ts': ["import { integer, pgTable, serial, text, timestamp } from 'drizzle-orm/pg-core';", ...tables].join(
      '\n',
    ),
  });
  writeFiles(cwd, {
    'factories.ts': ["import { defineFactory } from 'furrow';", "import * as s from './schema.js';", ...factories].join(
      '\n',
    ),
  });
  const { errors, instantiations } = compile(cwd);
  expect(errors).toEqual([]);
  expect(instantiations).toBeGreaterThan(numbers.length);
  expect(instantiations).toBeLessThan(1_000_000);
});
