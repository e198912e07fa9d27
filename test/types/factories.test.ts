import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isDrizzle1 } from '../support/databases.js';
import { ROOT } from '../support/projects.js';
import { compile, read, typeScriptProject } from './compiler.js';

test('right use compiles, and misuse does not', () => {
  const cwd = typeScriptProject({ 'use.ts': read('test/types/factories.types.ts') });
  const drizzle = join(cwd, 'node_modules/drizzle-orm');
  rmSync(drizzle);
  symlinkSync(join(ROOT, 'node_modules', isDrizzle1 ? 'drizzle-orm-v1' : 'drizzle-orm'), drizzle);
  expect(compile(cwd).errors).toEqual([]);
});
