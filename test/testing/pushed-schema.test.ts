// Projects that only run `drizzle-kit push`, and so have no migrations.
import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { emptyDatabase, onServer, ordinaryRole, temporaryFolder } from '../support/databases.js';
import { install } from '../support/installed-project.js';
import { CLI, furrow, makeProject, ROOT, startNode, writeFiles } from '../support/projects.js';
import { DIALECTS, DRIVER, migrationFiles, schemaSource, seederSource, tablesSql } from '../support/sample-project.js';

/** Prints the rows of some queries on a test database, or why there is none. */
const SCRIPT = `import { sql } from 'drizzle-orm';
  import { createTestDatabase } from 'furrow/testing';
  const [options, ...queries] = JSON.parse(process.argv[2]);
  if (options.schema) options.schema = await import(options.schema);
  try {
    const { db, close } = await createTestDatabase(options);
    const rows = [];
    for (const query of queries) rows.push(db.all ? await db.all(sql.raw(query)) : (await db.execute(sql.raw(query))).rows);
    await close();
    const inherited = [];
    for (const name in []) inherited.push(name);
    console.log(JSON.stringify({ rows, inherited }));
  } catch ({ code, message }) {
    console.log(JSON.stringify({ code, message }));
  }`;

const POSTGRES = `import { sql } from 'drizzle-orm';
  import * as pg from 'drizzle-orm/pg-core';
  import { authUid, authUsers, authenticatedRole } from 'drizzle-orm/supabase';
  const { customType, foreignKey, index, integer, pgPolicy, pgSchema, pgTable, serial, text, uniqueIndex, uuid } = pg;`;

const RICH = {
  postgres: (isV1) => `${POSTGRES}
    const table = ${isV1 ? 'pg.snakeCase.table' : 'pgTable'};
    export const shop = pgSchema('shop');
    export const role = pg.pgEnum('role', ['member', 'admin']);
    export const users = table(
      'users',
      { id: serial().primaryKey(), fullName: text().notNull(), role: role().notNull(), nick: customType({ dataType: () => 'citext' })() },
      (t) => [uniqueIndex('by_name').on(t.fullName)${isV1 ? '' : '.concurrently()'}],
    );
    export const people = users;
    export const posts = shop.table('posts', { id: serial().primaryKey(), author: text().notNull() }, (t) => [
      foreignKey({ columns: [t.author], foreignColumns: [users.fullName] }),
    ]);
    export const notes = pgSchema('unexported').table('notes', { id: serial().primaryKey() });
    export const a = pg.pgView('names', { n: integer() }).as(sql\`select count(*)::int as n from z\`);
    export const z = pg.pgView('z', { name: text() }).as(sql\`select full_name from users\`);`,
  sqlite: (isV1) => `import { sql } from 'drizzle-orm';
    import * as sqlite from 'drizzle-orm/sqlite-core';
    const { integer, text, uniqueIndex } = sqlite;
    const table = ${isV1 ? 'sqlite.snakeCase.table' : 'sqlite.sqliteTable'};
    export const users = table('users', { id: integer().primaryKey(), fullName: text().notNull() }, (t) => [uniqueIndex('by_name').on(t.fullName)]);
    export const people = users;
    export const posts = table('posts', { id: integer().primaryKey(), author: integer().notNull().references(() => users.id) });
    export const names = sqlite.sqliteView('names', { n: integer() }).as(sql\`select count(full_name) as n from users\`);`,
};

function withKit1(dialect, files) {
  const cwd = temporaryFolder();
  writeFiles(cwd, { 'package.json': '{ "type": "module" }', ...files });
  install(cwd, [DRIVER[dialect]], true);
  // Through a link, it would find this checkout's Drizzle.
  cpSync(join(ROOT, 'node_modules/drizzle-kit-v1'), join(cwd, 'node_modules/drizzle-kit'), { recursive: true });
  return cwd;
}

async function project(dialect, files = {}, { config = {}, isV1 = false } = {}) {
  const { url } = await emptyDatabase(dialect, dialect === 'postgres' ? await ordinaryRole('createdb') : undefined);
  const base = { dialect: dialect.replace('postgres', 'postgresql'), schema: './schema.ts', dbCredentials: { url } };
  const all = {
    'drizzle.config.ts': `export default ${JSON.stringify({ ...base, ...config })};`,
    'schema.ts': schemaSource(dialect),
    'seeders/users.ts': seederSource('{ factory: defineFactory(users), count: 3 }'),
    'script.mjs': SCRIPT,
    ...files,
  };
  const cwd = isV1 ? withKit1(dialect, all) : makeProject(all);
  const env = { TMPDIR: temporaryFolder() };
  async function ask(options, ...queries) {
    const { stdout, stderr } = await startNode(['script.mjs', JSON.stringify([options, ...queries])], { cwd, env })
      .done;
    expect(stderr).toBe('');
    return JSON.parse(stdout);
  }
  const isUntouched = async () =>
    dialect === 'sqlite' ? !existsSync(url) : (await onServer('select from pg_stat_user_tables', url)).length === 0;
  return { cwd, url, ask, isUntouched };
}

describe.each(DIALECTS)('on %s', (dialect) => {
  test.each(['0.31', '1.0'])(
    'drizzle-kit %s gives a test database all that the schema declares, and leaves the configured one alone',
    async (version) => {
      const isV1 = version === '1.0';
      const config = isV1 ? {} : { casing: 'snake_case' };
      const { ask, isUntouched } = await project(dialect, { 'schema.ts': RICH[dialect](isV1) }, { config, isV1 });
      expect(await ask({ seeders: 'seeders' }, 'select n from names')).toEqual({ rows: [[{ n: 3 }]], inherited: [] });
      expect(await isUntouched()).toBe(true);
    },
  );

  test('the template follows the schema, wherever that takes a name from', async () => {
    const { cwd, ask } = await project(dialect, {
      'schema.ts': `import { readFileSync } from 'node:fs';
        ${schemaSource(dialect)}
        export const extra = table(readFileSync('name', 'utf8'), { id: id() });`,
    });
    for (const name of ['kites', 'sails']) {
      writeFiles(cwd, { name });
      expect(await ask({}, `select * from ${name}`)).toMatchObject({ rows: [[]] });
    }
  });

  test('export writes rows for the tables of the schema', async () => {
    const { cwd, isUntouched } = await project(dialect);
    const { code, stdout } = await furrow(['export', '--json'], { cwd });
    expect([code, Object.values(JSON.parse(stdout).rows), await isUntouched()]).toEqual([0, [3], true]);
  });

  test('serve --memory serves the tables of the schema', async () => {
    const files = { 'schema.ts': RICH[dialect](false) };
    const { cwd, isUntouched } = await project(dialect, files, { config: { casing: 'snake_case' } });
    const [url] = await startNode([CLI, 'serve', '--memory', '--port', '0'], { cwd }).printed(/http:\/\/[\d.:]+/);
    expect(await (await fetch(`${url}/users/3`)).json()).toMatchObject({ data: { fullName: expect.any(String) } });
    expect(await isUntouched()).toBe(true);
  });
});

test('a schema that is passed needs no configuration, on libSQL too', async () => {
  const { cwd, ask } = await project('sqlite', { 'tables.mjs': schemaSource('sqlite') });
  rmSync(join(cwd, 'drizzle.config.ts'));
  expect(await ask({ schema: './tables.mjs', driver: 'libsql' }, 'select * from posts')).toMatchObject({ rows: [[]] });
});

test('migrations win over the schema once the folder has SQL, unless the configuration says push', async () => {
  const { cwd, ask } = await project('sqlite', migrationFiles());
  const tables = async () =>
    (await ask({}, "select name from sqlite_master where name in ('users', 'posts') order by 1")).rows.flat();
  expect(await tables()).toEqual([{ name: 'posts' }, { name: 'users' }]);
  writeFiles(cwd, migrationFiles(tablesSql('sqlite').slice(0, 1)));
  expect(await tables()).toEqual([{ name: 'users' }]);
  writeFiles(cwd, { 'furrow.config.ts': 'export default { push: true };' });
  expect(await tables()).toHaveLength(2);
});

test('without drizzle-kit, a test database and export both say to install it', async () => {
  const { cwd, ask } = await project('sqlite');
  rmSync(join(cwd, 'node_modules/drizzle-kit'));
  const advice = expect.stringContaining('Install "drizzle-kit"');
  expect(await ask({})).toEqual({ code: 'MISSING_DEPENDENCY', message: advice });
  expect(await furrow(['export'], { cwd })).toMatchObject({ stdout: '', stderr: advice });
});

test('a schema that drizzle-kit refuses gives its reason as an error, and does not end the process', async () => {
  const { ask } = await project('postgres', {
    'schema.ts': `${POSTGRES}
      export const a = pgTable('a', { n: integer() }, (t) => [index('twice').on(t.n), index('twice').on(t.n)]);`,
  });
  expect(await ask({})).toEqual({ code: 'INVALID_CONFIG', message: expect.stringContaining('duplicated index name') });
});

test('a statement that the database refuses is named, and so is an extension that cannot be had', async () => {
  const withColumn = (column) => ({ 'schema.ts': `${POSTGRES} export const a = pgTable('a', { b: ${column} });` });
  const { cwd, ask } = await project('postgres', withColumn("pg.pgEnum('mood', ['glad'])()"));
  expect(await ask({})).toEqual({
    code: 'MIGRATION_FAILED',
    message: expect.stringMatching(/CREATE TABLE .*"a".*type "mood" does not exist/),
  });
  writeFiles(cwd, withColumn('pg.geometry()'));
  expect((await ask({})).message).toContain('needs the extension "postgis"');
});

test.each([
  ['imports', ''],
  ['exports', "export { authUsers }; export const auth = pgSchema('auth');"],
])("a schema that %s Supabase's users gets the stand-in, and pgvector", async (_, exported) => {
  const { ask } = await project('postgres', {
    'schema.ts': `${POSTGRES} ${exported}
      export const notes = pgTable('notes', { owner: uuid().references(() => authUsers.id), place: pg.vector({ dimensions: 2 }) }, (t) => [
        pgPolicy('own', { to: authenticatedRole, using: sql\`\${t.owner} = \${authUid}\` }),
      ]);`,
  });
  const queries = ['select encrypted_password from auth.users', 'select policyname from pg_policies'];
  expect(await ask({ driver: 'pglite' }, ...queries)).toMatchObject({ rows: [[], [{ policyname: 'own' }]] });
});

test('a role that the server has already is not created again', async () => {
  const { username } = await ordinaryRole();
  const { ask } = await project('postgres', {
    'schema.ts': `${POSTGRES}
      export const reader = pg.pgRole('${username}');
      export const notes = pgTable('notes', { id: serial() }, () => [pgPolicy('all', { to: reader, using: sql\`true\` })]);`,
  });
  expect(await ask({}, 'select roles::text from pg_policies')).toMatchObject({ rows: [[{ roles: `{${username}}` }]] });
});
