// What `serve` and `export` share: a database in memory, and seeding it with whatever the project has.
import { withDriverAdvice } from '../database/connection/drivers.js';
import { IN_MEMORY } from '../database/connector.js';
import { type TableSource, withTables } from '../database/table-source.js';
import { authReaderOf } from '../project/auth-config.js';
import { declaredFirst } from '../project/declared-drivers.js';
import { bunAdvice } from '../project/package-managers.js';
import type { ProjectDatabase } from '../project/project-database.js';
import type { Project } from '../project/project.js';
import { performFill } from '../seeder/fill.js';
import type { LoginOptions, LoginReport } from '../seeder/login/options.js';
import type { RunOptions, RunReport } from '../seeder/run-options.js';
import { stepsOf } from '../seeder/run-seeders.js';
import { inRun, Run, type Step } from '../seeder/run.js';
import { invalid } from '../support/arguments.js';
import { configuredTables, seedersIfAny, withDatabase } from './command.js';
import { sourceFactsOf } from './filling.js';
import type { Output } from './output.js';

/**
 * Runs work on a database in memory. If no driver can hold one, the error names `asker`: the configured database is
 * never used instead.
 */
export function withMemoryDatabase<T>(
  project: Project,
  asker: string,
  work: (open: ProjectDatabase) => Promise<T>,
): Promise<T> {
  const { drivers, advice } = project.connector.memory;
  const inMemory = { ...project, location: { drivers: declaredFirst(drivers, project.root), credentials: IN_MEMORY } };
  return withDriverAdvice(withDatabase(inMemory, 'create', work), `${asker} ${advice}${bunAdvice(inMemory)}`);
}

export function makeTables({ client }: ProjectDatabase, tables: TableSource): Promise<void> {
  return withTables(tables, (make) => make(client));
}

/** By the project's seeders, or as `fill` does where there are none. */
export async function seedOrFill(
  { database, schema }: ProjectDatabase,
  project: Project,
  { factories, login, ...options }: RunOptions & { factories: object; login?: LoginOptions | undefined },
  output: Output,
  adjust = (step: Step): Step => step,
): Promise<RunReport & { login?: LoginReport }> {
  const seeders = await seedersIfAny(project);
  if (Object.keys(seeders).length === 0)
    return performFill(database, schema, {
      ...options,
      factories,
      login,
      root: project.root,
      readAuth: authReaderOf(project),
      counts: project.config.counts,
      facts: sourceFactsOf(project, schema, output),
      skip: configuredTables(project, 'skip', schema, output),
    });
  if (login) throw invalid('--login is for a project without seeders. In a seeder, call fill(db, schema, { login }).');
  return inRun(database, options, async (inner) => {
    const steps = await stepsOf(inner, seeders, schema.registry, options);
    return new Run({ ...options, views: schema.views }).perform(inner, steps.map(adjust));
  });
}
