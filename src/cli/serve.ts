import { InvalidArgumentError, Option } from 'commander';
import { withDriverAdvice } from '../database/connection/drivers.js';
import { IN_MEMORY } from '../database/connector.js';
import { migrateProject, type ProjectDatabase } from '../project/project-database.js';
import type { Project } from '../project/project.js';
import { performFill } from '../seeder/fill.js';
import type { RunOptions, RunReport } from '../seeder/run-options.js';
import { stepsOf } from '../seeder/run-seeders.js';
import { inRun, Run, type Step } from '../seeder/run.js';
import { reseed } from '../values/core/scope.js';
import {
  type CommandSpec,
  configuredTables,
  factoriesIfAny,
  ifMissingFor,
  readProject,
  seedersIfAny,
  targetFields,
  withDatabase,
} from './command.js';
import { FLAGS, nameList, type RunFlags, runOptionsOf } from './flags.js';
import { type Output, plural } from './output.js';

interface ServeFlags extends RunFlags {
  port: number;
  memory?: boolean;
  write?: boolean;
  cors?: string[];
}

function portNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 2 ** 16) return Number(text);
  throw new InvalidArgumentError('It must be a whole number from 0 to 65535.');
}

/** Without a driver for it, it fails: falling back on the configured database would break the flag's one promise. */
function withMemoryDatabase(project: Project, work: (open: ProjectDatabase) => Promise<void>): Promise<void> {
  const { drivers, advice } = project.connector.memory;
  const inMemory = { ...project, location: { drivers, credentials: IN_MEMORY } };
  return withDriverAdvice(withDatabase(inMemory, 'create', work), `--memory ${advice}`);
}

/** A seeder that always runs would add its rows at each start, or undo what was written through the API. */
const onlyIfEmpty = (step: Step): Step => (step.when === 'always' ? { ...step, when: 'empty' } : step);

async function seedWhatIsEmpty(
  { database, schema }: ProjectDatabase,
  project: Project,
  factories: object,
  options: RunOptions,
  output: Output,
): Promise<RunReport> {
  const seeders = await seedersIfAny(project);
  if (Object.keys(seeders).length === 0)
    return performFill(database, schema, {
      ...options,
      factories,
      skip: configuredTables(project, 'skip', schema, output),
    });
  return inRun(database, options, async (inner) => {
    const steps = await stepsOf(inner, seeders, schema.registry, options);
    return new Run({ ...options, views: schema.views }).perform(inner, steps.map(onlyIfEmpty));
  });
}

/** From here on a signal is the normal way to end, and no longer an interruption. A second one does not wait. */
function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    let signals = 0;
    const stop = (): void => (++signals === 1 ? resolve() : process.exit(0));
    for (const signal of ['SIGINT', 'SIGTERM']) process.removeAllListeners(signal).on(signal, stop);
  });
}

export const serve: CommandSpec<ServeFlags> = {
  name: 'serve',
  summary: 'Seed what is empty, and serve the tables as a JSON API',
  example: 'serve --memory --write --cors http://localhost:5173',
  flags: [
    () =>
      new Option('--port <number>', 'the port on 127.0.0.1; 0 picks a free one').default(4000).argParser(portNumber),
    () => new Option('--memory', 'use a throw-away database, built from the migrations').conflicts('url'),
    () => new Option('--write', 'allow POST, PATCH and DELETE'),
    () => new Option('--cors <origin>', 'let pages from this origin call it; may be repeated').argParser(nameList),
    FLAGS.migrate,
    FLAGS.env,
    FLAGS.seed,
    FLAGS.now,
    FLAGS.scale,
  ],

  async run(flags, output) {
    // No other command should wait for Hono to load.
    const { assertNotProduction, assertNotProtected } = await import('../server/guards.js');
    const { listen } = await import('../server/listener.js');
    const { createServer } = await import('../server/server.js');

    const { port, memory = false, write = false, cors, env } = flags;
    const project = await readProject(flags, output, !memory);
    assertNotProduction(env);
    const factories = await factoriesIfAny(project);
    const options = runOptionsOf(flags, project, output);

    const serveUntilStopped = async (open: ProjectDatabase): Promise<void> => {
      const server = createServer({ db: open.database.db, schema: open.schemaModule, factories, write, cors, env });
      await assertNotProtected(open.database);
      if (memory || flags.migrate) await migrateProject(open, project);
      const report = await seedWhatIsEmpty(open, project, factories, options, output);
      // What a POST generates follows the same settings as the seeded rows.
      reseed({ seed: report.seed, now: report.now, locale: options.locale });

      const { url, close } = await listen(server, port);
      const stopped = stopSignal();
      const served = `${plural(open.schema.exports.size, 'collection')} from ${open.target?.full ?? 'memory'}`;
      output.result({ url, write, ...targetFields(open.target), ...report }, [
        `Serving ${served} at ${url} (${write ? 'writable' : 'read-only'}). Ctrl-C stops it.`,
      ]);
      await stopped;
      await close();
    };
    if (memory) await withMemoryDatabase(project, serveUntilStopped);
    else await withDatabase(project, ifMissingFor(flags), serveUntilStopped);
  },
};
