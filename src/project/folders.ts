import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { recipeOf } from '../factory/define/recipe.js';
import type { AnyFactory } from '../factory/define/types.js';
import { definitionOf, type Seeder } from '../seeder/seeder.js';
import { assertOptions } from '../support/arguments.js';
import { lazy } from '../support/collections.js';
import { FurrowError } from '../support/errors.js';
import { findConfig } from './config-files.js';
import { loadModule, shortPath, SOURCE_FILE } from './modules.js';
import { documentSeeders } from './openapi/seeders.js';
import { loadProject, type Project } from './project.js';
import { loadSchemaFiles } from './schema-files.js';

const DOCUMENT_FILE = /\.(ya?ml|json)$/i;
const LEFT_OUT = /(^|\/)_/;

function filesBelow(folder: string, extension: RegExp): { name: string; file: string }[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((path) => path.replaceAll(sep, '/'))
    .filter(
      (path) =>
        extension.test(path) && !/\.(test|spec)\.[cm]?[jt]sx?$|(^|\/)(\.|node_modules\/|__tests__\/)/.test(path),
    )
    .sort()
    .map((path) => ({ name: path.replace(extension, ''), file: join(folder, path) }));
}

/** The source files below a folder, by their path without the extension. Tests are not among them. */
export function sourceFiles(folder: string): { name: string; file: string }[] {
  return filesBelow(folder, SOURCE_FILE);
}

function assertFolder(folder: string, holds: string): void {
  if (existsSync(folder) && statSync(folder).isDirectory()) return;
  throw new FurrowError(
    'INVALID_CONFIG',
    `There is no ${holds} folder at ${shortPath(folder)}. "furrow init" makes one.`,
  );
}

/** `schemaModule` is called only if a document has an `x-seed`, which names its table and cannot import it. */
async function seedersIn(folder: string | URL, schemaModule: () => Promise<object>): Promise<Record<string, Seeder>> {
  const path = folder instanceof URL ? fileURLToPath(folder) : resolve(folder);
  assertFolder(path, 'seeders');
  const seeders: Record<string, Seeder> = {};
  const add = (name: string, seeder: Seeder): void => {
    if (Object.hasOwn(seeders, name))
      throw new FurrowError('INVALID_CONFIG', `Two files in ${shortPath(path)} would both be the seeder "${name}".`);
    seeders[name] = seeder;
  };
  for (const { name, file } of sourceFiles(path)) {
    if (LEFT_OUT.test(name) || /(^|\/)index$/.test(name)) continue;
    const seeder = (await loadModule(file)).default;
    if (!definitionOf(seeder)) {
      const message = `${shortPath(file)} has no "export default defineSeeder(…)". If it is a helper, start its name with "_".`;
      throw new FurrowError('INVALID_CONFIG', message);
    }
    add(name, seeder as Seeder);
  }
  const schemaOnce = lazy(schemaModule);
  for (const { name, file } of filesBelow(path, DOCUMENT_FILE)) {
    if (LEFT_OUT.test(name) || !statSync(file, { throwIfNoEntry: false })?.isFile()) continue;
    for (const [schema, seeder] of await documentSeeders(file, schemaOnce)) add(`${name}/${schema}`, seeder);
  }
  return seeders;
}

const schemaOf = async ({ schemaFiles }: Project): Promise<object> => (await loadSchemaFiles(schemaFiles)).exports;

export function projectSeeders(project: Project): Promise<Record<string, Seeder>> {
  return seedersIn(project.seeders, () => schemaOf(project));
}

async function configuredSchema(): Promise<object> {
  if (findConfig()) return schemaOf(await loadProject({ needsCredentials: false }));
  throw new FurrowError(
    'INVALID_CONFIG',
    'An x-seed needs the schema, and there is no drizzle.config.ts to find it by. Pass it: loadSeeders(folder, { schema }).',
  );
}

/**
 * The seeders in a folder, named by file. Each source file exports one as its default; `index` files and those that
 * start with `_` are left out. Each `x-seed` of an OpenAPI document is one too, for a table of `schema`, which by
 * default is the Drizzle configuration's.
 *
 * @example
 * await runSeeders(db, await loadSeeders(new URL('seeders', import.meta.url)));
 */
export async function loadSeeders(
  folder: string | URL,
  options: { schema?: object } = {},
): Promise<Record<string, Seeder>> {
  // `folders.map(loadSeeders)` passes an index.
  if (typeof options === 'object') assertOptions(options, ['schema'], 'loadSeeders');
  return seedersIn(folder, async () => options.schema ?? configuredSchema());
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
