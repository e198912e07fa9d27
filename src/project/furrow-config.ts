import type { WriteOptions } from '../factory/define/types.js';
import type { Hash } from '../seeder/login/options.js';
import { invalid, isPlainObject, show } from '../support/arguments.js';
import { messageOf } from '../support/errors.js';
import { didYouMean } from '../support/suggestion.js';
import { type RandomOptions, Scope, type TenantOptions } from '../values/core/scope.js';

/**
 * The contents of `furrow.config.ts`. Paths are relative to that file.
 *
 * @example
 * const config: FurrowConfig = { seeders: 'db/seeders', locale: 'de' };
 */
export interface FurrowConfig extends RandomOptions, TenantOptions, WriteOptions {
  /** The seeders' folder. Default: `seeders`. */
  seeders?: string;
  /** The factories' folder. Default: `factories`. */
  factories?: string;
  /** The Drizzle configuration, if it is not the `drizzle.config.*` beside this file. */
  drizzle?: string;
  /** Whether throw-away databases get their tables from the schema. Default: if there are no migrations. */
  push?: boolean;
  /** Tables that `furrow reset` always keeps. */
  keep?: readonly string[];
  /** Tables that `furrow fill` always leaves as they are. */
  skip?: readonly string[];
  /** Rows for single tables under `furrow fill`. */
  counts?: Readonly<Record<string, number>>;
  /** The folders of the application's source that the commands read to fill tables, or `false`. Default: the workspace. */
  source?: string | readonly string[] | false;
  /** How `furrow fill --login` hashes the password. Default: as the application does, where furrow can tell. */
  hash?: Hash;
}

/**
 * Types the optional `furrow.config.ts`.
 *
 * @example
 * export default defineConfig({ seeders: 'db/seeders', keep: ['featureFlags'] });
 */
export function defineConfig(config: FurrowConfig): FurrowConfig {
  return config;
}

type Rule = (value: unknown, name: string) => string | undefined;

const expecting =
  (expected: string, accepts: (value: unknown) => boolean): Rule =>
  (value, name) =>
    accepts(value) ? undefined : `${name} must be ${expected}, but is ${show(value)}.`;

const path = expecting('a path', (value) => typeof value === 'string' && value !== '');
const flag = expecting('true or false', (value) => typeof value === 'boolean');
const isFolders = (value: unknown): boolean =>
  [value].flat().every((folder) => typeof folder === 'string' && folder !== '');
const names = expecting(
  'an array of table names',
  (value) => Array.isArray(value) && value.every((name) => typeof name === 'string'),
);

const random: Rule = (value, name) => {
  try {
    return void new Scope({ [name]: value });
  } catch (error) {
    return messageOf(error);
  }
};

const RULES: Record<keyof FurrowConfig, Rule> = {
  seeders: path,
  factories: path,
  drizzle: path,
  push: flag,
  keep: names,
  skip: names,
  counts: expecting(
    'an object such as { users: 10 }',
    (value) =>
      isPlainObject(value) &&
      Object.values(value).every((count) => Number.isSafeInteger(count) && (count as number) >= 0),
  ),
  source: expecting('a folder, an array of them or false', (value) => value === false || isFolders(value)),
  seed: random,
  now: random,
  locale: random,
  tenant: random,
  members: random,
  hash: expecting('a function', (value) => typeof value === 'function'),
  batchSize: expecting('a whole number of 1 or more', (value) => Number.isSafeInteger(value) && (value as number) > 0),
  rebuildIndexes: flag,
};

/** The options that are right, and what is wrong with the others. */
export function checkFurrowConfig(exported: unknown): { config: FurrowConfig; faults: string[] } {
  if (!isPlainObject(exported)) return { config: {}, faults: ['it must have "export default defineConfig({ … })".'] };
  const config: Record<string, unknown> = {};
  const faults: string[] = [];
  for (const [name, value] of Object.entries(exported)) {
    if (value === undefined) continue;
    const rule = Object.hasOwn(RULES, name) ? RULES[name as keyof FurrowConfig] : undefined;
    const fault = rule ? rule(value, name) : `there is no option "${name}".${didYouMean(name, Object.keys(RULES))}`;
    if (fault) faults.push(fault);
    else config[name] = value;
  }
  return { config, faults };
}

/** The folders that the option `source` of a call names. From code, nothing is read by default. */
export function sourceFolders(source: string | readonly string[] | false = false): string[] | undefined {
  if (source === false) return undefined;
  if (isFolders(source)) return [source].flat();
  throw invalid(`source must be a folder, an array of them or false, but is ${show(source)}.`);
}
