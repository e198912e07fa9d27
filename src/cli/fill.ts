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
import { loginFlag, loginOf, shownLogin } from './login.js';
import { failureLines, guessLines, reportLines, tenantLines } from './report.js';

interface FillFlags extends RunFlags {
  count?: number;
  skip?: string[];
  login?: string;
  keepGoing?: boolean;
}

export const fill: CommandSpec<FillFlags> = {
  name: 'fill',
  summary: 'Fill every empty table, with no factories or seeders needed',
  example: 'fill --login me@example.com --count 200 --skip audit_log',
  flags: [
    () => new Option('--count <rows>', 'rows for each table (default: 50)').argParser(wholeNumber),
    () => new Option('--skip <tables>', 'tables to leave as they are, separated by commas').argParser(nameList),
    loginFlag,
    () => new Option('--keep-going', 'skip the tables that cannot be filled, and commit the rest'),
    ...RUN_FLAGS,
    FLAGS.force,
  ],

  async run(flags, output) {
    const project = await readProject(flags, output);
    const factories = await factoriesIfAny(project);
    const login = loginOf(flags.login, project);

    return withDatabase(project, ifMissingFor(flags), async (open) => {
      announceTarget(open, output);
      await assertMayFill(open.database);
      if (flags.migrate && !flags.dryRun) await migrateProject(open, project);
      const skip = [...configuredTables(project, 'skip', open.schema, output), ...(flags.skip ?? [])];
      const report = await performFill(open.database, open.schema, {
        ...runOptionsOf(flags, project, output),
        count: flags.count,
        skip,
        factories,
        login,
        keepGoing: flags.keepGoing,
        root: project.root,
      });
      const shown = shownLogin(login, report.login);
      const document = { ...targetFields(open.target), ...report, ...shown?.fields };
      output.result(document, [
        ...reportLines(output, report, Boolean(flags.dryRun), { subject: 'Table' }),
        ...failureLines(report),
        ...guessLines(report.guessed),
        ...tenantLines(report),
        ...(shown ? ['', shown.line] : []),
      ]);
      return report.seeders.some(({ error }) => error) ? 1 : 0;
    });
  },
};
