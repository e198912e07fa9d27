import { rmSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT } from '../support/projects.js';
import { compile, typeScriptProject } from '../types/compiler.js';
import { RELEASES } from './releases.js';
import { filesOf } from './support/history.js';

describe.each(RELEASES)('the type tests of $version', (release) => {
  const { otherTypeTests = [] } = release;

  test.each(['drizzle-orm', 'drizzle-orm-v1'])('accept and refuse the same programs, on %s', (drizzle) => {
    const files = Object.entries(filesOf(release, 'test/types', ...otherTypeTests))
      .filter(([path]) => path.endsWith('.types.ts') || otherTypeTests.includes(path))
      .map(([path, text]) => [basename(path), text.replace(/'[./]+\/src\/(\w+)\/index\.js'/g, "'furrow/$1'")]);
    const cwd = typeScriptProject(Object.fromEntries(files));
    rmSync(join(cwd, 'node_modules/drizzle-orm'));
    symlinkSync(join(ROOT, 'node_modules', drizzle), join(cwd, 'node_modules/drizzle-orm'));
    expect(files.length).toBeGreaterThan(1);
    expect(compile(cwd).errors).toEqual([]);
  });
});
