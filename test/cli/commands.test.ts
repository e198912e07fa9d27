import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { furrow, ROOT, startNode, writeFiles } from '../support/projects.js';
import { DIALECTS, sampleProject, tablesSql } from '../support/sample-project.js';

const RICH_SCHEMAS = {
  postgres: `import { sql } from 'drizzle-orm';
    import * as c from 'drizzle-orm/pg-core';
    export const size = c.pgEnum('size', ['s', "it's"]);
    export const users = c.pgTable('users', { id: c.uuid().primaryKey().defaultRandom(), name: c.varchar({ length: 10 }).notNull(), email: c.text().notNull().unique() });
    export const orderItems = c.pgTable('order_items', {
      id: c.serial().primaryKey(),
      userId: c.uuid().notNull().references(() => users.id),
      size: size().notNull(),
      price: c.numeric({ precision: 4, scale: 2 }).notNull(),
      big: c.bigint({ mode: 'bigint' }),
      'due day': c.date(),
      at: c.timestamp({ mode: 'string' }),
      country: c.char({ length: 2 }),
      tags: c.text().array().notNull(),
      kind: c.text()
        .$type<'a' | 'b'>(),
      quantity: c.smallint().notNull(),
    }, (t) => [c.check('many', sql\`\${t.quantity} > 5000\`)]);`,
  sqlite: `import * as c from 'drizzle-orm/sqlite-core';
    export const users = c.sqliteTable('users', { id: c.integer().primaryKey(), name: c.text().notNull(), email: c.text().notNull().unique() });
    export const orderItems = c.sqliteTable('order_items', {
      userId: c.integer().notNull().references(() => users.id),
      size: c.text({ enum: ['s', 'm'] }).notNull(),
      price: c.real().notNull(),
      paid: c.integer({ mode: 'boolean' }),
      at: c.integer({ mode: 'timestamp' }),
      doc: c.text({ mode: 'json' }).$type<{ a: 1 }>(),
    });`,
};

describe.each(DIALECTS)('on %s', (dialect) => {
  test('what init and make write compiles and runs as it is, and nothing is overwritten', async () => {
    const { cwd, run, url, count } = await sampleProject(dialect, {
      'schema.ts': RICH_SCHEMAS[dialect],
      'seeders/users.ts': null,
      'seeders/posts.ts': null,
      'tsconfig.json': JSON.stringify({
        compilerOptions: { strict: true, module: 'nodenext', target: 'es2022', skipLibCheck: true, noEmit: true },
      }),
    });
    const read = (file) => readFileSync(join(cwd, file), 'utf8');
    const node = (script, ...args) =>
      startNode([join(ROOT, 'node_modules', script), ...args], { cwd, env: { DATABASE_URL: url } }).done;
    expect(JSON.parse((await run('init --json')).stdout)).toEqual({
      created: ['factories/users.ts', 'seeders/users.ts', 'seeders/_register.ts'],
      changed: ['package.json'],
    });
    expect(JSON.parse(read('package.json')).scripts).toEqual({ seed: 'furrow seed' });
    await run('make factory order_items');
    await run('make seeder orderItems');
    expect(read('factories/users.ts')).toContain('defineFactory(users);');
    const items = read('factories/order-items.ts');
    expect(items).toContain("\n  size: oneOf(['s', ");
    expect(items).toContain(dialect === 'postgres' ? "// kind: oneOf(['a', 'b'])," : '// doc: { a: 1 },');
    expect(items).not.toMatch(/price|quantity|userId/);
    // The examples in its comments are code too.
    writeFiles(cwd, { 'examples/items.ts': items.replaceAll('  // ', '  ') });
    writeFiles(cwd, {
      'examples/hook.ts': `import { userFactory } from '../factories/users.js';
        userFactory.afterCreate(async (_, { db }) => {
          await db.query.users.findMany();
          // @ts-expect-error There is no such table.
          await db.query.nothing.findMany();
        });`,
    });

    expect(await node('typescript/bin/tsc')).toEqual({ code: 0, stdout: '', stderr: '' });
    await node('drizzle-kit/bin.cjs', 'push', '--force');
    expect((await run('seed')).code).toBe(0);
    expect([await count('users'), await count('order_items')]).toEqual([10, 10]);

    writeFiles(cwd, { 'factories/users.ts': '// mine' });
    expect(await run('make factory users')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('already exists'),
    });
    expect((await run('init')).stdout).toContain('Nothing was changed');
    expect(read('factories/users.ts')).toBe('// mine');
    expect((await run('make factory user')).stderr).toContain('Did you mean "users"?');
  });

  test('status shows the order, the counts and what would run, and changes nothing', async () => {
    const { run } = await sampleProject(dialect);
    await run('seed users --migrate');
    expect((await run('status')).stdout).toMatch(
      /1 +users +would skip +"users" already has rows.*\n2 +posts +would run[^]*users +3\nposts +0/,
    );
    expect(JSON.parse((await run('status --json')).stdout)).toMatchObject({
      tables: { users: 3, posts: 0 },
      seeders: [{ willRun: false }, { willRun: true }],
    });
    expect((await run('status --graph')).stdout).toBe('flowchart LR\n  n0["users"]\n  n1["posts"]\n  n0 --> n1\n');
  });

  test('status says which tables are not migrated', async () => {
    const { run, open } = await sampleProject(dialect);
    expect(await run('status')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/users +not migrated\nposts +not migrated/),
    });
    await (await open()).exec(tablesSql(dialect)[0]);
    expect(JSON.parse((await run('status --json')).stdout).tables).toEqual({ users: 0, posts: null });
  });

  test('fill needs no factories or seeders', async () => {
    const { run, count } = await sampleProject(dialect, { 'seeders/users.ts': null, 'seeders/posts.ts': null });
    expect((await run('fill --migrate --count 7')).code).toBe(0);
    expect(await count('posts')).toBe(7);
    expect((await run('fill --count 1.5')).code).toBe(2);
  });

  test("check goes by the configuration's tenant", async () => {
    const { run } = await sampleProject(dialect, {
      'furrow.config.ts': "export default { tenant: 'clinics' };",
      'factories/posts.ts': `import { defineFactory } from 'furrow';
        import { posts } from '../schema.js';
        export default defineFactory(posts);`,
    });
    await run('fill --migrate');
    expect((await run('check')).stdout).toMatch(/tenant.*"clinics"/);
  });

  test('check lists every failure, and leaves nothing', async () => {
    const { run, count } = await sampleProject(dialect, {
      'factories/all.ts': `import { defineFactory } from 'furrow';
        import { posts, users } from '../schema.js';
        export const userFactory = defineFactory(users).traits({ blank: (f) => f.set({ email: null }) });
        export default defineFactory(posts, { user: 99 });`,
    });
    await run('seed --migrate --scale 0');
    const { code, stdout } = await run('check');
    expect([code, stdout]).toEqual([
      1,
      expect.stringMatching(/✗ userFactory\.blank\(\): .*\n✗ all: .*\n\nChecked 2 factories: 2 failures/),
    ]);
    expect(await count('users')).toBe(0);
  });
});

test.each(['seed', 'fill', 'reset', 'protect', 'unprotect', 'status', 'check', 'init', 'make', 'serve'])(
  '%s has help with an example',
  async (command) => {
    expect(await furrow([command, '--help'])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(`Example:\n  furrow ${command}`),
    });
  },
);

test('an unknown command suggests the near one', async () => {
  expect(await furrow(['sead'])).toMatchObject({ code: 2, stderr: expect.stringContaining('Did you mean seed?') });
});
