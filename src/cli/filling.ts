// What the commands that fill, or say how they would, have in common.
import { InvalidArgumentError, Option } from 'commander';
import { authReaderOf } from '../project/auth-config.js';
import type { Project } from '../project/project.js';
import { readSource } from '../project/source/read-source.js';
import type { Schema } from '../schema/registry.js';
import type { SourceFacts } from '../schema/source-facts.js';
import { DEMO_EMAIL } from '../seeder/demo/demo.js';
import type { FillSettings } from '../seeder/filling/fill-job.js';
import type { FillReport } from '../seeder/filling/options.js';
import type { SeederResult } from '../seeder/run-options.js';
import { groupBy, tally } from '../support/collections.js';
import { configuredTables, factoriesIfAny } from './command.js';
import { nameList, type RunFlags, runOptionsOf, wholeNumber } from './flags.js';
import { loginOf, shownLogin } from './login.js';
import type { Output } from './output.js';
import { progressReporter } from './progress.js';
import { failureLines, guessLines, reportLines, tenantLines } from './report.js';

export interface FillFlags extends RunFlags {
  count?: number;
  counts?: Record<string, number>;
  skip?: string[];
  login?: string;
  demo?: boolean;
}

/** Comma-separated, and the flag may be repeated. */
function countList(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const pairs = text.split(',').map((pair) => /^\s*(.+?)\s*=\s*(\d{1,15})\s*$/.exec(pair));
  if (pairs.includes(null))
    throw new InvalidArgumentError('It must be tables with their rows, such as users=10,posts=200.');
  return { ...earlier, ...Object.fromEntries(pairs.map((pair) => [pair![1]!, Number(pair![2])])) };
}

/** What to fill the tables with. */
export const SIZE_FLAGS = [
  () => new Option('--demo', 'make what one customer would have, with a login'),
  () => new Option('--count <rows>', 'rows for each table (default: 50)').argParser(wholeNumber),
  () => new Option('--counts <table=rows>', 'rows for single tables, separated by commas').argParser(countList),
];

export const FILL_FLAGS = [
  ...SIZE_FLAGS,
  () => new Option('--skip <tables>', 'tables to leave as they are, separated by commas').argParser(nameList),
];

/** Reads the application's source. Skipped without a Drizzle schema, since no code could then refer to the tables. */
export function sourceFactsOf(
  { config, root, schemaFiles, drizzleConfig }: Project,
  schema: Schema,
  output: Output,
): SourceFacts | undefined {
  if (config.source === false || !drizzleConfig) return undefined;
  const folders = config.source === undefined ? undefined : [config.source].flat();
  return readSource({ schema, root, folders, schemaFiles, onNotice: (line) => output.note(line) });
}

/** Flags win over the configuration. */
export async function fillSettingsOf(
  flags: FillFlags,
  project: Project,
  schema: Schema,
  output: Output,
): Promise<FillSettings> {
  return {
    ...runOptionsOf(flags, project, output),
    // The report names each table, so only a slow one is announced.
    onEvent: progressReporter(output, { isQuiet: true }),
    count: flags.count,
    counts: { ...project.config.counts, ...flags.counts },
    skip: [...configuredTables(project, 'skip', schema, output), ...(flags.skip ?? [])],
    factories: await factoriesIfAny(project),
    login: loginOf(flags.login ?? (flags.demo ? DEMO_EMAIL : undefined), project),
    demo: flags.demo,
    root: project.root,
    readAuth: authReaderOf(project),
    facts: sourceFactsOf(project, schema, output),
  };
}

export function fillLines(output: Output, report: FillReport, { dryRun = false, demo, login }: FillSettings): string[] {
  const shown = shownLogin(login, report.login)?.line;
  const line = shown ?? (demo && !dryRun ? 'The schema has no table of people, so there is no login.' : undefined);
  return [
    ...reportLines(output, { ...report, seeders: byTable(report.seeders) }, dryRun, { subject: 'Table' }),
    ...failureLines(report),
    ...guessLines(report.guessed),
    ...tenantLines(report),
    ...(line ? ['', line] : []),
  ];
}

/** Adds the login's rows to the counts of their tables. */
function byTable(results: readonly SeederResult[]): SeederResult[] {
  return [...groupBy(results, ({ name }) => name.replace(/ \(login\)$/, ''))].map(([name, some]) => {
    const rows = tally();
    for (const [id, count] of some.flatMap((one) => Object.entries(one.rows))) rows[id] = (rows[id] ?? 0) + count;
    const ms = some.reduce((total, one) => total + one.ms, 0);
    return { ...some.at(-1)!, name, rows, ms };
  });
}
