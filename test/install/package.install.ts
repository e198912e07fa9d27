import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, inject, test } from 'vitest';
import { CHECKOUT, installed } from './support/checkout.js';
import { Shell } from './support/shell.js';

describe('the packed package', () => {
  const shell = new Shell(inject('scratch')).using(installed('.bin'));
  const tarball = inject('tarball');
  let files: string[];

  beforeAll(async () => {
    const { stdout } = await shell.run('tar', '-tzf', tarball);
    files = stdout
      .trim()
      .split('\n')
      .map((path) => path.replace('package/', ''));
  });

  test('holds only the build, the README and the licence', () => {
    const others = files.filter((file) => !/^dist\/.+\.(js|js\.map|d\.ts)$/.test(file));
    expect(others.sort()).toEqual(['LICENSE', 'README.md', 'package.json']);
  });

  test('runs no script of its own when it is installed', () => {
    const { scripts } = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
    expect(Object.keys(scripts).filter((name) => /^(pre|post)?install$/.test(name))).toEqual([]);
  });

  test('passes publint, with warnings as errors', async () => {
    const { code, stdout } = await shell.attempt('publint', 'run', tarball, '--strict');
    expect(code, stdout).toBe(0);
  });

  // The strict profile, since CommonJS projects are supported and many still resolve types as Node 10 did. The
  // ignored rule says that require() cannot load ESM, which it can on every Node that furrow runs on.
  test('passes attw under every module resolution', async () => {
    const options = ['--profile', 'strict', '--ignore-rules', 'cjs-resolves-to-esm'];
    const { code, stdout } = await shell.attempt('attw', tarball, ...options);
    expect(code, stdout).toBe(0);
  });
});
