import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { locked, versionOf } from './support/checkout.js';
import { createPostgresDatabase } from './support/databases.js';
import { type Installation, rowCounts, SEEDED, testFirstSteps } from './support/first-steps.js';
import { copyProject, installTool } from './support/projects.js';
import type { Shell } from './support/shell.js';

/** The last that runs on Node 20. */
const PNPM = 'pnpm@10';
const DRIZZLE_1 = ['drizzle-orm', 'drizzle-kit'].map((name) => `${name}@${versionOf('drizzle-orm-v1')}`);

describe('a pnpm workspace on Drizzle 1.0, from the tarball', () => {
  let root: Shell;
  let installation: Installation;

  beforeAll(async () => {
    root = copyProject('workspace').using(await installTool(PNPM));
    const shell = root.in(join(root.folder, 'packages/db'));
    const packages = locked('pg', 'vitest', 'typescript', '@types/node', '@types/pg');
    await shell.run('pnpm', 'add', inject('tarball'), ...DRIZZLE_1, ...packages);

    const database = await createPostgresDatabase();
    const { hostname, port, username, password } = database.url;
    const variables = { HOST: hostname, PORT: port, USER: username, PASSWORD: password, NAME: database.name };
    const lines = Object.entries(variables).map(([name, value]) => `DB_${name}="${decodeURIComponent(value)}"\n`);
    writeFileSync(join(shell.folder, '.env'), lines.join(''));
    installation = { shell, database, packageManager: 'pnpm' };
    return database.drop;
  });

  testFirstSteps(() => installation, { absentDriver: 'better-sqlite3' });

  test("from the workspace's root, --config finds the package's schema, credentials and seeders", async () => {
    const { database } = installation;
    const furrow = 'packages/db/node_modules/.bin/furrow';
    const before = await rowCounts(database);
    await root.run(furrow, 'seed', 'posts', '--force', '--config', 'packages/db/drizzle.config.ts');
    expect(await rowCounts(database)).toMatchObject({ posts: Number(before.posts) + SEEDED.posts });
  });
});
