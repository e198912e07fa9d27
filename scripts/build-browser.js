// Builds dist/browser/: `build`, `stub` and the values, with the files of src/browser/ in place of what needs Node.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';

const source = (name) => resolve(`src/${name}.ts`);

const STAND_INS = new Map([
  ['node:async_hooks', source('browser/async-hooks')],
  ['node:util', source('browser/util')],
  ['pluralize', source('browser/pluralize')],
  [source('factory/calls/create'), source('browser/writing')],
  [source('factory/calls/known'), source('browser/writing')],
  [source('values/faker/other-locales'), source('browser/other-locales')],
]);

const standIns = {
  name: 'stand-ins',
  setup: ({ onResolve }) =>
    onResolve({ filter: /./ }, ({ path, resolveDir, importer }) => {
      const standIn = STAND_INS.get(path.startsWith('.') ? resolve(resolveDir, path.replace(/\.js$/, '.ts')) : path);
      return standIn && standIn !== importer ? { path: standIn } : undefined;
    }),
};

/**
 * Moves an entry's code to node.js, which package.json's `browser` replaces. Bundlers apply that field however the
 * entry is imported. Jest and Vitest ignore it, whereas under jsdom they would follow an export condition, and lose `create`.
 * Wrangler applies it too, so the condition `workerd` leads to a copy that the field does not name.
 */
function moveBehindEntry(folder) {
  const code = readFileSync(`${folder}/index.js`, 'utf8').replace('=index.js.map', '=node.js.map');
  for (const name of ['node', 'workerd']) writeFileSync(`${folder}/${name}.js`, code);
  renameSync(`${folder}/index.js.map`, `${folder}/node.js.map`);
  writeFileSync(`${folder}/index.js`, "export * from './node.js';\n");
}

export async function buildForBrowsers() {
  await build({
    entryPoints: { index: source('browser/index'), 'values/index': source('values/index') },
    outdir: 'dist/browser',
    bundle: true,
    splitting: true,
    packages: 'external',
    format: 'esm',
    platform: 'browser',
    target: 'es2023',
    inject: [source('browser/globals')],
    plugins: [standIns],
  });
  for (const folder of ['dist', 'dist/values']) moveBehindEntry(folder);
}
