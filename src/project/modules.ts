// Loads a user's TypeScript, in an ESM or a CommonJS project.
import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { errorIn, messageOf } from '../support/errors.js';
import { importByName } from '../support/imports.js';
import { installHooks } from './resolution/hooks.js';
import { ownEntries } from './resolution/own-entries.js';
import { referencedAliases } from './resolution/referenced-aliases.js';
import { readPrefixes, SVELTEKIT_CONFIGS, svelteKitModules } from './resolution/sveltekit.js';

export const SOURCE_FILE = /(?<!\.d)\.[cm]?[jt]sx?$/;

export function findUp(folder: string, names: readonly string[]): string | undefined {
  const found = findIn(folder, names);
  return found ?? (dirname(folder) === folder ? undefined : findUp(dirname(folder), names));
}

/** Jest compiles what is imported inside its sandbox, where Node's hooks have no say. */
const IS_IN_JEST = 'jest' in import.meta;

let registration: Promise<() => void> | undefined;

/** Path aliases come from the tsconfig nearest to a file. */
export function tsconfigFor(file: string): string | undefined {
  return process.env.TSX_TSCONFIG_PATH ?? findUp(dirname(file), ['tsconfig.json']);
}

/**
 * Registers the loader permanently, since a seeder may import more files while it runs. Returns a function that
 * refreshes `$env`.
 */
async function registerTypeScript(file: string): Promise<() => void> {
  const [esm, commonjs] = await Promise.all([
    importByName<typeof import('tsx/esm/api')>('tsx/esm/api'),
    importByName<typeof import('tsx/cjs/api')>('tsx/cjs/api'),
  ]);
  const chosen = process.env.TSX_TSCONFIG_PATH;
  const tsconfig = tsconfigFor(file);
  esm.register({ tsconfig });
  // The CommonJS half takes its tsconfig only from the environment.
  if (tsconfig) process.env.TSX_TSCONFIG_PATH = tsconfig;
  commonjs.register();
  if (chosen === undefined) delete process.env.TSX_TSCONFIG_PATH;

  const fixed = [...ownEntries(), ...referencedAliases(tsconfig)];
  const prefixes = readPrefixes(findUp(dirname(file), SVELTEKIT_CONFIGS));
  const setFallbacks = installHooks();
  return () => setFallbacks([...svelteKitModules(prefixes), ...fixed]);
}

/** The first file that this is called for decides the path aliases. */
export async function prepareTypeScript(file: string): Promise<void> {
  if (IS_IN_JEST) return;
  const refresh = await (registration ??= registerTypeScript(file));
  refresh();
}

export function shortPath(path: string): string {
  const short = relative(process.cwd(), path) || '.';
  return short.startsWith('..') ? path : short;
}

export async function loadModule(file: string): Promise<Record<string, unknown>> {
  try {
    await prepareTypeScript(file);
    const module = await importByName<{ default?: Record<string, unknown> }>(pathToFileURL(file).href);
    // Compiled to CommonJS, a file's exports arrive under `default`.
    return module.default?.__esModule ? module.default : module;
  } catch (error) {
    const isCycle = /before initialization/.test(messageOf(error));
    const hint = isCycle ? ' (its imports form a cycle, as with two seeders that each list the other in after)' : '';
    throw errorIn(`Could not load ${shortPath(file)}${hint}`, error, 'INVALID_CONFIG');
  }
}

/** drizzle-kit runs its files as CommonJS, so they may use `__dirname` and `require` even in an ESM project. */
export async function loadKitModule(file: string): Promise<Record<string, unknown>> {
  try {
    return await loadModule(file);
  } catch (error) {
    if (!/\b(__dirname|__filename|require|module|exports) is not defined/.test(messageOf(error))) throw error;
  }
  try {
    return createRequire(file)(file);
  } catch (error) {
    throw errorIn(`Could not load ${shortPath(file)}`, error, 'INVALID_CONFIG');
  }
}

/** The path of the first of these files that the folder has. */
export function findIn(folder: string, names: readonly string[]): string | undefined {
  return names.map((name) => join(folder, name)).find((path) => existsSync(path));
}
