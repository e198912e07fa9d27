// What the commands have in common: their shape, and opening the project and its database.
import type { Argument, Option } from 'commander';
import type { Credentials } from '../database/connection/drivers.js';
import type { AnyFactory } from '../factory/types.js';
import { existsSync } from 'node:fs';
import { loadFactories, loadSeeders } from '../project/folders.js';
import { type IfMissing, openProject, type ProjectDatabase } from '../project/project-database.js';
import { loadProject, type Project } from '../project/project.js';
import type { Seeder } from '../seeder/seeder.js';
import type { CommonFlags, RunFlags } from './flags.js';
import type { Output } from './output.js';

export interface CommandSpec<Flags extends CommonFlags = CommonFlags> {
  readonly name: string;
  readonly summary: string;
  /** What follows `furrow`. */
  readonly example: string;
  readonly arguments?: readonly (() => Argument)[];
  readonly flags?: readonly (() => Option)[];
  /** Returns the exit code, if it is not 0. */
  run(flags: Flags, output: Output, args: readonly string[]): Promise<number | void>;
}

/** A password that is also the user's or the database's name cannot be hidden without garbling every message. */
function secretsOf({ url = '', password, authToken, user = '', database = '' }: Credentials): string[] {
  const [, before = '', inUrl, after = ''] = /^(\w+:\/\/[^:]*):(.+)@(.*)$/.exec(url) ?? [];
  const open = [before, after, user, database].join(' ');
  return [inUrl, password, authToken].filter(
    (secret): secret is string => typeof secret === 'string' && secret.length > 3 && !open.includes(secret),
  );
}

export async function readProject(
  { config, url }: CommonFlags,
  output: Output,
  needsCredentials = true,
): Promise<Project> {
  // So that a configuration which reads the variable, and an application module that connects, follow the flag.
  if (url) process.env.DATABASE_URL = url;
  const project = await loadProject({ config, url, needsCredentials });
  for (const secret of secretsOf(project.credentials)) output.hide(secret);
  return project;
}

export function ifMissingFor({ migrate, dryRun }: RunFlags): IfMissing {
  return !migrate ? 'fail' : dryRun ? 'pretend' : 'create';
}

export async function withDatabase<T>(
  project: Project,
  ifMissing: IfMissing,
  work: (open: ProjectDatabase) => Promise<T>,
): Promise<T> {
  const open = await openProject(project, ifMissing);
  const { driver, native } = open.client;
  // On Ctrl-C, closing the file undoes the open transaction at once. A server does so when the connection ends.
  const closeFile = (): void => void (driver === 'better-sqlite3' && native.close());
  process.once('exit', closeFile);
  try {
    return await work(open);
  } finally {
    process.off('exit', closeFile);
    await open.client.close();
  }
}

/** For commands that work without the folder. One that the configuration names must exist. */
export async function seedersIfAny({ seeders, config }: Project): Promise<Record<string, Seeder>> {
  return config.seeders || existsSync(seeders) ? loadSeeders(seeders) : {};
}

export async function factoriesIfAny({ factories, config }: Project): Promise<Record<string, AnyFactory>> {
  return config.factories || existsSync(factories) ? loadFactories(factories) : {};
}
