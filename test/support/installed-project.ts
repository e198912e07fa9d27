// A project with its own copy of furrow, which therefore finds only the packages that the project has.
import { cpSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { emptyDatabase, isDrizzle1, temporaryFolder } from './databases.js';
import { ROOT, startNode, writeFiles } from './projects.js';
import { migrationFiles, schemaSource, seederSource, tablesSql } from './sample-project.js';

const { dependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));

const REPORTER = `import { defineSeeder } from 'furrow';
  export default defineSeeder({
    when: 'always',
    run: ({ db }) => console.log('Through ' + db.session.constructor[Symbol.for('drizzle:entityKind')]),
  });`;

export function install(folder, packages, onDrizzle1 = isDrizzle1) {
  const target = (name) => join(folder, 'node_modules', name);
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), target(`furrow/${name}`), { recursive: true });
  // Through a link, Drizzle would find this checkout's drivers.
  cpSync(join(ROOT, 'node_modules', onDrizzle1 ? 'drizzle-orm-v1' : 'drizzle-orm'), target('drizzle-orm'), {
    recursive: true,
    filter: (path) => !/\.(map|d\.c?ts)$/.test(path),
  });
  for (const name of [...Object.keys(dependencies), ...packages]) {
    mkdirSync(dirname(target(name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), target(name));
  }
}

/** As `sampleProject`. Its package.json names `declared`, and `hoisted` are installed without that. */
export async function installedProject(
  dialect,
  { declared = [], hoisted = [], configHead = '', onDrizzle1 = isDrizzle1 },
) {
  const { url, name } = await emptyDatabase(dialect);
  const cwd = temporaryFolder();
  const config = { dialect: dialect.replace('postgres', 'postgresql'), schema: './schema.ts', dbCredentials: { url } };
  const tables = tablesSql(dialect);
  writeFiles(cwd, {
    'package.json': JSON.stringify({
      type: 'module',
      dependencies: Object.fromEntries(declared.map((one) => [one, '*'])),
    }),
    'drizzle.config.ts': `${configHead}\nexport default ${JSON.stringify(config)};`,
    'schema.ts': schemaSource(dialect),
    ...(onDrizzle1
      ? { 'drizzle/20260101000000_step/migration.sql': tables.join(';\n--> statement-breakpoint\n') }
      : migrationFiles(tables)),
    'seeders/users.ts': seederSource('{ factory: defineFactory(users), count: 3 }'),
    'seeders/posts.ts': seederSource('{ factory: defineFactory(posts), count: 5 }'),
    'seeders/driver.ts': REPORTER,
  });
  install(cwd, [...declared, ...hoisted], onDrizzle1);

  async function run(args) {
    const main = join(cwd, 'node_modules/furrow/dist/cli/main.js');
    const { code, stdout, stderr } = await startNode([main, ...args.split(' ')], { cwd }).done;
    if (code !== 0) throw new Error(`furrow ${args} exited with ${code}:\n${stdout}${stderr}`);
    return stdout + stderr;
  }
  /** Migrates and seeds, and gives the kind of Drizzle session that the seeders had. */
  const seed = async () => /Through (\w+)/.exec(await run('seed --migrate'))[1];
  return { cwd, url, name, run, seed };
}
