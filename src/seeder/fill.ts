import type { Database } from '../database/database.js';
import { deferOneOf } from '../factory/parents/cycles.js';
import { requiredPath } from '../schema/graph.js';
import { isRequired } from '../schema/keys.js';
import type { ForeignKey } from '../schema/model.js';
import type { Schema } from '../schema/registry.js';
import { FurrowError } from '../support/errors.js';
import { backfill } from './filling/backfill.js';
import { type FillSettings, planFill, tenantFields } from './filling/fill-job.js';
import { assertFillOptions, type FillReport } from './filling/options.js';
import { guessesIn } from './filling/origins.js';
import { inRun } from './run.js';

/** Finds a required cycle that cannot be filled before any row is written. */
async function assertCyclesCanClose(database: Database, closing: readonly ForeignKey[]): Promise<void> {
  for (const key of closing.filter(isRequired)) {
    if ((await database.hasRows(key.table)) || (await database.hasRows(key.target))) continue;
    await database.undone(async (inner) => {
      const writer = inner.writer({ batchSize: Infinity, rebuildIndexes: false });
      await deferOneOf([key, ...(requiredPath(key.target, key.table) ?? [])], writer);
      await writer.close();
    });
  }
}

export async function assertMayFill(database: Database): Promise<void> {
  if (!(await database.isProtected())) return;
  throw new FurrowError(
    'PROTECTED',
    'This database is protected, so it is never filled. "furrow unprotect" lifts that.',
  );
}

async function fillInRun(database: Database, exported: Schema, options: FillSettings): Promise<FillReport> {
  await assertMayFill(database);
  const { schema, hierarchy, filler, login, run, steps, filled } = await planFill(database, exported, options);
  const { tenancy } = hierarchy;
  if (!options.dryRun && !options.keepGoing)
    await assertCyclesCanClose(
      database,
      filler.closing.filter((key) => !run.settings.untouchable!.has(key.table.id)),
    );
  const report = await run.perform(database, steps).catch((error: unknown) => {
    throw login ? login.concealIn(error) : error;
  });
  const done = [...filled].filter(({ id }) => !report.seeders.some(({ name, error }) => name === id && error));
  for (const key of filler.postponed)
    if (done.includes(key.table) && run.began(key.table) === 'empty')
      await backfill(database, key, hierarchy, run.scope);
  // Children first, since a total may add up totals.
  for (const table of done.toReversed())
    await filler.origins.settleTallies(database, table, (row) => filler.demo?.isNew(table, row) ?? true);
  if (report.seeders.some(({ rows }) => Object.values(rows).some(Boolean)) && !options.dryRun)
    Object.assign(report, await database.refreshViews(schema.views));
  const written = done.filter(({ id }) => report.seeders.some(({ rows }) => rows[id]));
  const guessed = guessesIn(
    written.flatMap((table) => filler.origins.of(table)),
    tenancy,
  );
  return { ...report, guessed, ...tenantFields(tenancy), ...(login?.report && { login: login.report }) };
}

export function performFill(database: Database, exported: Schema, options: FillSettings): Promise<FillReport> {
  assertFillOptions(options);
  return inRun(database, options, (inner) => fillInRun(inner, exported, options));
}
