// Runs the pipeline for `create`, `createMany` and `load`: in a transaction, and again if the database has changed under it.
import { randomInt } from 'node:crypto';
import type { DrizzleDatabase } from '../../database/connection/connection.js';
import { isUniqueViolation } from '../../database/connection/failures.js';
import { Database } from '../../database/database.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import type { Row, Table } from '../../schema/model.js';
import type { DeclaredRegistry } from '../../schema/registry.js';
import { hasCode } from '../../support/errors.js';
import { currentScope } from '../../values/core/scope.js';
import type { AnyLayer, Recipe } from '../define/recipe.js';
import type { WriteOptions } from '../define/types.js';
import { CREATE, SEEDER } from '../parents/policies.js';
import type { Draft } from '../row/draft.js';
import { Plan, withNamedPlans } from '../row/plan.js';
import { TableStreams } from '../row/table-streams.js';
import type { PipelineOptions } from '../write/assembly.js';
import { type Order, Pipeline } from '../write/pipeline.js';
import { isRefusal } from '../write/refusals.js';
import { getKnown } from './known.js';
import { hasLostCatalog, isOutdated } from './outdated.js';
import { pendingPromises } from './promises.js';
import { createQuickly } from './quick-create.js';
import { reportCounts, runRulesOf } from './run-rules.js';

const MOST_TRIES = 10;

export type CallOptions = Omit<PipelineOptions, 'registry'>;

/** The options of a call, with what the scope's seeder run, if there is one, asks of it. */
export function callOptions(own: WriteOptions = {}): CallOptions {
  const scope = currentScope();
  const rules = runRulesOf(scope);
  return {
    scope,
    policy: rules ? SEEDER : CREATE,
    run: rules,
    getKnown: (db, known) => getKnown(db, known, createOne),
    batchSize: own.batchSize ?? rules?.batchSize,
    rebuildIndexes: own.rebuildIndexes ?? rules?.rebuildIndexes,
  };
}

const firstLayerOf = (order: Order): AnyLayer | undefined => ('count' in order ? order.layer : order[0]);

/** The tables that a call is known to write to, before it has made a row. */
export function tablesOf(registry: DeclaredRegistry, recipe: Recipe, layer?: AnyLayer): Table[] {
  return [...withNamedPlans(registry, [Plan.of(registry, recipe).with(layer)])].map(({ table }) => table);
}

const isRefusedLate = (error: unknown, tables: readonly Table[]): boolean =>
  isRefusal(error) && tables.some(({ behaviour }) => behaviour.deferredTriggers?.length);

async function produce(
  database: Database,
  options: CallOptions,
  tables: readonly Table[],
  work: (pipeline: Pipeline) => Promise<void>,
): Promise<Record<string, number>> {
  let checksDeferred = false;
  for (let tries = 1; ; tries++) {
    let isCommitting = false;
    let started: { registry: LiveRegistry; pipeline: Pipeline } | undefined;
    try {
      const { counts } = await database.transaction(async (inner) => {
        const registry = await inner.liveRegistry(database.registry, tables);
        const pipeline = new Pipeline(inner, { registry, checksDeferred, ...options });
        started = { registry, pipeline };
        await pipeline.through(work);
        isCommitting = true;
        return pipeline;
      });
      reportCounts(options.scope, database, counts);
      return counts;
    } catch (error) {
      if (!started && tries === 1 && (await hasLostCatalog(database, error))) continue;
      if (!started || tries === MOST_TRIES) throw error;
      const { registry, pipeline } = started;
      const made = [...pipeline.rowCounts.tables];
      // A join table or a tenant that was not found may be new.
      const isUnchecked = tries === 1 && (!registry.covers(tables, made) || hasCode(error, 'INVALID_ARGUMENT'));
      const isOvertaken = isUniqueViolation(error) && (await pipeline.wasOvertaken(database));
      const mayVary: boolean =
        isCommitting && !checksDeferred && !pipeline.hasRunUserCode && isRefusedLate(error, made);
      checksDeferred ||= mayVary;
      if (!isOvertaken && !mayVary && !(isUnchecked && (await isOutdated(database, registry, error)))) throw error;
      // Processes that race under one seed would go on drawing the same values.
      for (const table of tries > 1 ? made : []) TableStreams.of(options.scope, table).skip(randomInt(100 * tries));
    }
  }
}

export async function create(db: DrizzleDatabase, recipe: Recipe, order: Order): Promise<Row[]> {
  const database = Database.of(db);
  const options = { keepsRows: true, ...callOptions() };
  const count = 'count' in order ? order.count : order.length;
  const promises = pendingPromises(recipe, 'count' in order ? [order.layer] : order);
  if (promises.length > 0) await database.awaitBeforeCall(promises);
  const row = count === 1 && (await createQuickly(database, options, recipe, firstLayerOf(order)));
  if (row) return [row];

  const tables = tablesOf(database.registry, recipe, firstLayerOf(order));
  let drafts: Draft[] = [];
  if (count > 0)
    await produce(database, options, tables, (pipeline) =>
      pipeline.run((drafts = [...pipeline.draftsOf(recipe, order)]), count),
    );
  return drafts.map((draft) => draft.stored!);
}

export async function createOne(db: DrizzleDatabase, recipe: Recipe): Promise<Row> {
  return (await create(db, recipe, { count: 1 }))[0]!;
}

export async function load(
  db: DrizzleDatabase,
  recipe: Recipe,
  count: number,
  layer: AnyLayer | undefined,
  own: WriteOptions,
): Promise<Record<string, number>> {
  const database = Database.of(db);
  const tables = tablesOf(database.registry, recipe, layer);
  const options = callOptions(own);
  const promises = pendingPromises(recipe, [layer]);
  if (promises.length > 0) await database.awaitBeforeCall(promises);
  const counts = await produce(database, options, tables, (pipeline) =>
    pipeline.run(pipeline.draftsOf(recipe, { count, layer }), count),
  );
  return { [tables[0]!.id]: 0, ...counts };
}
