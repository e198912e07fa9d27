import { Option } from 'commander';
import { migrateProject } from '../project/project-database.js';
import { assertMayFill, performFill } from '../seeder/fill.js';
import { announceTarget, type CommandSpec, ifMissingFor, readProject, targetFields, withDatabase } from './command.js';
import { FILL_FLAGS, type FillFlags, fillLines, fillSettingsOf } from './filling.js';
import { FLAGS, RUN_FLAGS } from './flags.js';
import { loginFlag } from './login.js';

export const fill: CommandSpec<FillFlags & { keepGoing?: boolean }> = {
  name: 'fill',
  summary: 'Fill every empty table, with no factories or seeders needed',
  example: 'fill --demo --login me@example.com --counts tasks=200',
  flags: [
    ...FILL_FLAGS,
    loginFlag,
    () => new Option('--keep-going', 'skip the tables that cannot be filled, and commit the rest'),
    ...RUN_FLAGS,
    FLAGS.force,
  ],

  async run(flags, output) {
    const project = await readProject(flags, output);
    return withDatabase(project, ifMissingFor(flags), async (open) => {
      announceTarget(open, output);
      await assertMayFill(open.database);
      const settings = await fillSettingsOf(flags, project, open.schema, output);
      if (flags.migrate && !flags.dryRun) await migrateProject(open, project);
      const report = await performFill(open.database, open.schema, { ...settings, keepGoing: flags.keepGoing });
      output.result({ ...targetFields(open.target), ...report }, fillLines(output, report, settings));
      return report.seeders.some(({ error }) => error) ? 1 : 0;
    });
  },
};
