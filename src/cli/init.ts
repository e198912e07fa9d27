import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { hasPackage } from '../database/connection/drivers.js';
import { sourceFiles } from '../project/folders.js';
import { findUp, shortPath } from '../project/modules.js';
import { hasMigrations } from '../project/project-database.js';
import { commandsOf, NPM, ON_BUN, suitsBunsDriver } from '../project/package-managers.js';
import type { Project } from '../project/project.js';
import { Scaffold } from '../project/scaffold.js';
import { type CommandSpec, readProject } from './command.js';

const usesBunsDriver = (project: Project): boolean =>
  suitsBunsDriver(project) && !project.location.drivers.some(hasPackage);

/** What to run next, in the words of the project's package manager. */
function nextSteps(project: Project, hasScript: boolean, configFlag: string): string[] {
  const commands = commandsOf(project);
  const furrow = usesBunsDriver(project) ? ON_BUN : `${commands.exec} furrow`;
  const seed = hasScript ? `${commands.run} seed` : `${furrow} seed${configFlag}`;
  if (project.location.migrateCommand) return [`Next: ${project.location.migrateCommand} && ${seed}`];
  const generate = hasMigrations(project.migrations) ? '' : `${commands.exec} drizzle-kit generate${configFlag} && `;
  // Only npm needs `--` to pass flags on to a script.
  const migrate = hasScript && commands === NPM ? '-- --migrate' : '--migrate';
  return [`Next: ${generate}${seed} ${migrate}`, `If the database has its tables already: ${seed}`];
}

const configFlagOf = (file: string): string => ` --config ${/\s/.test(file) ? `"${file}"` : file}`;

/** Adds the script, keeping the file's own layout. Returns the file if it changed it. */
function addSeedScript(project: Project, usesFlag: boolean): string | undefined {
  const file = findUp(project.root, ['package.json']);
  if (!file) return undefined;
  const text = readFileSync(file, 'utf8');
  const manifest = JSON.parse(text) as { scripts?: Record<string, string> };
  if (manifest.scripts?.seed !== undefined) return undefined;
  const config = relative(dirname(file), project.drizzleConfig!).replaceAll('\\', '/');
  const isFound = !usesFlag && !config.includes('/');
  manifest.scripts = {
    ...manifest.scripts,
    seed: `${usesBunsDriver(project) ? ON_BUN : 'furrow'} seed${isFound ? '' : configFlagOf(config)}`,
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
    const first = hasSeeders ? [] : await scaffold.seeder(scaffold.firstTable());
    const register = scaffold.register(usesBunsDriver(project) ? project.connector.bunDriver : undefined);
    const created = [first, register ?? []].flat().map(shortPath);
    const manifest = addSeedScript(project, flags.config !== undefined);
    const changed = manifest ? [shortPath(manifest)] : [];
    output.result({ created, changed }, [
      ...created.map((file) => `Created ${file}`),
      ...changed.map((file) => `Added the "seed" script to ${file}`),
      ...(created.length + changed.length > 0
        ? nextSteps(
            project,
            manifest !== undefined,
            flags.config ? configFlagOf(shortPath(project.drizzleConfig!)) : '',
          )
        : ['Already set up. Nothing was changed.']),
    ]);
  },
};
