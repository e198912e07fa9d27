import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { failure } from '../support/databases.js';
import { configSource, load } from './loading.js';

const literal = (url) => JSON.stringify({ dialect: 'sqlite', schema: './schema.ts', dbCredentials: { url } });

describe('the Drizzle configuration', () => {
  test.each([
    ['ts', 'js'],
    ['js', 'mts'],
    ['json', 'mjs'],
  ])('in .%s wins over one in .%s', async (...extensions) => {
    const files = extensions.map((one) => [
      `drizzle.config.${one}`,
      `${one === 'json' ? '' : 'export default '}${literal(`${one}.db`)}`,
    ]);
    expect((await load(Object.fromEntries(files))).file).toBe(`${extensions[0]}.db`);
  });

  test('may be named exports, with the url outside dbCredentials', async () => {
    const source = "export const dialect = 'sqlite', schema = 'schema.ts', url = 'a.db';";
    expect((await load({ 'drizzle.config.ts': source })).file).toBe('a.db');
  });

  test.each([
    ['sqlite', 'file:./data/a.db', 'data/a.db'],
    ['turso', 'file:my%20app.db', 'my app.db'],
    ['sqlite', 'file::memory:?cache=shared', undefined],
    ['turso', 'libsql://localhost:1', undefined],
    ['postgresql', 'file:data', 'data'],
    ['postgresql', 'memory://', undefined],
  ])('for %s with the url %s means the file %s', async (dialect, url, file) => {
    const more = `dialect: '${dialect}', driver: ${dialect === 'postgresql' ? "'pglite'" : undefined}`;
    expect((await load({ 'drizzle.config.ts': configSource(more) }, { env: { APP_DB: url } })).file).toBe(file);
  });

  test('is refused with a filter that cannot be read', async () => {
    const loading = load({ 'drizzle.config.ts': configSource('tablesFilter: [/^app_/]') }, { url: 'a.db' });
    expect((await failure(loading, 'INVALID_CONFIG')).message).toContain('tablesFilter must be a string or an array');
  });
});

describe('in a monorepo', () => {
  const FILES = { '.env': 'APP_DB=root.db', 'db/.env': 'APP_DB=own.db', 'db/own.ts': '', 'db/schema.ts': '' };

  test.each([
    ['./schema.ts', 'schema.ts', 'root.db', 'drizzle'],
    ['./own.ts', 'db/own.ts', 'db/own.db', 'db/drizzle'],
  ])('--config with the schema %s loads %s, and reaches %s', async (schema, ...expected) => {
    const files = { ...FILES, 'db/drizzle.config.ts': configSource(`schema: '${schema}'`) };
    const { schemaFiles, file, migrations, short, seeders } = await load(files, { config: 'db/drizzle.config.ts' });
    expect([...schemaFiles.map(short), file, short(migrations.migrationsFolder)]).toEqual(expected);
    expect(short(seeders)).toBe('db/seeders');
  });

  test.each(['', 'db'])('a furrow configuration at the root applies from the folder "%s"', async (from) => {
    const furrow = "export default { drizzle: 'db/drizzle.config.ts', keep: ['users'], seed: 7 };";
    const project = await load(
      { ...FILES, 'db/drizzle.config.ts': configSource(), 'furrow.config.ts': furrow },
      { from },
    );
    expect(project).toMatchObject({
      file: 'db/own.db',
      config: { keep: ['users'], seed: 7 },
      seeders: join(project.folder, 'seeders'),
    });
  });

  test.each([
    ['the root', {}, ['users']],
    ['outside the repository', { 'db/.git/HEAD': '' }, undefined],
  ])('one for another project, in %s, leaves the package its own database and options', async (_, more, keep) => {
    const furrow = "export default { drizzle: 'other.ts', keep: ['users'], seed: 7 };";
    const files = { ...FILES, ...more, 'db/drizzle.config.ts': configSource(), 'furrow.config.ts': furrow };
    const { file, config, outer } = await load(files, { from: 'db' });
    expect([file, config, outer[0]?.config.keep]).toEqual(['db/own.db', {}, keep]);
  });
});
