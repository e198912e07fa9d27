import { Argument, Option } from 'commander';
import { missingConfig } from '../project/config-files.js';
import { projectSeeders } from '../project/folders.js';
import { shortPath } from '../project/modules.js';
import { migrateProject } from '../project/project-database.js';
import { orderSeeders } from '../seeder/order.js';
import { performSeeders } from '../seeder/run-seeders.js';
import { FurrowError } from '../support/errors.js';
import { announceTarget, type CommandSpec, ifMissingFor, readProject, targetFields, withDatabase } from './command.js';
import { FLAGS, RUN_FLAGS, type RunFlags, runOptionsOf } from './flags.js';
import { askMany } from './prompts.js';
import { reportLines } from './report.js';
import { plainRegistry } from '../schema/registry.js';

export const seed: CommandSpec<RunFlags & { interactive?: boolean }> = {
  name: 'seed',
  summary: 'Run the seeders, skipping those whose tables have rows',
  example: 'seed posts --scale 10',
  arguments: [() => new Argument('[names...]', 'only these seeders, and those they need')],
  flags: [...RUN_FLAGS, FLAGS.force, () => new Option('-i, --interactive', 'choose the seeders from a list')],

  async run(flags, output, names) {
    const project = await readProject(flags, output);
    if (!project.isConfigured) throw missingConfig();
    const seeders = await projectSeeders(project);
    if (Object.keys(seeders).length === 0) {
      throw new FurrowError(
        'INVALID_CONFIG',
        `There is no seeder in ${shortPath(project.seeders)}. "furrow make seeder <table>" writes one.`,
      );
    }
    // A wrong name or a cycle is found before anything is migrated.
    orderSeeders(seeders, plainRegistry, names);
    const choices = (): { value: string; hint: string }[] =>
      orderSeeders(seeders, plainRegistry).map(({ name, needs }) => ({
        value: name,
        hint: needs.length > 0 ? `needs ${needs.join(', ')}` : '',
      }));
    const chosen = flags.interactive ? await askMany('Which seeders should run?', choices(), [...names]) : names;

    await withDatabase(project, ifMissingFor(flags), async (open) => {
      announceTarget(open, output);
      if (flags.migrate && !flags.dryRun) await migrateProject(open, project);
      const options = { ...runOptionsOf(flags, project, output), only: chosen.length > 0 ? chosen : undefined };
      const report = await performSeeders(open.database, seeders, open.schema, options);
      output.result({ ...targetFields(open.target), ...report }, reportLines(output, report, Boolean(flags.dryRun)));
    });
  },
};
