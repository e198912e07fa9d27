import { randomBytes } from 'node:crypto';
import { Option } from 'commander';
import { migrateProject } from '../project/project-database.js';
import { assertMayFill, performFill } from '../seeder/fill.js';
import { assertLogin, type LoginReport } from '../seeder/login/options.js';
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
import { failureLines, guessLines, reportLines, tenantLines } from './report.js';

interface FillFlags extends RunFlags {
  count?: number;
  skip?: string[];
  login?: string;
  keepGoing?: boolean;
}

function loginLine({ email, created }: LoginReport, madePassword: string | undefined): string {
  if (!created) return `${email} already had an account, and keeps its password.`;
  return `Sign in as ${email} with ${madePassword ? `the password ${madePassword}` : 'the password in FURROW_PASSWORD'}`;
}

export const fill: CommandSpec<FillFlags> = {
  name: 'fill',
  summary: 'Fill every empty table, with no factories or seeders needed',
  example: 'fill --login me@example.com --count 200 --skip audit_log',
  flags: [
    () => new Option('--count <rows>', 'rows for each table (default: 50)').argParser(wholeNumber),
    () => new Option('--skip <tables>', 'tables to leave as they are, separated by commas').argParser(nameList),
    () => new Option('--login <email>', 'make an account to sign in with (password: FURROW_PASSWORD, or a random one)'),
    () => new Option('--keep-going', 'skip the tables that cannot be filled, and commit the rest'),
    ...RUN_FLAGS,
    FLAGS.force,
  ],

  async run(flags, output) {
    const project = await readProject(flags, output);
    const factories = await factoriesIfAny(project);
    const given = process.env.FURROW_PASSWORD || undefined;
    const password = given ?? randomBytes(12).toString('base64url');
    const login = flags.login === undefined ? undefined : { email: flags.login, password, hash: project.config.hash };
    if (login) assertLogin(login);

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
      const made = report.login?.created && !given ? password : undefined;
      const document = {
        ...targetFields(open.target),
        ...report,
        ...(made && { login: { ...report.login, password: made } }),
      };
      output.result(document, [
        ...reportLines(output, report, Boolean(flags.dryRun), { subject: 'Table' }),
        ...failureLines(report),
        ...guessLines(report.guessed),
        ...tenantLines(report),
        ...(report.login ? ['', loginLine(report.login, made)] : []),
      ]);
      return report.seeders.some(({ error }) => error) ? 1 : 0;
    });
  },
};
