// The folder that drizzle-kit would run in, and the variables that a project's files then see.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import dotenv from 'dotenv';
import { connectorNamed } from '../database/connectors.js';
import { distinct } from '../support/collections.js';
import { probeConfig, type Variables } from './config-probe.js';
import { connectionFault, type DrizzleConfig } from './drizzle-config.js';
import { readEnvFile } from './env-file.js';
import { findSchemaFiles } from './schema-files.js';
import { workspaceRoot } from './workspace.js';

export interface Environment {
  readonly folder: string;
  /** What to add to `process.env` before the configuration is loaded. */
  readonly variables: Variables;
  /** Variables of other env files that are left out, because they would lead away from drizzle-kit's database. */
  readonly ignored: readonly string[];
}

/** drizzle-kit starts with `import 'dotenv/config'`, which reads this file. */
function kitFile(folder: string): string {
  const path = process.env.DOTENV_CONFIG_PATH || '.env';
  return path.startsWith('~') ? join(homedir(), path.slice(1)) : resolve(folder, path);
}

function kitVariables(folder: string): Variables {
  const { DOTENV_CONFIG_ENCODING: encoding, DOTENV_CONFIG_OVERRIDE, DOTENV_CONFIG_DOTENV_KEY } = process.env;
  const [path, override] = [kitFile(folder), Boolean(DOTENV_CONFIG_OVERRIDE)];
  const DOTENV_KEY = DOTENV_CONFIG_DOTENV_KEY || process.env.DOTENV_KEY;
  const processEnv = { ...process.env } as Record<string, string>;
  const hasVault = DOTENV_KEY && existsSync(`${path.replace(/\.vault$/, '')}.vault`);
  if (hasVault) dotenv.config({ path, override, DOTENV_KEY, processEnv });
  else dotenv.populate(processEnv, readEnvFile(path, encoding), { override });
  return processEnv;
}

const where = (variables: Variables, test: (name: string) => boolean): Variables =>
  Object.fromEntries(Object.entries(variables).filter(([name]) => test(name)));

/** What the files that drizzle-kit does not read would add or change. A variable that is already set stays. */
function extraVariables(folder: string, others: readonly string[], kit: Variables): Variables {
  const folders = distinct([folder, ...others, workspaceRoot(folder) ?? folder]);
  const files = folders.flatMap((one) => [join(one, '.env.local'), join(one, '.env')]);
  const [local, ...rest] = files.map((file) =>
    readEnvFile(file, file === kitFile(folder) ? process.env.DOTENV_CONFIG_ENCODING : undefined),
  );
  const all: Variables = Object.assign({}, ...rest.toReversed(), kit, local);
  return where(all, (name) => process.env[name] === undefined && all[name] !== kit[name]);
}

function reachesDatabase(config: DrizzleConfig | undefined): config is DrizzleConfig {
  if (!config || !connectorNamed(config.dialect) || connectionFault(config)) return false;
  const { url, host, user, database } = config.credentials;
  // What a template string makes of a missing variable.
  return !/\bundefined\b/.test([url, host, user, database].join(' '));
}

/** Equal for two configurations that lead to the same files and database. */
function destinationOf(config: DrizzleConfig | undefined): string {
  const credentials = { ...config?.credentials, password: undefined, authToken: undefined };
  return JSON.stringify({ ...config, credentials });
}

/** The first folder from which `schema` matches a file, since drizzle-kit works in no other. */
function workingFolder(file: string, folders: readonly string[]): string {
  const matches = (folder: string): boolean => {
    const kit = kitVariables(folder);
    const { config } = probeConfig(file, folder, { ...kit, ...extraVariables(folder, folders, kit) });
    return findSchemaFiles(config?.schema ?? [], folder).length > 0;
  };
  return (folders.length > 1 && folders.find(matches)) || folders[0]!;
}

/**
 * `folders` are those that drizzle-kit may be meant to run in, the likeliest first. With `hasUrl`, the user has named
 * the database, so no variable can lead away from it.
 */
export function environmentFor(file: string | undefined, folders: readonly string[], hasUrl: boolean): Environment {
  const folder = file ? workingFolder(file, folders) : folders[0]!;
  const kit = kitVariables(folder);
  const extra = extraVariables(folder, folders, kit);
  if (!file || Object.keys(extra).length === 0) return { folder, variables: { ...kit, ...extra }, ignored: [] };

  const { config, read, env } = probeConfig(file, folder, kit);
  // What the configuration loads by itself wins.
  const own = where(env, (name) => name in extra && env[name] !== kit[name]);
  const all = { ...kit, ...extra, ...own };
  if (hasUrl || !reachesDatabase(config)) return { folder, variables: all, ignored: [] };

  const added = Object.keys(extra).filter((name) => !(name in own));
  const used = added.filter((name) => read.includes(name));
  const leadsAway = used.length > 0 && destinationOf(probeConfig(file, folder, all).config) !== destinationOf(config);
  const { place, tls } = connectorNamed(config.dialect)!.variables;
  const ofDriver = added.filter((name) => place.includes(name) || (tls.includes(name) && name in kit));
  const ignored = distinct([...(leadsAway ? used : []), ...ofDriver]);
  return { folder, variables: { ...kit, ...where(all, (name) => !ignored.includes(name)) }, ignored };
}

/** Returns a function that removes the variables again, except those that were changed since. */
export function setVariables(variables: Variables): () => void {
  const changed = Object.keys(variables).filter((name) => process.env[name] !== variables[name]);
  const before = changed.map((name) => [name, process.env[name]] as const);
  for (const name of changed) process.env[name] = variables[name];
  return () => {
    for (const [name, value] of before) {
      if (process.env[name] !== variables[name]) continue;
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  };
}
