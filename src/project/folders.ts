import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { recipeOf } from '../factory/define/recipe.js';
import type { AnyFactory } from '../factory/define/types.js';
import { definitionOf, type Seeder } from '../seeder/seeder.js';
import { FurrowError } from '../support/errors.js';
import { loadModule, shortPath, SOURCE_FILE } from './modules.js';

/** The source files below a folder, by their path without the extension. Tests are not among them. */
export function sourceFiles(folder: string): { name: string; file: string }[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((path) => path.replaceAll(sep, '/'))
    .filter((path) => SOURCE_FILE.test(path) && !/\.(test|spec)\.\w+$|(^|\/)(\.|node_modules\/|__tests__\/)/.test(path))
    .sort()
    .map((path) => ({ name: path.replace(SOURCE_FILE, ''), file: join(folder, path) }));
}

function assertFolder(folder: string, holds: string): void {
  if (existsSync(folder) && statSync(folder).isDirectory()) return;
  throw new FurrowError(
    'INVALID_CONFIG',
    `There is no ${holds} folder at ${shortPath(folder)}. "furrow init" makes one.`,
  );
}

/**
 * The seeders in a folder, named by file. Each file exports one as its default; `index` files and those that start
 * with `_` are left out.
 *
 * @example
 * await runSeeders(db, await loadSeeders(new URL('seeders', import.meta.url)));
 */
export async function loadSeeders(folder: string | URL): Promise<Record<string, Seeder>> {
  const path = folder instanceof URL ? fileURLToPath(folder) : resolve(folder);
  assertFolder(path, 'seeders');
  const seeders: Record<string, Seeder> = {};
  for (const { name, file } of sourceFiles(path)) {
    if (/(^|\/)(_|index$)/.test(name)) continue;
    const seeder = (await loadModule(file)).default;
    if (!definitionOf(seeder)) {
      const message = `${shortPath(file)} has no "export default defineSeeder(…)". If it is a helper, start its name with "_".`;
      throw new FurrowError('INVALID_CONFIG', message);
    }
    if (Object.hasOwn(seeders, name))
      throw new FurrowError('INVALID_CONFIG', `Two files in ${shortPath(path)} would both be the seeder "${name}".`);
    seeders[name] = seeder as Seeder;
  }
  return seeders;
}

/** Every factory that a file in the folder exports, once, by its export name. */
export async function loadFactories(folder: string): Promise<Record<string, AnyFactory>> {
  assertFolder(folder, 'factories');
  const names = new Map<unknown, string>();
  for (const { name: fileName, file } of sourceFiles(folder)) {
    for (const [name, value] of Object.entries(await loadModule(file))) {
      if (!recipeOf(value) || names.has(value)) continue;
      names.set(
        value,
        name === 'default' ? fileName : [...names.values()].includes(name) ? `${fileName}.${name}` : name,
      );
    }
  }
  // A table's own factory goes before those that refine it, since the first counts where one is needed.
  const depth = (factory: unknown): number => recipeOf(factory)!.layers.length + recipeOf(factory)!.children.length;
  const ordered = [...names].sort(([a], [b]) => depth(a) - depth(b));
  return Object.fromEntries(ordered.map(([factory, name]) => [name, factory as AnyFactory]));
}
