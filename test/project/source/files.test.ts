import { symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, test } from 'vitest';
import { sourceFilesOf } from '../../../src/project/source/files.js';
import { makeProject } from '../../support/projects.js';

const empty = (paths) => Object.fromEntries(paths.split(/\s+/).map((path) => [path, '']));
const listed = (root, from = '.', folders?) =>
  sourceFilesOf(join(root, from), folders).map((file) => relative(root, file));

test('a workspace is listed without its dependencies, builds, ignored files, tests, seeds and migrations', () => {
  const root = makeProject({
    'pnpm-workspace.yaml': '',
    '.gitignore': '# notes\n*.gen.ts\n!kept.gen.ts\n/tmp/\n',
    'web/.gitignore': 'made\r\n',
    ...empty(`db/schema.ts db/seed.ts db/migrations/1.ts db/made/a.ts tmp/a.ts web/tmp/a.ts web/made/a.ts web/a.gen.ts
      web/kept.gen.ts web/latest.tsx web/a.test.ts web/__tests__/a.ts web/dist/a.js web/.next/a.js web/node_modules/a/a.js`),
  });
  symlinkSync(root, join(root, 'web/loop'));
  expect(listed(root, 'db')).toEqual([
    'db/made/a.ts',
    'db/schema.ts',
    'web/kept.gen.ts',
    'web/latest.tsx',
    'web/tmp/a.ts',
  ]);
});

test('named folders are listed alone, and one that is missing is an error', () => {
  const root = makeProject(empty('app/a.ts scripts/b.ts other/c.ts'));
  expect(listed(root, '.', ['app', 'scripts', 'app'])).toEqual(['app/a.ts', 'scripts/b.ts']);
  expect(() => listed(root, '.', ['ap'])).toThrow(/source names .ap., which is not a folder/);
});
