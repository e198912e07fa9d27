import { Option } from 'commander';
import type { Target } from '../database/connector.js';
import { migrationFolders } from '../project/migration-folders.js';
import { migrateProject } from '../project/project-database.js';
import type { MigrationRows } from '../seeder/migration-rows.js';
import { orderSeeders } from '../seeder/order.js';
import {
  assertMayReset,
  migrationRowsOf,
  performReset,
  planReset,
  type ResetPlan,
  type ResetReport,
} from '../seeder/reset.js';
import { FurrowError } from '../support/errors.js';
import {
  type CommandSpec,
  configuredTables,
  ifMissingFor,
  readProject,
  seedersIfAny,
  targetFields,
  targetText,
  withDatabase,
} from './command.js';
import { SIZE_FLAGS, fillLines, fillSettingsOf } from './filling.js';
import { nameList, RUN_FLAGS, type RunFlags, runOptionsOf, wholeNumber } from './flags.js';
import { loginFlag } from './login.js';
import { formatCount, type Output, paragraph, plural, sum } from './output.js';
import { askText, canPrompt } from './prompts.js';
import { reportLines } from './report.js';

interface ResetFlags extends Omit<RunFlags, 'seed'> {
  confirm?: string;
  fill?: boolean;
  demo?: boolean;
  count?: number;
  counts?: Record<string, number>;
  login?: string;
  keep?: string[];
  lockTimeout?: number;
  /** `--seed <number>` and `--no-seed` share a name. */
  seed?: number | false;
}

const forShell = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

async function confirmTarget(target: Target | undefined, given: string | undefined, tables: number): Promise<void> {
  if (target === undefined) return;
  const { full, short, aliases } = target;
  const typed =
    given ??
    (canPrompt()
      ? await askText(`This empties ${plural(tables, 'table')} of ${full}. Type "${full}" to go on.`)
      : undefined);
  if (typed !== undefined && [full, short, ...aliases].includes(typed.trim())) return;
  const problem =
    typed === undefined
      ? `This would empty ${plural(tables, 'table')} of "${full}"`
      : `The target is "${full}", not "${typed}"`;
  throw new FurrowError(
    'CONFIRMATION_REQUIRED',
    `${problem}. Nothing was changed. If that is the database you mean, pass --confirm ${forShell(full)}`,
  );
}

/** No schema says which tables are the application's, so the user must see them. */
function listTables({ emptied }: ResetPlan, output: Output): void {
  output.note('There is no Drizzle configuration, so a reset empties all of these tables. --keep spares any of them.');
  for (const { id } of emptied) output.note(`  ${id}`);
}

function deletedLines(output: Output, { deleted }: ResetReport, target: string, isPlan: boolean): string[] {
  const total = `${plural(sum(deleted), 'row')} from ${plural(Object.keys(deleted).length, 'table')} of ${target}`;
  if (!isPlan) return [`Deleted ${total}.`, ''];
  const rows = Object.entries(deleted).map(([table, count]) => [table, formatCount(count)]);
  return [`Would delete ${total}.`, '', ...output.table(['Table', 'Rows'], rows, [1]), ''];
}

const FILTERED = "the Drizzle configuration's filters leave it out";

function leftLines(left: ResetReport['left']): string[] {
  return Object.entries(left).map(([table, reason]) => `Left ${table} as it is: ${reason}.`);
}

function migrationLines({ tables, keep, unread }: MigrationRows, isDone: boolean): string[] {
  const parents = keep.length > tables.length ? ', with the rows that they point at' : '';
  const [loss, saves] = isDone ? ['They are deleted', 'would have saved'] : ['A reset deletes them', 'saves'];
  const found = [
    `Migrations inserted rows into ${tables.join(', ')}. ${loss}, and no migration runs twice.`,
    `--keep ${forShell(keep.join(','))} ${saves} them${parents}.`,
  ];
  const doubt = `furrow cannot tell which ${tables.length > 0 ? 'other ' : ''}rows came from migrations: ${unread}. --keep spares a table.`;
  return [...(tables.length > 0 ? found : []), ...(unread ? [doubt] : [])];
}

export const reset: CommandSpec<ResetFlags> = {
  name: 'reset',
  summary: 'Empty the tables, restart their ids and seed again',
  example: 'reset --env staging --keep feature_flags --confirm db.example.com:5432/shop',
  flags: [
    () => new Option('--confirm <target>', 'the database to empty, as --dry-run names it'),
    () => new Option('--keep <tables>', 'tables to leave as they are, separated by commas').argParser(nameList),
    () => new Option('--lock-timeout <ms>', 'how long to wait for each lock (default: 5000)').argParser(wholeNumber),
    () => new Option('--fill', 'fill the tables that the seeders leave empty'),
    ...SIZE_FLAGS,
    loginFlag,
    ...RUN_FLAGS,
    () => new Option('--no-seed', 'leave the tables empty'),
  ],

  async run(flags, output) {
    const project = await readProject(flags, output);
    const runFlags = { ...flags, seed: flags.seed === false ? undefined : flags.seed };
    const seeders = flags.seed === false ? {} : await seedersIfAny(project);
    await withDatabase(project, ifMissingFor(runFlags), async (open) => {
      const { database, schema, target } = open;
      const { lockTimeout } = flags;
      const options = runOptionsOf(runFlags, project, output);
      const fills = [flags.fill, flags.demo, flags.login, flags.count, flags.counts].some((flag) => flag !== undefined);
      const fill = fills ? await fillSettingsOf(runFlags, project, schema, output) : undefined;
      // Refuse as much as possible before any migration runs.
      const plan = planReset(schema, {
        keep: [...configuredTables(project, 'keep', schema, output), ...(flags.keep ?? [])],
        migrationsTable: project.migrations.migrationsTable,
        migrationFolders: migrationFolders(project),
        manages: project.manages,
      });
      orderSeeders(seeders, schema.registry);
      await assertMayReset(database, options);
      if (!flags.dryRun) {
        if (!project.drizzleConfig) listTables(plan, output);
        const foreseen = await migrationRowsOf(database, schema, plan, { willMigrate: flags.migrate, lockTimeout });
        for (const line of migrationLines(foreseen, false)) output.note(line);
        await confirmTarget(target, flags.confirm, plan.emptied.length);
      }
      if (flags.migrate && !flags.dryRun) await migrateProject(open, project);

      const report = await performReset(database, schema, plan, {
        ...options,
        seeders,
        fill,
        confirm: await database.name(),
        lockTimeout,
      });
      const filtered = schema.tables.filter((table) => !project.manages(table));
      const left = { ...Object.fromEntries(filtered.map(({ id }) => [id, FILTERED])), ...report.left };
      const isPlan = Boolean(flags.dryRun);
      const lines = [
        ...deletedLines(output, report, targetText(target), isPlan),
        ...paragraph(leftLines(left)),
        ...paragraph(migrationLines(report.migrationRows, !isPlan)),
        ...(report.fill && report.seeders.length === 0
          ? []
          : reportLines(output, report, isPlan, {
              ifNoRows: `Deleted ${plural(sum(report.deleted), 'row')}, and seeded none.`,
            })),
        ...(report.fill ? [...(report.seeders.length > 0 ? [''] : []), ...fillLines(output, report.fill, fill!)] : []),
      ];
      output.result({ ...targetFields(target), ...report, left }, lines);
    });
  },
};
