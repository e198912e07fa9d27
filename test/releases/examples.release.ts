// The TypeScript examples of the other pages, which are written against the example application's Postgres schema.
import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { connect, emptyDatabase } from '../support/databases.js';
import { startNode } from '../support/projects.js';
import { compile, read, typeScriptProject } from '../types/compiler.js';
import { type Release, RELEASES } from './releases.js';
import { filesOf, PROJECT_PAGES, textOf } from './support/history.js';
import { projectWithHasher, VITEST } from './support/programs.js';

function examplesOf(release: Release): [name: string, code: string][] {
  return Object.entries(filesOf(release, 'README.md', 'docs'))
    .filter(([page]) => !Object.values(PROJECT_PAGES).includes(page))
    .flatMap(([page, text]) =>
      [...text.matchAll(/^```ts\n([^]*?)^```/gm)].map(([, code], i): [string, string] => [
        `${page.replace(/\W/g, '-')}-${i + 1}`,
        code,
      ]),
    );
}

/** The files that the examples import. */
const surroundingsOf = (release: Release): Record<string, string> => ({
  'schema.ts': textOf(release, 'schema/postgres.ts'),
  'documents.ts': textOf(release, 'schema/documents.ts'),
  'db.ts':
    "import { drizzle } from 'drizzle-orm/node-postgres';\nexport const db = drizzle(process.env.DATABASE_URL!);",
  'seeders/countries.ts': textOf(release, 'seeders/countries.ts').replace('schema/index.js', 'schema.js'),
});

/** Plain Node starts much sooner than it does with a loader for TypeScript. */
function asJavaScript(files: Record<string, string>): Record<string, string> {
  const compiled = Object.entries(files).map(([path, text]) => [
    path.replace(/\.ts$/, '.js'),
    transformSync(text, { loader: 'ts' }).code,
  ]);
  return Object.fromEntries(compiled);
}

describe.each(RELEASES)('the examples in the docs of $version', (release) => {
  const examples = examplesOf(release);
  const surroundings = surroundingsOf(release);
  const migrations = filesOf(release, 'migrations/postgres');
  const countries = textOf(release, 'seeders/countries.csv');
  const project = {
    ...asJavaScript(surroundings),
    ...migrations,
    'seeders/countries.csv': countries,
    'countries.csv': countries,
    'drizzle.config.js': `export default { dialect: 'postgresql', schema: './schema.js', out: './migrations/postgres', dbCredentials: { url: process.env.DATABASE_URL } };`,
    'run-example.js': read('test/releases/support/run-example.js'),
  };

  test('compile', () => {
    const files = Object.fromEntries(examples.map(([name, code]) => [`${name}.ts`, code]));
    expect(examples.length).toBeGreaterThan(20);
    expect(compile(typeScriptProject({ ...surroundings, ...files })).errors).toEqual([]);
  });

  test.each(examples)('%s runs', async (title, code) => {
    const { sql = [], files } = release.settings?.[title] ?? {};
    const { url, name } = await emptyDatabase('postgres');
    const { exec } = await connect('pg', url);
    await exec(
      ...Object.keys(migrations).flatMap((path) => (path.endsWith('.sql') ? [migrations[path]] : [])),
      ...[sql].flat(),
    );
    const example = asJavaScript({ 'example.test.ts': code.replaceAll('shop_staging', name) });
    const cwd = projectWithHasher({ ...project, ...files, ...example });
    const args = code.includes("'furrow/vitest'")
      ? [VITEST, 'run', '--passWithNoTests']
      : ['run-example.js', 'example.test.js', ...(code.includes('export default defineSeeder') ? ['seeder'] : [])];
    const { code: exitCode, stdout, stderr } = await startNode(args, { cwd, env: { DATABASE_URL: url } }).done;
    expect(exitCode, stdout + stderr).toBe(0);
  });
});
