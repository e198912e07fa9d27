import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, inject } from 'vitest';
import { installed, locked } from './support/checkout.js';
import { sqliteDatabase } from './support/databases.js';
import { type Installation, testFirstSteps } from './support/first-steps.js';
import { copyProject } from './support/projects.js';

const ADDON = 'better-sqlite3/build/Release/better_sqlite3.node';

describe('an ESM project on better-sqlite3, from the tarball', () => {
  let installation: Installation;

  beforeAll(async () => {
    const shell = copyProject('sqlite');
    const packages = locked('drizzle-orm', 'drizzle-kit', 'better-sqlite3', 'vitest', 'typescript');
    const types = locked('@types/node', '@types/better-sqlite3');
    // Compiling SQLite takes minutes, and the checkout has already compiled this version.
    await shell.run('npm', 'install', '--ignore-scripts', inject('tarball'), ...packages, ...types);
    cpSync(installed(ADDON), join(shell.folder, 'node_modules', ADDON));
    installation = { shell, database: sqliteDatabase(join(shell.folder, 'app.db')), packageManager: 'npm' };
  });

  testFirstSteps(() => installation, { absentDriver: 'pg' });
});
