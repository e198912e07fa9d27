// Projects whose files import what only their framework supplies. These tests run on each runtime.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CLI, startNode } from '../../support/projects.js';
import { sampleProject } from '../../support/sample-project.js';

const printing = (imports, value) => `import { defineSeeder } from 'furrow';
  ${imports}
  export default defineSeeder({ when: 'always', run: async () => console.log('Saw ' + JSON.stringify(${value})) });`;

async function seed(files, prepare = (_cwd) => {}) {
  const { cwd } = await sampleProject('postgres', files);
  prepare(cwd);
  const { stdout, stderr } = await startNode([CLI, 'seed', '--migrate'], { cwd }).done;
  const saw = /Saw (.*)/.exec(stdout)?.[1];
  return saw ? JSON.parse(saw) : stderr;
}

const SVELTEKIT = {
  '.env.local': 'SHOP_KEY=secret\nPUBLIC_SHOP=Gale\nWEB_SHOP=Breeze',
  'tsconfig.json': '{ "extends": "./.svelte-kit/tsconfig.json" }',
  '.svelte-kit/tsconfig.json': '{ "compilerOptions": { "paths": { "$lib/*": ["../src/lib/*"] } } }',
  'src/lib/shop.ts': `import * as a from '$env/static/private';
    import * as b from '$env/static/public';
    import { env as c } from '$env/dynamic/private';
    import { env as d } from '$env/dynamic/public';
    import { browser, dev } from '$app/environment';
    const shown = (env) => Object.keys(env).filter((name) => name.includes('SHOP')).sort().map((name) => env[name]).join();
    export const all = [...[a, b, c, d].map(shown), browser, dev];`,
  'seeders/z.ts': printing("import { all } from '$lib/shop';", 'all'),
};

const tsconfig = (include, paths) => JSON.stringify({ compilerOptions: { paths }, include });
const REFERENCES = {
  'tsconfig.json': `{ // Nuxt writes these.
    "files": [], "references": [{ "path": "./.nuxt/app.json" }, { "path": "./server" }, { "path": "./gone.json" }] }`,
  '.nuxt/app.json': tsconfig(['../app/**/*'], { '~~/*': ['../nowhere/*', '../*'], '~/*': ['../app/*'] }),
  'server/tsconfig.json': tsconfig(['**/*'], { '~/*': ['./*'], '#shop': ['./shop'] }),
  'app/name.ts': "export const name = 'app';",
  'server/name/index.ts': "export const name = 'server';",
  'server/shop.ts': "export { name } from '~/name';",
  'seeders/z.ts': printing(
    "import * as a from '~~/app/name'; import * as b from '#shop'; import * as c from '~/name.js';",
    '[a.name, b.name, c.name]',
  ),
};

export function testFrameworks() {
  test("a SvelteKit seeder reads $env's four modules, split into public and private", async () => {
    expect(await seed(SVELTEKIT)).toEqual(['secret,Breeze', 'Gale', 'secret,Breeze', 'Gale', false, true]);
  });

  test('the prefixes are those of svelte.config.js', async () => {
    const config = "export default { kit: { env: { publicPrefix: 'WEB_', privatePrefix: 'SHOP_' } } };";
    const [hidden, shown] = await seed({ ...SVELTEKIT, 'svelte.config.js': config });
    expect([hidden, shown]).toEqual(['secret', 'Breeze']);
  });

  test('a variable that is missing from $env is named, and no value is shown', async () => {
    const seeder = printing("import { SHOP_KEY } from '$env/static/public';", 'SHOP_KEY');
    const error = await seed({ ...SVELTEKIT, 'seeders/z.ts': seeder });
    expect(error).toMatch(/seeders\/z\.ts.*SHOP_KEY/);
    expect(error).not.toMatch(/secret|Gale/);
  });

  test("a project's own alias for $env still wins", async () => {
    const files = {
      'tsconfig.json': tsconfig(undefined, { '$env/dynamic/private': ['./shim.ts'] }),
      'shim.ts': "export const env = 'shim';",
      'seeders/z.ts': printing("import { env } from '$env/dynamic/private';", 'env'),
    };
    expect(await seed(files)).toBe('shim');
  });

  test.each(['module', 'commonjs'])('in a %s project, each file has the referenced aliases', async (type) => {
    expect(await seed({ ...REFERENCES, 'package.json': JSON.stringify({ type }) })).toEqual(['app', 'server', 'app']);
  });

  test('an alias that leads nowhere is named as it was written', async () => {
    expect(await seed({ ...REFERENCES, 'seeders/z.ts': printing("import '~~/typo';", '1') })).toMatch(/['"]~~/);
  });

  test.each(['module', 'commonjs'])('a %s project imports furrow where that is not installed', async (type) => {
    const files = {
      'package.json': JSON.stringify({ type }),
      'furrow.config.ts': "import { defineConfig } from 'furrow'; export default defineConfig({ seeders: 'db' });",
      'db/z.ts': printing("import { oneOf, sample } from 'furrow/values';", "sample(oneOf(['kite']))"),
    };
    expect(await seed(files, (cwd) => rmSync(join(cwd, 'node_modules/furrow')))).toBe('kite');
  });
}
