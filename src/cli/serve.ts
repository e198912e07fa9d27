import { InvalidArgumentError, Option } from 'commander';
import { migrateProject, type ProjectDatabase } from '../project/project-database.js';
import { projectTables } from '../project/project-tables.js';
import { secretsOf } from '../seeder/run-options.js';
import type { Step } from '../seeder/run.js';
import { enterScope, Scope } from '../values/core/scope.js';
import { type CommandSpec, factoriesIfAny, ifMissingFor, readProject, targetFields, withDatabase } from './command.js';
import { FLAGS, nameList, type RunFlags, runOptionsOf } from './flags.js';
import { plural } from './output.js';
import { staleViewLines } from './report.js';
import { makeTables, seedOrFill, withMemoryDatabase } from './throwaway.js';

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

/** A seeder that always runs would add its rows at each start, or undo what was written through the API. */
const onlyIfEmpty = (step: Step): Step => (step.when === 'always' ? { ...step, when: 'empty' } : step);

/** From here on a signal is the normal way to stop, not an interruption. A second signal exits at once. */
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
    () => new Option('--memory', 'use a throw-away database, from the migrations or schema').conflicts('url'),
    () => new Option('--write', 'allow POST, PATCH and DELETE'),
    () => new Option('--cors <origin>', 'let pages from this origin call it; may be repeated').argParser(nameList),
    FLAGS.migrate,
    FLAGS.env,
    FLAGS.seed,
    FLAGS.now,
    FLAGS.scale,
  ],

  async run(flags, output) {
    // Imported here, so that other commands do not wait for Hono to load.
    const { assertNotProduction, assertNotProtected } = await import('../server/guards.js');
    const { listen } = await import('../server/listener.js');
    const { createServer } = await import('../server/server.js');

    const { port, memory = false, write = false, cors, env } = flags;
    const project = await readProject(flags, output, !memory);
    assertNotProduction(env);
    const factories = await factoriesIfAny(project);
    const options = runOptionsOf(flags, project, output);
    const tables = memory && (await projectTables(project));

    const serveUntilStopped = async (open: ProjectDatabase): Promise<void> => {
      const server = createServer({ db: open.database.db, schema: open.schemaModule, factories, write, cors, env });
      await assertNotProtected(open.database);
      if (tables) await makeTables(open, tables);
      else if (flags.migrate) await migrateProject(open, project);
      const report = await seedOrFill(
        open,
        project,
        { ...options, factories },
        output,
        memory ? undefined : onlyIfEmpty,
      );
      // What a POST generates follows the same settings as the seeded rows.
      enterScope(new Scope({ ...options, seed: report.seed, now: report.now, secrets: secretsOf(options) }));

      const { url, close } = await listen(server, port);
      const stopped = stopSignal();
      const served = `${plural(open.schema.exports.size, 'collection')} from ${open.target?.full ?? 'memory'}`;
      output.result({ url, write, ...targetFields(open.target), ...report }, [
        ...staleViewLines(report),
        `Serving ${served} at ${url} (${write ? 'writable' : 'read-only'}). Ctrl-C stops it.`,
      ]);
      await stopped;
      await close();
    };
    if (memory) await withMemoryDatabase(project, '--memory', serveUntilStopped);
    else await withDatabase(project, ifMissingFor(flags), serveUntilStopped);
  },
};
