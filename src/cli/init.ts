import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { sourceFiles } from '../project/folders.js';
import { findUp, shortPath } from '../project/modules.js';
import type { Project } from '../project/project.js';
import { Scaffold } from '../project/scaffold.js';
import { dirname, relative } from 'node:path';
import { type CommandSpec, readProject } from './command.js';

/** Adds the script, keeping the file's own layout. Returns the file if it changed it. */
function addSeedScript(project: Project, usesFlag: boolean): string | undefined {
  const file = findUp(project.root, ['package.json']);
  if (!file) return undefined;
  const text = readFileSync(file, 'utf8');
  const manifest = JSON.parse(text) as { scripts?: Record<string, string> };
  if (manifest.scripts?.seed !== undefined) return undefined;
  const config = relative(dirname(file), project.drizzleConfig).replaceAll('\\', '/');
  const isFound = !usesFlag && !config.includes('/');
  manifest.scripts = {
    ...manifest.scripts,
    seed: isFound ? 'furrow seed' : `furrow seed --config ${/\s/.test(config) ? `"${config}"` : config}`,
  };
  writeFileSync(
    file,
    JSON.stringify(manifest, null, /^[ \t]+/m.exec(text)?.[0] ?? 2) + (text.endsWith('\n') ? '\n' : ''),
  );
  return file;
}

export const init: CommandSpec = {
  name: 'init',
  summary: 'Set the project up: folders, an npm script and a first seeder',
  example: 'init',

  async run(flags, output) {
    const project = await readProject(flags, output, false);
    const scaffold = await Scaffold.of(project);
    const hasSeeders = existsSync(project.seeders) && sourceFiles(project.seeders).length > 0;
    for (const folder of [project.seeders, project.factories]) mkdirSync(folder, { recursive: true });
    const created = (hasSeeders ? [] : await scaffold.seeder(scaffold.firstTable())).map(shortPath);
    const manifest = addSeedScript(project, flags.config !== undefined);
    const changed = manifest ? [shortPath(manifest)] : [];
    output.result({ created, changed }, [
      ...created.map((file) => `Created ${file}`),
      ...changed.map((file) => `Added the "seed" script to ${file}`),
      created.length + changed.length > 0
        ? `Next: ${manifest ? 'npm run seed' : 'npx furrow seed'}`
        : 'Already set up. Nothing was changed.',
    ]);
  },
};
