// Finds and loads `drizzle.config.*` and `furrow.config.*`.
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { distinct } from '../support/collections.js';
import { FurrowError } from '../support/errors.js';
import { upFrom } from '../support/folders.js';
import { findIn, findUp, loadKitModule, shortPath } from './modules.js';

export interface ConfigFiles {
  /** The folder of the file that was named or found. */
  readonly folder: string;
  readonly drizzle: string | undefined;
  /** Whether `--config` named the Drizzle configuration. */
  readonly isNamed: boolean;
  readonly furrow: string | undefined;
  /** The furrow configurations of the folders above, the nearest first. */
  readonly outer: readonly string[];
}

/** drizzle-kit looks for the first three, in this order. */
const EXTENSIONS = ['ts', 'js', 'json', 'mts', 'cts', 'mjs', 'cjs'];
const DRIZZLE_NAMES = EXTENSIONS.map((extension) => `drizzle.config.${extension}`);
const FURROW_NAMES = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs', 'json'].map((extension) => `furrow.config.${extension}`);

export function findConfig(): string | undefined {
  return findUp(process.cwd(), [...FURROW_NAMES, ...DRIZZLE_NAMES]);
}

export function missingConfig(): FurrowError {
  return new FurrowError(
    'INVALID_CONFIG',
    'There is no drizzle.config.ts in this folder or above it. Run furrow in your project, or pass --config. With --url, fill, reset, status and serve need no project.',
  );
}

export function locateConfigs(given: string | undefined, isOptional = false): ConfigFiles {
  const file = given ? resolve(given) : findConfig();
  if (!file && isOptional)
    return { folder: process.cwd(), drizzle: undefined, isNamed: false, furrow: undefined, outer: [] };
  if (!file) throw missingConfig();
  if (!existsSync(file))
    throw new FurrowError('INVALID_CONFIG', `There is no file ${given}. Run furrow in your project, or pass --config.`);
  const folder = dirname(file);
  const isFurrow = basename(file).startsWith('furrow');
  const furrow = isFurrow ? file : (findIn(folder, FURROW_NAMES) ?? findIn(process.cwd(), FURROW_NAMES));
  const above = upFrom(folder).slice(1);
  return {
    folder,
    drizzle: isFurrow ? findIn(folder, DRIZZLE_NAMES) : file,
    isNamed: Boolean(given) && !isFurrow,
    furrow,
    outer: distinct(above.flatMap((one) => findIn(one, FURROW_NAMES) ?? [])).filter((one) => one !== furrow),
  };
}

export function readJson(file: string): unknown {
  try {
    return JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, ''));
  } catch {
    // The parser's message would quote the file, which may hold a password.
    throw new FurrowError('INVALID_CONFIG', `${shortPath(file)} is not valid JSON.`);
  }
}

export async function loadConfig(file: string): Promise<Record<string, unknown>> {
  return file.endsWith('.json') ? { default: readJson(file) } : loadKitModule(file);
}
