// The schema's source is read by loadTypes, and evaluated by the test runner, as in an application's tests.
import { mkdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { defineFactory, fill, loadTypes } from 'furrow';
import { describe, expect, test } from 'vitest';
import { failure, onEachDatabase } from '../../support/databases.js';
import { makeProject, ROOT, startNode, writeFiles } from '../../support/projects.js';
import { migrationFiles, sampleProject } from '../../support/sample-project.js';
import { compile } from '../../types/compiler.js';

const HEADS = {
  postgres: `import * as c from 'drizzle-orm/pg-core';
    const table = c.pgTable;
    const json = () => c.jsonb();`,
  sqlite: `import * as c from 'drizzle-orm/sqlite-core';
    const table = c.sqliteTable;
    const json = () => c.text({ mode: 'json' });`,
};

async function schemaOf(dialect, source, files = {}) {
  const cwd = makeProject({
    'schema.ts': `import { sql } from 'drizzle-orm';\n${HEADS[dialect]}\n${source}`,
    ...files,
  });
  const file = join(cwd, 'schema.ts');
  return { cwd, file, schema: { ...(await import(file)) } };
}

const valuesOf = (rows, property) => [...new Set(rows.map((row) => row[property]))].sort();

test('a type is found through an alias of a referenced tsconfig', async () => {
  const { file, schema } = await schemaOf(
    'postgres',
    `import type { Plan } from '#shared/plan';
    export const teams = c.pgTable('teams', { plan: c.text().$type<Plan>().notNull() });`,
    {
      'tsconfig.json': '{ "files": [], "references": [{ "path": "./.nuxt/server.json" }] }',
      '.nuxt/server.json': '{ "compilerOptions": { "paths": { "#shared/*": ["../shared/*"] } } }',
      'shared/plan.ts': "export type Plan = 'kite' | 'glider';",
    },
  );
  await loadTypes(file);
  expect(valuesOf(defineFactory(schema.teams).buildMany(30), 'plan')).toEqual(['glider', 'kite']);
});

test('the compiler accepts the values of every kind of type, wherever it and its column come from', async () => {
  const { cwd, file, schema } = await schemaOf(
    'postgres',
    `import type { z } from 'zod';
    import type { Plan } from '@acme/plans';
    import type { Page, Settings, Tree } from '~/types.js';
    import { owned, typed } from './helpers.js';
    const size = c.pgEnum('size', ['s', 'm']);
    const packed = c.customType<{ data: unknown; driverData: string }>({ dataType: () => 'text', toDriver: JSON.stringify });
    export const kinds = c.pgTableCreator((name) => 'app_' + name)('kinds', (t) => ({
      ...owned,
      plan: t.text().$type<Plan>().notNull(),
      level: t.integer().notNull().$type<1 | 2 | 3>(),
      code: t.text().$type<\`v\${number}.\${'a' | 'b'}-\${string}\`>().notNull(),
      uuid: t.uuid().$type<\`\${string}-\${string}\`>().notNull(),
      price: t.numeric().$type<number>().notNull(),
      small: size().$type<'s'>().notNull(),
      sized: t.text().$type<(typeof size.enumValues)[number]>().notNull(),
      roles: t.text().$type<'a' | 'b'>().array().notNull(),
      scopes: t.text().array().$type<('r' | 'w')[]>().notNull(),
      page: typed<Page<{ at: Date; pair: [string, number?, ...boolean[]] }>>(),
      tree: typed<Tree>(),
      settings: typed<z.infer<typeof Settings>>(),
      counts: typed<Record<'x' | 'y', number> & { byId: Record<number, string>; flags: { [key: \`is\${string}\`]: true } }>(),
      global: typed<AppGlobal>(),
      packed: packed().$type<{ a: 1 }>().notNull(),
    }));`,
    {
      'tsconfig.json': JSON.stringify({
        compilerOptions: { strict: true, module: 'nodenext', skipLibCheck: true, paths: { '~/*': ['./lib/*'] } },
      }),
      'globals.d.ts': "interface AppGlobal { mode: 'on' }",
      'helpers.ts': `import { jsonb, text } from 'drizzle-orm/pg-core';
        export const typed = <T>() => jsonb().$type<T>().notNull();
        export const owned = { owner: text().$type<'me' | 'you'>().notNull() };`,
      'lib/types.ts': "export * from './settings.js';\nexport * from './shapes.js';",
      'lib/shapes.ts': `export interface Page<T> { items: T[]; next?: string; total: number | null }
        export type Tree = { kind: 'leaf'; value: boolean } | { kind: 'pair'; left: Tree; right: Tree };`,
      'lib/settings.ts': `import { z } from 'zod';
        export const Settings = z.object({ theme: z.enum(['light', 'dark']), email: z.string().optional() });`,
      'plans/package.json': '{ "name": "@acme/plans", "type": "module", "exports": "./index.ts" }',
      'plans/index.ts': "export type Plan = 'hobby' | 'scale';",
    },
  );
  const link = join(cwd, 'node_modules/@acme/plans');
  mkdirSync(dirname(link));
  symlinkSync(join(cwd, 'plans'), link);
  await loadTypes(file);
  const rows = JSON.stringify(defineFactory(schema.kinds).buildMany(30)).replace(
    /"at":("[^"]+")/g,
    '"at":new Date($1)',
  );
  writeFiles(cwd, {
    'rows.ts': `import type { kinds } from './schema.js';\nexport const rows: (typeof kinds.$inferSelect)[] = ${rows};`,
  });
  expect(compile(cwd).errors).toEqual([]);
});

test('enums and brands give their run-time values, also to a factory that was used before', async () => {
  const { file, schema } = await schemaOf(
    'sqlite',
    `enum Tone { Warm = 'warm', Cold = 'cold' }
    enum Rank { Low, High }
    export const nominals = table('nominals', {
      tone: c.text().$type<Tone>().notNull().default(Tone.Warm),
      rank: c.integer().$type<Rank>().notNull(),
      email: c.text().$type<string & { brand: 'email' }>().notNull(),
    });`,
  );
  const factory = defineFactory(schema.nominals).rich();
  expect(valuesOf(factory.buildMany(30), 'tone')).toEqual([undefined]);
  await loadTypes(file);
  const rows = factory.buildMany(30);
  expect([valuesOf(rows, 'tone'), valuesOf(rows, 'rank')]).toEqual([
    ['cold', 'warm'],
    [0, 1],
  ]);
  expect(rows[0].email).toContain('@');
});

test('a type is read again when a file that it comes from changes or appears', async () => {
  const { cwd, file, schema } = await schemaOf(
    'sqlite',
    `import type { Word } from './word.js';
    export const changing = table('changing', { word: c.text().$type<Word>().notNull() });`,
  );
  await loadTypes(file);
  for (const word of ['one', 'two']) {
    writeFiles(cwd, { 'word.ts': `export type Word = '${word}';` });
    await loadTypes(file);
    expect(defineFactory(schema.changing).build().word).toBe(word);
  }
});

describe('a type is read again', () => {
  const word = (text) => `export type Word = '${text}';`;
  const manifest = '{ "name": "words", "types": "./dist/index.d.ts" }';
  const paths = (folder) => JSON.stringify({ compilerOptions: { paths: { words: [`./${folder}/word.ts`] } } });
  const link = (cwd, folder) => {
    mkdirSync(join(cwd, 'db/node_modules'), { recursive: true });
    rmSync(join(cwd, 'db/node_modules/words'), { force: true });
    symlinkSync(join(cwd, folder), join(cwd, 'db/node_modules/words'));
  };
  const CHANGES = {
    'when a linked package is built': {
      files: { 'a/package.json': manifest },
      before: (cwd) => link(cwd, 'a'),
      change: (cwd) => writeFiles(cwd, { 'a/dist/index.d.ts': word('new') }),
    },
    'when a link leads to another copy of a package': {
      files: {
        'a/package.json': manifest,
        'a/dist/index.d.ts': word('old'),
        'b/package.json': manifest,
        'b/dist/index.d.ts': word('new'),
      },
      before: (cwd) => link(cwd, 'a'),
      change: (cwd) => link(cwd, 'b'),
    },
    'when an installed package gets generated declarations': {
      files: { 'db/node_modules/words/package.json': manifest },
      change: (cwd) => writeFiles(cwd, { 'db/node_modules/words/dist/index.d.ts': word('new') }),
    },
    'when a file appears that an import finds sooner': {
      from: './word',
      files: { 'db/word/index.ts': word('old') },
      change: (cwd) => writeFiles(cwd, { 'db/word.ts': word('new') }),
    },
    "when a tsconfig's paths change": {
      files: { 'tsconfig.json': paths('a'), 'a/word.ts': word('old'), 'b/word.ts': word('new') },
      change: (cwd) => writeFiles(cwd, { 'tsconfig.json': paths('b') }),
    },
    'when a nearer tsconfig appears': {
      files: { 'tsconfig.json': paths('a'), 'a/word.ts': word('old'), 'db/b/word.ts': word('new') },
      change: (cwd) => writeFiles(cwd, { 'db/tsconfig.json': paths('b') }),
    },
    'when a global declaration appears': {
      from: './word',
      files: { 'tsconfig.json': '{}', 'db/word.ts': 'export type Word = GlobalWord;' },
      change: (cwd) => writeFiles(cwd, { 'types/app/global.d.ts': `type GlobalWord = 'new';` }),
    },
  };

  test.each(Object.entries(CHANGES))('%s', async (_, { from = 'words', files, before, change }) => {
    const cwd = makeProject({
      'db/schema.ts': `${HEADS.sqlite}
        import type { Word } from '${from}';
        export const later = table('later', { word: c.text().$type<Word>().notNull() });`,
      ...files,
    });
    const file = join(cwd, 'db/schema.ts');
    const { later } = await import(file);
    before?.(cwd);
    await loadTypes(file);
    expect(defineFactory(later).build().word).not.toBe('new');
    change(cwd);
    await loadTypes(file);
    expect(defineFactory(later).build().word).toBe('new');
  });
});

test('tables that one function makes keep their own types', async () => {
  const { file, schema } = await schemaOf(
    'sqlite',
    `const log = <T>(name: string) => table(name + '_log', { entry: c.text().$type<T>().notNull() });
    export const first = log<'a'>('first'), second = log<'b'>('second');`,
  );
  await loadTypes(file);
  expect([schema.first, schema.second].map((table) => defineFactory(table).build().entry)).toEqual(['a', 'b']);
});

test('a path that is no source file is refused', async () => {
  expect((await failure(loadTypes('nowhere/*.ts'), 'INVALID_ARGUMENT')).message).toContain("'nowhere/*.ts'");
  await failure(loadTypes({ users: {} }), 'INVALID_ARGUMENT');
});

onEachDatabase(({ dialect, open }) => {
  async function filled(source, options = () => ({})) {
    const { file, schema } = await schemaOf(dialect, source);
    await loadTypes(file);
    const { db } = await open(schema);
    const report = await fill(db, schema, options(schema));
    return { report, schema, rowsOf: (name) => db.select().from(schema[name]) };
  }

  test('a validator behind z.infer accepts the values, bounds and all', async () => {
    const { rowsOf, schema } = await filled(
      `import { z } from 'zod';
const MOST = 9;
const side = z.number().int().gte(32).lt(40);
const base = z.object({ copies: z.int().min(1).max(MOST).default(1), side });
export const printing = base.extend({
  margin: side.nullable(),
  ink: z.object({ share: z.number().positive().max(0.5).optional(), tag: z.string().length(3) }),
  replyTo: z.email(),
  sides: z.array(side).min(4).max(5),
  });
export const level = z.int().min(700).max(703);
type Level = z.infer<typeof level>;
export const labels = table('labels', {
  printing: json().$type<z.infer<typeof printing>>().notNull(),
  level: c.integer().$type<Level>().notNull(),
});`,
    );
    const rows = await rowsOf('labels');
    expect(rows.flatMap((row) => schema.printing.safeParse(row.printing).error?.issues ?? [])).toEqual([]);
    expect(valuesOf(rows, 'level')).toEqual([700, 701, 702, 703]);
  });

  test('keys, CHECKs and layers hold, from within the type where they can', async () => {
    const { rowsOf } = await filled(
      `export const bound = table('bound', {
        step: c.integer().$type<1 | 5 | 70 | 900>().notNull(),
        word: c.text().$type<'ab' | 'abcd' | 'abcdef'>().notNull(),
        clash: c.text().$type<'a' | 'b'>().notNull(),
        token: c.text().$type<\`tok_\${string}\`>().notNull().unique(),
        mine: c.text().$type<'x' | 'y'>().notNull(),
      }, (t) => [
        c.check('step', sql\`\${t.step} > 10\`),
        c.check('word', sql\`length(\${t.word}) > 2\`),
        c.check('clash', sql\`\${t.clash} = 'c'\`),
      ]);
      export const few = table('few', { kind: c.text().$type<'a' | 'b' | 'c'>().notNull().unique() });`,
      ({ bound }) => ({ count: 20, factories: [defineFactory(bound, { mine: 'z' })] }),
    );
    const rows = await rowsOf('bound');
    expect(['step', 'word', 'clash', 'mine'].map((name) => valuesOf(rows, name))).toEqual([
      [70, 900],
      ['abcd', 'abcdef'],
      ['c'],
      ['z'],
    ]);
    expect(rows.filter(({ token }) => token.startsWith('tok_'))).toHaveLength(20);
    expect(valuesOf(await rowsOf('few'), 'kind')).toEqual(['a', 'b', 'c']);
  });

  test('a typed status agrees with the dates of its row', async () => {
    const { rowsOf } = await filled(
      `export const articles = table('articles', {
        status: c.text().$type<'draft' | 'published'>().notNull(),
        published_at: c.text(),
      });`,
    );
    const pairs = (await rowsOf('articles')).map(({ status, published_at }) => `${status} ${published_at !== null}`);
    expect(new Set(pairs)).toEqual(new Set(['draft false', 'published true']));
  });

  test('JSON of unknown shape stays as empty as it may, and every guess is listed', async () => {
    const { report, rowsOf } = await filled(
      `import type { Lost } from 'not-installed';
      export const vague = table('vague', {
        optional: json(),
        open: json().$type<Record<string, unknown>>(),
        defaulted: json().notNull().default({ a: 1 }),
        payload: json().notNull(),
        tags: json().notNull(),
        loose: json().$type<Record<string, unknown>[]>().notNull(),
        listed: json().$type<unknown[]>().notNull(),
        mine: json().notNull(),
        email: c.text().$type<Lost>().notNull(),
        partly: json().$type<{ kind: 'k'; lost?: Lost }>().notNull(),
        unfit: c.text().$type<{ a: 1 }>().notNull(),
      });
      export const keyed = table('keyed', { doc: json().notNull().unique() });`,
      ({ vague }) => ({ count: 10, factories: [defineFactory(vague, { mine: 1 })] }),
    );
    const emptiest = {
      optional: null,
      open: null,
      defaulted: { a: 1 },
      payload: {},
      tags: [],
      loose: [],
      listed: [],
      mine: 1,
    };
    const others = { email: expect.stringContaining('@'), partly: { kind: 'k' }, unfit: expect.any(String) };
    expect(await rowsOf('vague')).toEqual(Array(10).fill({ ...emptiest, ...others }));
    expect(await rowsOf('keyed')).toHaveLength(10);
    expect(report.guessed.toSorted()).toEqual([
      'keyed.doc is JSON of unknown shape, so it is as empty as it may be, such as {}.',
      'vague.email has the type Lost, which could not be read.',
      'vague.listed is JSON of unknown shape, so it is as empty as it may be.',
      'vague.loose is JSON of unknown shape, so it is as empty as it may be.',
      "vague.partly has the type { kind: 'k'; lost?: Lost }, which could not be read in full.",
      'vague.payload is JSON of unknown shape, so it is as empty as it may be, such as {}.',
      'vague.tags is JSON of unknown shape, so it is as empty as it may be, such as [].',
      'vague.unfit has the type { a: 1 }, and no value of that was found which text can hold.',
    ]);
  });
});

describe('in a project', () => {
  const files = (type) => ({
    'schema.ts': `${HEADS.sqlite}
      import { tone } from './tone.js';
      export const notes = table('notes', { tone, payload: json().notNull() });`,
    'tone.ts': `import { text } from 'drizzle-orm/sqlite-core';\nexport const tone = text()${type}.notNull();`,
    ...migrationFiles(['create table notes (tone text not null, payload text not null)']),
    'seeders/users.ts': null,
    'seeders/posts.ts': null,
  });
  const node = async (cwd, script) => {
    const { stdout, stderr } = await startNode(['--input-type=module', '-e', script], { cwd }).done;
    return stdout.trim() + stderr;
  };

  test('the command honours types, and prints its guesses', async () => {
    const { run, count } = await sampleProject('sqlite', files(".$type<'warm'>()"));
    expect((await run('fill --migrate')).stdout).toMatch(/had to guess.*\n {2}notes\.payload is JSON of unknown shape/);
    expect(await count("notes where tone = 'warm'")).toBe(50);
  });

  test('a test database honours types, and a change of them rebuilds its template', async () => {
    const { cwd } = await sampleProject('sqlite', {
      ...files('.$type<Tone>()'),
      'tsconfig.json': '{}',
      'global.d.ts': "type Tone = 'warm';",
      'seeders/notes.ts': `import { defineFactory, defineSeeder } from 'furrow';
        import { notes } from '../schema.js';
        export default defineSeeder({ factory: defineFactory(notes), count: 1 });`,
      'seeded.test.ts': `import { createTestDatabase } from 'furrow/testing';
        import * as schema from './schema.js';
        const database = await createTestDatabase({ schema, migrations: 'drizzle', seeders: 'seeders' });
        console.log(database.db.select().from(schema.notes).get().tone);
        await database.close();`,
    });
    const seeded = async () =>
      (await startNode([join(ROOT, 'node_modules/tsx/dist/cli.mjs'), 'seeded.test.ts'], { cwd }).done).stdout;
    expect(await seeded()).toBe('warm\n');
    writeFiles(cwd, { 'global.d.ts': "type Tone = 'cold';" });
    expect(await seeded()).toBe('cold\n');
  });

  test('the compiler is loaded only when there is something new to read', async () => {
    const { cwd } = await sampleProject('sqlite', files(''));
    const loadsCompiler = () =>
      node(
        cwd,
        `import { createRequire } from 'node:module';
        await (await import('furrow')).loadTypes();
        console.log(Object.keys(createRequire(import.meta.url).cache).some((file) => file.endsWith('typescript.js')));`,
      );
    expect(await loadsCompiler()).toBe('false');
    writeFiles(cwd, { 'tone.ts': files(".$type<'warm'>()")['tone.ts'] });
    expect(await loadsCompiler()).toBe('true');
    writeFiles(cwd, { 'tone.ts': readFileSync(join(cwd, 'tone.ts')) });
    expect(await loadsCompiler()).toBe('false');
  });
});
