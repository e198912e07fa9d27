// All that `fill` works out before it writes. `explain` shows the same.
import type { Database } from '../../database/database.js';
import { observe } from '../../inference/observations.js';
import { canHaveLogin, SUPABASE_USERS } from '../../meaning/accounts/schemes.js';
import { withGuessedLinks } from '../../meaning/guessed-links.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import { holdsPeople } from '../../meaning/tables/people.js';
import { hierarchyOf } from '../../meaning/tenants/detection.js';
import type { Hierarchy } from '../../meaning/tenants/hierarchy.js';
import type { Tenancy } from '../../meaning/tenants/tenancy.js';
import { withParents } from '../../schema/graph.js';
import { columnByProperty, isRequired } from '../../schema/keys.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import type { Table } from '../../schema/model.js';
import { remodel, type Schema } from '../../schema/registry.js';
import type { SourceFacts } from '../../schema/source-facts.js';
import { FurrowError } from '../../support/errors.js';
import { Scope, type TenantOptions } from '../../values/core/scope.js';
import { Demo, DEMO_EMAIL } from '../demo/demo.js';
import { findEmptyTables } from '../demo/empty-tables.js';
import type { AuthSource } from '../login/auth-source.js';
import { Login } from '../login/login.js';
import { scaled } from '../run-options.js';
import { Run, type RunSettings, type Step } from '../run.js';
import { Filler } from './filler.js';
import { countsByTable, type FillOptions, type FillReport, recipesByTable, tablesIn } from './options.js';
import { observeStoredForms, showsForms } from './stored-forms.js';

export type FillSettings = FillOptions &
  RunSettings & {
    /** The project's folder, where its libraries are looked for. */
    readonly root?: string;
    /** What the application's source says, if that was read. */
    readonly facts?: SourceFacts | undefined;
    /** Reads what it says about signing in. */
    readonly readAuth?: (() => AuthSource) | undefined;
  };

export interface FillJob {
  readonly schema: Schema<LiveRegistry>;
  readonly hierarchy: Hierarchy;
  readonly filler: Filler;
  readonly login: Login | undefined;
  readonly run: Run;
  readonly steps: readonly Step[];
  /** The tables that have got their rows so far, and had none, or are the demo's. */
  readonly filled: ReadonlySet<Table>;
}

const DEFAULT_COUNT = 50;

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

async function tablesWithRows(database: Database, tables: readonly Table[], options: FillSettings): Promise<Table[]> {
  const present: Table[] = [];
  for (const table of tables) {
    const mayBeMissing = options.willMigrate || options.keepGoing || options.untouchable?.has(table.id);
    if (options.emptied?.has(table.id) || (mayBeMissing && !(await database.exists(table)))) continue;
    present.push(table);
  }
  const counts = await database.countEach(present, 1);
  return present.filter(({ id }) => counts[id]);
}

/** A schema may still declare a table that a migration has dropped. If many are missing, the database is behind, which is an error. */
async function tablesDropped(
  database: Database,
  { registry }: Schema<LiveRegistry>,
  tables: readonly Table[],
): Promise<Table[]> {
  const missing: Table[] = [];
  for (const table of tables)
    if (!registry.catalog.get(table.id) && !(await database.exists(table))) missing.push(table);
  return missing.length <= tables.length / 4 ? missing : [];
}

/** It needs the run's transaction. */
export async function planFill(database: Database, exported: Schema, options: FillSettings): Promise<FillJob> {
  // Read Supabase's accounts table explicitly, since no foreign key may lead to it.
  if (options.login || options.demo) await database.catalog([SUPABASE_USERS], true);
  const { schema, hierarchy } = await schemaToFill(database, exported, options);
  const { tenancy } = hierarchy;
  // A parent that the module does not export has to be filled too.
  const whole = { ...schema, tables: withParents(schema.tables) };
  const counts = countsByTable(whole, options);
  const named = options.only && tablesIn(whole, options.only, 'only');
  const tables = named ? withParents(named) : whole.tables;
  const dropped = options.demo && !options.willMigrate ? await tablesDropped(database, schema, tables) : [];
  const untouchable = new Map<string, string>([
    ...dropped.map(({ id }) => [id, `the database has no table "${id}"; if it should, migrate it`] as const),
    ...tables.flatMap(({ id, behaviour: { notFillable } }) => (notFillable ? [[id, notFillable] as const] : [])),
    ...tablesIn(whole, options.skip, 'skip').map(({ id }) => [id, `"${id}" is listed in skip`] as const),
    ...(options.untouchable ?? []),
  ]);

  for (const table of whole.tables)
    for (const [property, source] of options.facts?.get(table.id) ?? [])
      if (table.columnsByProperty.has(property)) observe(columnByProperty(table, property), { source });
  const readable = tables.filter(({ id, behaviour }) => !behaviour.notFillable && schema.registry.isReadable(id));
  const filledBefore = await tablesWithRows(
    database,
    readable.filter((table) => options.demo || showsForms(table)),
    { ...options, untouchable },
  );
  await observeStoredForms(database, tables, filledBefore, Boolean(options.force || options.demo || options.login));

  const demo = options.demo
    ? new Demo({ tables, tenancy, count: options.count, counts, scale: options.scale })
    : undefined;
  const wanted =
    demo && !canHaveLogin(schema.registry, whole.tables)
      ? undefined
      : (options.login ?? (demo && { email: DEMO_EMAIL }));
  const login =
    wanted &&
    (await Login.prepare(database, whole, tenancy, {
      ...wanted,
      root: options.root,
      readAuth: options.readAuth,
      untouchable,
      ownsNewTenant: options.demo,
    }));
  const factories = recipesByTable(schema, options.factories);
  const filler = new Filler({ schema, tables, factories, hierarchy, login, demo });
  if (login && demo) {
    await login.lookForAccount(database, filledBefore);
    await demo.noteStored(database, filledBefore, (table) => filler.origins.talliesOf(table).length > 0);
  }
  const run = new Run({ ...options, only: named?.map(({ id }) => id), untouchable });

  const isAskedFor = (table: Table): boolean =>
    counts.has(table) || factories.has(table.id) || named?.includes(table) === true;
  const leftEmpty = demo
    ? findEmptyTables({
        order: filler.order,
        isWanted: (table) =>
          isAskedFor(table) ||
          holdsPeople(table) ||
          tenancy?.isTenant(table) ||
          table.id === tenancy?.members?.table.id,
        guessesIn: (table) =>
          filler.origins.of(table).flatMap(({ column, from }) => (from === 'guess' ? [column] : [])),
      })
    : new Map(
        tables
          .filter((table) => tableMeaningOf(table).purpose === 'signing keys' && !isAskedFor(table))
          .map((table) => [table, tableMeaningOf(table).because]),
      );

  const filled = new Set<Table>();
  const stepFor = (table: Table): Step => {
    const given = counts.get(table) ?? (demo ? undefined : (options.count ?? DEFAULT_COUNT));
    const count = given === undefined ? demo!.countOf(table) : scaled(given, options);
    const addsToRows = (): boolean => login?.isNew === true && demo?.growsWithLogin(table) === true;
    return {
      name: table.id,
      tables: [table],
      when: 'empty',
      environments: undefined,
      total: count,
      addsToRows,
      ...(leftEmpty.has(table) && { skipReason: leftEmpty.get(table)! }),
      async perform(inner, rows) {
        const lacking = table.foreignKeys.find((key) => isRequired(key) && run.hasFailed(key.target))?.target;
        if (lacking && count > 0 && !(await inner.hasRows(lacking)))
          throw new FurrowError('NO_PARENT', `It needs "${lacking.id}", which could not be filled.`);
        const isFresh = run.began(table) === 'empty' || addsToRows();
        const remark = await filler.fill(inner, table, { count, isNamed: counts.has(table), isFresh }, rows);
        if (isFresh) filled.add(table);
        return remark;
      },
    };
  };
  const steps = filler.order.map(stepFor);
  return { schema, hierarchy, filler, login, run, steps: login?.addSteps(steps, filler) ?? steps, filled };
}
