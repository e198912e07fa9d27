import { Option } from 'commander';
import { migrateProject } from '../project/project-database.js';
import { assertMayFill, performFill } from '../seeder/fill.js';
import {
  announceTarget,
  type CommandSpec,
  configuredTables,
  factoriesIfAny,
  ifMissingFor,
  readProject,
  targetFields,
  withDatabase,
} from './command.js';
import { FLAGS, nameList, RUN_FLAGS, type RunFlags, runOptionsOf, wholeNumber } from './flags.js';
import { reportLines } from './report.js';

export const fill: CommandSpec<RunFlags & { count?: number; skip?: string[] }> = {
  name: 'fill',
  summary: 'Fill every empty table, with no factories or seeders needed',
  example: 'fill --count 200 --skip audit_log',
  flags: [
    () => new Option('--count <rows>', 'rows for each table (default: 50)').argParser(wholeNumber),
    () => new Option('--skip <tables>', 'tables to leave as they are, separated by commas').argParser(nameList),
    ...RUN_FLAGS,
    FLAGS.force,
  ],

  async run(flags, output) {
    const project = await readProject(flags, output);
    const factories = await factoriesIfAny(project);
    await withDatabase(project, ifMissingFor(flags), async (open) => {
      announceTarget(open, output);
      await assertMayFill(open.database);
      if (flags.migrate && !flags.dryRun) await migrateProject(open, project);
      const skip = [...configuredTables(project, 'skip', open.schema, output), ...(flags.skip ?? [])];
      const report = await performFill(open.database, open.schema, {
        ...runOptionsOf(flags, project, output),
        count: flags.count,
        skip,
        factories,
      });
      output.result(
        { ...targetFields(open.target), ...report },
        reportLines(output, report, Boolean(flags.dryRun), { subject: 'Table' }),
      );
    });
  },
};
