import { existsSync, mkdirSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { Option } from 'commander';
import { dumpOf, type Export, exportBetween } from '../database/export/export.js';
import { projectTables } from '../project/project-tables.js';
import type { Project } from '../project/project.js';
import type { RunReport } from '../seeder/run-options.js';
import { invalid } from '../support/arguments.js';
import { chunks } from '../support/collections.js';
import { errorIn } from '../support/errors.js';
import { type CommandSpec, factoriesIfAny, readProject } from './command.js';
import { FLAGS, type RunFlags, runOptionsOf } from './flags.js';
import { loginFlag, loginOf, shownLogin } from './login.js';
import { type Output, plural, sum } from './output.js';
import { reportLines } from './report.js';
import { makeTables, seedOrFill, withMemoryDatabase } from './throwaway.js';

interface ExportFlags extends RunFlags {
  out?: string;
  login?: string;
}

interface Outcome {
  readonly report: RunReport;
  /** Undefined in a dry run. */
  readonly exported?: Export;
  readonly login?: ReturnType<typeof shownLogin>;
}

/** What the project's own files print must not end up in the SQL. */
async function withStdoutAside<T>(work: () => Promise<T>): Promise<T> {
  const { write } = process.stdout;
  process.stdout.write = process.stderr.write.bind(process.stderr);
  try {
    return await work();
  } finally {
    process.stdout.write = write;
  }
}

function assertMayWrite(out: string, { location }: Project): void {
  if (existsSync(resolve(out)) && statSync(resolve(out)).isDirectory())
    throw invalid(`--out must name a file, such as seed.sql, but "${out}" is a folder.`);
  if (resolve(out) === location.path) throw invalid(`--out names the database itself. Name a file such as seed.sql.`);
}

async function seedAndExport(flags: ExportFlags, output: Output): Promise<Outcome> {
  const project = await readProject(flags, output, false);
  if (flags.out !== undefined) assertMayWrite(flags.out, project);
  const login = loginOf(flags.login, project);
  const options = { ...runOptionsOf(flags, project, output), login, factories: await factoriesIfAny(project) };
  const tables = await projectTables(project);
  const { report, migrated, seeded } = await withMemoryDatabase(project, 'export', async (open) => {
    await makeTables(open, tables);
    const before = await dumpOf(open.database);
    const ran = await seedOrFill(open, project, options, output);
    return { report: ran, migrated: before, seeded: await dumpOf(open.database) };
  });
  if (flags.dryRun) return { report };
  const exported = await withMemoryDatabase(project, 'export', async (trial) => {
    await makeTables(trial, tables);
    return exportBetween(migrated, seeded, trial.database);
  });
  return { report, exported, login: shownLogin(login, report.login) };
}

async function save(out: string, lines: readonly string[]): Promise<void> {
  try {
    mkdirSync(dirname(out), { recursive: true });
    // Written in parts, since the whole file may exceed the longest possible string.
    await writeFile(
      out,
      [...chunks(lines, 100)].map((part) => `${part.join('\n')}\n`),
    );
  } catch (error) {
    throw errorIn(`Could not write ${out}`, error, 'INVALID_ARGUMENT');
  }
}

export const exportCommand: CommandSpec<ExportFlags> = {
  name: 'export',
  summary: 'Seed a throw-away database, and write its rows as SQL',
  example: 'export --out seed.sql',
  flags: [
    () => new Option('--out <file>', 'write here, and not to stdout'),
    () => new Option('--migrate', 'implied: the throw-away database is always migrated'),
    loginFlag,
    FLAGS.env,
    FLAGS.seed,
    FLAGS.now,
    FLAGS.scale,
    FLAGS.dryRun,
    FLAGS.force,
  ],

  async run(flags, output) {
    const { out, url } = flags;
    if (url) throw invalid('export seeds a throw-away database, and connects to no other. Leave --url out.');
    const { report, exported, login } = await withStdoutAside(() => seedAndExport(flags, output));
    if (!exported) return output.result(report, reportLines(output, report, true));

    const { statements, rows, warnings } = exported;
    for (const { name, status, reason } of report.seeders)
      if (status === 'skipped') output.note(`Skipped ${name}: ${reason}`);
    for (const warning of warnings) output.note(warning);
    if (login) output.note(login.line);
    const repeat = `furrow export --seed ${report.seed} --now ${report.now.toISOString()}`;
    // D1's `exec` refuses a line that holds only a comment.
    const lines = [
      `/* For a migrated, empty database. From ${repeat} */ ${statements[0] ?? 'SELECT 1;'}`,
      ...statements.slice(1),
    ];
    if (out === undefined) return output.result({ ...report, ...login?.fields, rows, statements }, lines);
    await save(out, lines);
    const summary = `${plural(sum(rows), 'row')} of ${plural(Object.keys(rows).length, 'table')}`;
    output.result({ ...report, ...login?.fields, rows, out }, [`Wrote ${summary} to ${out}.`]);
  },
};
