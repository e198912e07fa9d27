// What the commands have in common: their shape, and opening the project and its database.
import { existsSync } from 'node:fs';
import type { Argument, Option } from 'commander';
import type { Credentials } from '../database/connection/drivers.js';
import type { Target } from '../database/connector.js';
import type { AnyFactory } from '../factory/define/types.js';
import { loadFactories, projectSeeders } from '../project/folders.js';
import { shortPath } from '../project/modules.js';
import {
  type IfMissing,
  openProject,
  type ProjectConnection,
  type ProjectDatabase,
} from '../project/project-database.js';
import { loadProject, type Project } from '../project/project.js';
import { unreadTables } from '../project/unread-tables.js';
import { findTable, type Schema } from '../schema/registry.js';
import type { Seeder } from '../seeder/seeder.js';
import { invalid } from '../support/arguments.js';
import { groupBy } from '../support/collections.js';
import { hasCode } from '../support/errors.js';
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

async function noteUnreadTables(project: Project, output: Output): Promise<void> {
  const byFile = groupBy(await unreadTables(project), ({ file }) => file);
  if (byFile.size === 0) return;
  output.note("These tables are left out, since drizzle-kit does not read a schema folder's sub-folders:");
  for (const [file, tables] of byFile)
    output.note(`  ${tables.map(({ name }) => name).join(', ')} (${shortPath(file)})`);
  output.note(
    'To include them, export them from a schema file, or end schema in the Drizzle configuration with /**/*.',
  );
}

export async function readProject(
  { config, url, migrate }: CommonFlags & Pick<RunFlags, 'migrate'>,
  output: Output,
  needsCredentials = true,
): Promise<Project> {
  // Set it first, so that a configuration or an application module that reads the variable follows the flag.
  if (url) process.env.DATABASE_URL = url;
  const project = await loadProject({ config, url, needsCredentials });
  // Set it again, since an env file loaded with `override` may have replaced it.
  if (url) process.env.DATABASE_URL = url;
  for (const secret of secretsOf(project.location.credentials)) output.hide(secret);
  if (migrate && !project.drizzleConfig)
    throw invalid(
      "--migrate applies a Drizzle project's migrations, and there is no drizzle.config.ts. Migrate with your own tool first.",
    );
  if (project.ignoredVariables.length > 0 && needsCredentials) {
    output.note(
      `Ignoring ${project.ignoredVariables.join(', ')} from an env file that drizzle-kit does not read, such as .env.local, so as to reach the same database. To connect elsewhere, pass --url.`,
    );
  }
  await noteUnreadTables(project, output);
  return project;
}

export const targetText = (target: Target | undefined): string => target?.full ?? 'an in-memory database';

/** How a JSON document names the database. */
export function targetFields(target: Target | undefined): { database?: string; target?: string } {
  return { database: target?.short, target: target?.full };
}

export function announceTarget({ target }: ProjectDatabase, output: Output): void {
  output.note(`Target: ${targetText(target)}`);
}

/**
 * The tables that the furrow configurations list. A configuration above the project may also name other packages'
 * tables.
 */
export function configuredTables(
  { config, outer }: Project,
  option: 'keep' | 'skip',
  schema: Schema,
  output: Output,
): string[] {
  const isHere = (name: string, file: string): boolean => {
    try {
      return Boolean(findTable(schema, name, option));
    } catch (error) {
      if (!hasCode(error, 'UNKNOWN_TABLE')) throw error;
      output.note(`${shortPath(file)}: ${error.message}`);
      return false;
    }
  };
  const inherited = outer.flatMap((one) => one.config[option]?.filter((name) => isHere(name, one.file)) ?? []);
  return [...(config[option] ?? []), ...inherited];
}

export function ifMissingFor({ migrate, dryRun }: RunFlags): IfMissing {
  return !migrate ? 'fail' : dryRun ? 'pretend' : 'create';
}

export async function withDatabase<T>(
  project: Project,
  ifMissing: IfMissing,
  work: (open: ProjectDatabase) => Promise<T>,
): Promise<T> {
  return whileOpen(await openProject(project, ifMissing), work);
}

export async function whileOpen<Open extends ProjectConnection, T>(
  open: Open,
  work: (open: Open) => Promise<T>,
): Promise<T> {
  const { driver, native } = open.client;
  // On Ctrl-C, closing the file rolls back the open transaction at once. A server rolls back when the connection ends.
  const closeFile = (): void =>
    void (['better-sqlite3', 'node:sqlite', 'bun:sqlite'].includes(driver) && native.close());
  process.once('exit', closeFile);
  try {
    return await work(open);
  } finally {
    process.off('exit', closeFile);
    await open.client.close();
  }
}

/** For commands that work without a seeders folder. A folder that the configuration names must still exist. */
export async function seedersIfAny(project: Project): Promise<Record<string, Seeder>> {
  const { config, isConfigured, seeders } = project;
  return config.seeders || (isConfigured && existsSync(seeders)) ? projectSeeders(project) : {};
}

export async function factoriesIfAny({
  factories,
  config,
  isConfigured,
}: Project): Promise<Record<string, AnyFactory>> {
  return config.factories || (isConfigured && existsSync(factories)) ? loadFactories(factories) : {};
}
