import { Option } from 'commander';
import type { Database } from '../database/database.js';
import { readRecords, type SeederRecords } from '../database/seeder-records.js';
import type { Project } from '../project/project.js';
import { loadSchemaFiles } from '../project/schema-files.js';
import { orderTables } from '../schema/graph.js';
import type { Table } from '../schema/model.js';
import { readSchema, type Schema } from '../schema/registry.js';
import { schemaToFill, tenantFields } from '../seeder/filling/fill-job.js';
import { orderSeeders } from '../seeder/order.js';
import { environmentOf } from '../seeder/run-options.js';
import { performSeeders } from '../seeder/run-seeders.js';
import { definitionOf } from '../seeder/seeder.js';
import { type CommandSpec, readProject, seedersIfAny, targetFields, withDatabase } from './command.js';
import { FLAGS, type RunFlags } from './flags.js';
import { formatCount, type Output } from './output.js';
import { statusOf, statusStyle, tenantLines } from './report.js';

/** The seeders and what each waits for; or, in a project without any, the tables. */
async function graphOf(project: Project): Promise<string> {
  const { registry, tables } = project.drizzleConfig
    ? readSchema((await loadSchemaFiles(project.schemaFiles)).exports)
    : await withDatabase(project, 'fail', async ({ schema }) => schema);
  const seeders = orderSeeders(await seedersIfAny(project), registry);
  const nodes =
    seeders.length > 0
      ? seeders
      : orderTables(tables).order.map((table) => ({
          name: table.id,
          needs: table.foreignKeys.map((key) => key.target.id),
        }));
  const id = (name: string): number => nodes.findIndex((node) => node.name === name);
  return [
    'flowchart LR',
    ...nodes.map(({ name }) => `  n${id(name)}["${name.replaceAll('"', '#quot;')}"]`),
    ...nodes.flatMap(({ name, needs }) =>
      [...new Set(needs)].filter((earlier) => id(earlier) >= 0).map((earlier) => `  n${id(earlier)} --> n${id(name)}`),
    ),
  ].join('\n');
}

/** Null for a table that the database lacks. */
async function countsOf(database: Database, schema: Schema): Promise<Record<string, number | null>> {
  const live = await database.undone((inner) => inner.liveSchema(schema));
  const present: Table[] = [];
  for (const table of live.tables) if (await database.exists(table)) present.push(table);
  const counts = await database.countEach(present);
  return Object.fromEntries(orderTables(schema.tables).order.map(({ id }) => [id, counts[id] ?? null]));
}

async function showStatus(project: Project, flags: RunFlags, output: Output): Promise<void> {
  const seeders = await seedersIfAny(project);
  await withDatabase(project, 'pretend', async ({ database, schema, target }) => {
    const env = environmentOf(flags);
    const isProtected = await database.isProtected();
    const tables = await countsOf(database, schema);
    const { tenant, members } = project.config;
    const plan = await performSeeders(database, seeders, schema, {
      env,
      tenant,
      members,
      dryRun: true,
      willMigrate: true,
    });
    const {
      hierarchy: { tenancy },
    } = await database.undone((inner) => schemaToFill(inner, schema, { tenant, members }));
    const isOnce = (name: string): boolean => definitionOf(seeders[name])?.when === 'once';
    const records: SeederRecords = Object.keys(seeders).some(isOnce)
      ? await readRecords(database.connection)
      : new Map();
    const unknownRecords = [...records.keys()].filter((name) => !Object.hasOwn(seeders, name));
    const results = plan.seeders.map((seeder) => ({
      ...seeder,
      reason: seeder.status === 'skipped' ? seeder.reason : undefined,
      ...(isOnce(seeder.name) && { once: { ranAt: records.get(seeder.name)?.ranAt ?? null } }),
    }));
    const seederRows = results.map((seeder, i) => [
      String(i + 1),
      seeder.name,
      statusOf(seeder, true),
      seeder.reason ?? (seeder.once ? 'it runs once, and has not yet' : ''),
    ]);
    const tableRows = Object.entries(tables).map(([table, count]) => [
      table,
      count === null ? 'not migrated' : formatCount(count),
    ]);
    output.result(
      {
        ...targetFields(target),
        env,
        protected: isProtected,
        ...tenantFields(tenancy),
        seeders: results.map(({ name, status, reason, once }) => ({ name, willRun: status === 'ran', reason, once })),
        ...(unknownRecords.length > 0 && { unknownRecords }),
        tables,
      },
      [
        `${target?.full ?? project.location.path ?? 'An in-memory database'}, in ${env}${isProtected ? ', protected' : ''}`,
        '',
        ...(seederRows.length > 0
          ? output.table(['#', 'Seeder', 'Status', ''], seederRows, [0], statusStyle)
          : ['There are no seeders.']),
        ...unknownRecords.map(
          (name) => `"${name}" ran once here, but no seeder has that name. A renamed one runs again.`,
        ),
        '',
        ...output.table(['Table', 'Rows'], tableRows, [1]),
        ...tenantLines(tenantFields(tenancy)),
      ],
    );
  });
}

export const status: CommandSpec<RunFlags & { graph?: boolean }> = {
  name: 'status',
  summary: 'Show the order, the row counts, and what would run',
  example: 'status --env staging',
  flags: [FLAGS.env, () => new Option('--graph', 'print the order as a Mermaid graph, without connecting')],

  async run(flags, output) {
    const project = await readProject(flags, output, !flags.graph || flags.url !== undefined);
    if (!flags.graph) return showStatus(project, flags, output);
    const graph = await graphOf(project);
    output.result({ graph }, [graph]);
  },
};
