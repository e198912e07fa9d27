// Builds dist/ from scratch, so that a removed file leaves nothing behind.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { buildSync } from 'esbuild';
import { buildForBrowsers } from './build-browser.js';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const ENTRIES = [
  'index',
  'values/index',
  'testing/index',
  'testing/vitest',
  'testing/playwright',
  'server/index',
  'cli/main',
  'cli/program',
];

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json', '--emitDeclarationOnly'], { stdio: 'inherit' });
// Node spends half a millisecond on each module that it loads, and every command and test file would pay that.
buildSync({
  entryPoints: ENTRIES.map((entry) => `src/${entry}.ts`),
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  packages: 'external',
  format: 'esm',
  sourcemap: true,
  platform: 'node',
  target: 'node20.19',
});
await buildForBrowsers();
chmodSync('dist/cli/main.js', 0o755);
