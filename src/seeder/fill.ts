import type { DrizzleDatabase } from '../database/connection/connection.js';
import { Database } from '../database/database.js';
import { deferOneOf } from '../factory/parents/cycles.js';
import { SUPABASE_USERS } from '../meaning/accounts/schemes.js';
import { withGuessedLinks } from '../meaning/guessed-links.js';
import { tableMeaningOf } from '../meaning/meaning.js';
import { hierarchyOf } from '../meaning/tenants/detection.js';
import type { Hierarchy } from '../meaning/tenants/hierarchy.js';
import type { Tenancy } from '../meaning/tenants/tenancy.js';
import { requiredPath, withParents } from '../schema/graph.js';
import { isRequired } from '../schema/keys.js';
import type { LiveRegistry } from '../schema/live-registry.js';
import type { ForeignKey, Table } from '../schema/model.js';
import { readSchema, remodel, type Schema } from '../schema/registry.js';
import { invalid, show } from '../support/arguments.js';
import { FurrowError } from '../support/errors.js';
import { withCallerStack } from '../support/stacks.js';
import { Scope, type TenantOptions } from '../values/core/scope.js';
import { backfill } from './filling/backfill.js';
import { Filler } from './filling/filler.js';
import {
  countsByTable,
  FILL_OPTIONS,
  type FillOptions,
  type FillReport,
  recipesByTable,
  tablesIn,
} from './filling/options.js';
import { Login } from './login/login.js';
import { assertLogin } from './login/options.js';
import { assertRunOptions, scaled } from './run-options.js';
import { inRun, Run, type RunSettings, type Step } from './run.js';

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

/** The schema as `fill` sees it: as the database has it, with the links that it guesses. It needs a transaction. */
export async function schemaToFill(
  database: Database,
  exported: Schema,
  { skip, factories, tenant, members }: Pick<FillOptions, 'skip' | 'factories'> & TenantOptions,
): Promise<{ schema: Schema<LiveRegistry>; hierarchy: Hierarchy }> {
  const live = await database.liveSchema(exported);
  const skipped = tablesIn({ ...live, tables: withParents(live.tables) }, skip, 'skip');
  const targets = new Set(
    live.tables.filter((table) => !skipped.includes(table) && !table.behaviour.notFillable).map(({ id }) => id),
  );
  const recipes = recipesByTable(live, factories);
  const registry = withGuessedLinks(
    live.registry,
    ({ id }) => targets.has(id),
    ({ id }) => recipes.has(id),
  );
  return {
    schema: remodel(live, registry),
    hierarchy: hierarchyOf(registry, new Scope({ tenant, members }).tenantNames),
  };
}

export const tenantFields = (tenancy: Tenancy | undefined): Pick<FillReport, 'tenant' | 'members'> => ({
  tenant: tenancy?.tenant.id ?? null,
  members: tenancy?.members?.table.id ?? null,
});

type FillSettings = FillOptions & RunSettings & { readonly root?: string };

async function fillInRun(database: Database, exported: Schema, options: FillSettings): Promise<FillReport> {
  await assertMayFill(database);
  // No key need lead there.
  if (options.login) await database.catalog([SUPABASE_USERS], true);
  const { schema, hierarchy } = await schemaToFill(database, exported, options);
  const { tenancy } = hierarchy;
  // A parent that the module does not export has to be filled too.
  const whole = { ...schema, tables: withParents(schema.tables) };
  const counts = countsByTable(whole, options);
  const named = options.only && tablesIn(whole, options.only, 'only');
  const tables = named ? withParents(named) : whole.tables;
  const untouchable = new Map<string, string>([
    ...tables.flatMap(({ id, behaviour: { notFillable } }) => (notFillable ? [[id, notFillable] as const] : [])),
    ...tablesIn(whole, options.skip, 'skip').map(({ id }) => [id, `"${id}" is listed in skip`] as const),
  ]);
  const login =
    options.login &&
    (await Login.prepare(database, whole, tenancy, { ...options.login, root: options.root, untouchable }));
  const factories = recipesByTable(schema, options.factories);
  const filler = new Filler({ schema, tables, factories, hierarchy, login });
  const run = new Run({ ...options, only: named?.map(({ id }) => id), untouchable });

  const filled = new Set<Table>();
  const stepFor = (table: Table): Step => {
    const count = scaled(counts.get(table) ?? options.count ?? 50, options);
    const { purpose, because } = tableMeaningOf(table);
    const isAskedFor = counts.has(table) || factories.has(table.id) || named?.includes(table);
    return {
      ...(purpose === 'signing keys' && !isAskedFor && { skipReason: because }),
      name: table.id,
      tables: [table],
      when: 'empty',
      environments: undefined,
      total: count,
      async perform(inner, rows) {
        const lacking = table.foreignKeys.find((key) => isRequired(key) && run.hasFailed(key.target))?.target;
        if (lacking && count > 0 && !(await inner.hasRows(lacking)))
          throw new FurrowError('NO_PARENT', `It needs "${lacking.id}", which could not be filled.`);
        const isFresh = run.began(table) === 'empty';
        const remark = await filler.fill(inner, table, { count, isNamed: counts.has(table), isFresh }, rows);
        if (isFresh) filled.add(table);
        return remark;
      },
    };
  };

  if (!options.dryRun && !options.keepGoing)
    await assertCyclesCanClose(
      database,
      filler.closing.filter((key) => !untouchable.has(key.table.id)),
    );
  const steps = filler.order.map(stepFor);
  const report = await run.perform(database, login?.addSteps(steps, filler) ?? steps).catch((error: unknown) => {
    throw login ? login.concealIn(error) : error;
  });
  const done = [...filled].filter(({ id }) => !report.seeders.some(({ name, error }) => name === id && error));
  for (const key of filler.postponed) if (done.includes(key.table)) await backfill(database, key, hierarchy, run.scope);
  if (report.seeders.some(({ rows }) => Object.values(rows).some(Boolean)) && !options.dryRun)
    Object.assign(report, await database.refreshViews(schema.views));
  const guessed = done.flatMap((table) => [...filler.guessedLinks(table), ...guessedValues(filler.planOf(table))]);
  return { ...report, guessed, ...tenantFields(tenancy), ...(login?.report && { login: login.report }) };
}

/** `root` is the project's folder, where its libraries are looked for. */
export function performFill(database: Database, exported: Schema, options: FillSettings): Promise<FillReport> {
  const { login, keepGoing = false } = options;
  if (typeof keepGoing !== 'boolean') throw invalid(`keepGoing must be true or false, but is ${show(keepGoing)}.`);
  if (login !== undefined) assertLogin(login);
  return inRun(database, options, (inner) => fillInRun(inner, exported, options));
}

/**
 * Fills every empty table of a schema with believable rows that satisfy its keys and CHECKs. It needs no factories.
 *
 * @example
 * import * as schema from './schema.js';
 * await fill(db, schema, { count: 100, login: { email: 'me@example.com', password: 'sesame' } });
 */
export async function fill(db: DrizzleDatabase, schema: object, options: FillOptions = {}): Promise<FillReport> {
  assertRunOptions(options, 'fill', FILL_OPTIONS);
  const database = Database.of(db);
  return withCallerStack(fill, () => performFill(database, readSchema(schema, database.registry), options));
}
