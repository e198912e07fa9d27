// Runs the pipeline for `create`, `createMany` and `load`: in a transaction, and again if another writer took a key first.
import { randomInt } from 'node:crypto';
import type { DrizzleDatabase } from '../../database/connection/connection.js';
import { isUniqueViolation } from '../../database/connection/failures.js';
import { Database } from '../../database/database.js';
import type { Row } from '../../schema/model.js';
import { currentScope } from '../../values/core/scope.js';
import { isNegotiable } from '../constraints/unique-keys.js';
import type { AnyLayer, Recipe } from '../define/recipe.js';
import type { WriteOptions } from '../define/types.js';
import { DrawnParents } from '../parents/policies/drawn.js';
import { MadeParents } from '../parents/policies/made.js';
import type { Draft } from '../row/draft.js';
import { Plan } from '../row/plan.js';
import { TableStreams } from '../row/table-streams.js';
import { type Order, Pipeline, type PipelineOptions } from '../write/pipeline.js';
import { isCounted } from '../write/row-counts.js';
import { runRulesOf } from './run-rules.js';

const MOST_TRIES = 10;

/** The options of a call, with what the scope's seeder run, if there is one, asks of it. */
export function pipelineOptions(database: Database, own: WriteOptions = {}): PipelineOptions {
  const scope = currentScope();
  const rules = runRulesOf(scope);
  return {
    scope,
    registry: database.registry,
    policy: (tools) => (rules ? new DrawnParents(tools) : new MadeParents(tools)),
    batchSize: own.batchSize ?? rules?.batchSize,
    rebuildIndexes: own.rebuildIndexes ?? rules?.rebuildIndexes,
    onWrite: rules?.onWrite,
  };
}

function standsAlone({ recipe, cells, table }: Plan): boolean {
  const needsParent = table.columns.some(
    ({ index, notNull }) => cells[index]!.kind === 'parent' && (notNull || recipe.rich || cells[index]!.given),
  );
  const { afterBuild, beforeCreate, afterCreate, children } = recipe;
  return !needsParent && afterBuild.length + beforeCreate.length + afterCreate.length + children.length === 0;
}

/** One row that needs nothing from the database is one statement. Nothing if it turns out to need more, or collides. */
async function createAlone(
  database: Database,
  options: PipelineOptions,
  recipe: Recipe,
  order: Order,
): Promise<Row | undefined> {
  let draft: Draft | undefined;
  try {
    const counts = await database.statement(async (inner) => {
      const pipeline = new Pipeline(inner, options);
      [draft] = pipeline.draftsOf(recipe, order);
      return (await pipeline.writeAlone(draft!)) ? pipeline.counts : undefined;
    });
    if (counts) runRulesOf(options.scope)?.onCounts(counts);
    if (counts) return draft!.stored;
  } catch (error) {
    const mayBeAvoided =
      isUniqueViolation(error) && draft!.plan.constraints.keys.some((key) => isNegotiable(draft!, key));
    if (!mayBeAvoided) throw error;
  }
  TableStreams.of(options.scope, draft!.table).giveBack(draft!.seq);
  return undefined;
}

async function produce(
  database: Database,
  options: PipelineOptions,
  work: (pipeline: Pipeline) => Promise<void>,
): Promise<Record<string, number>> {
  for (let tries = 1; ; tries++) {
    let pipeline: Pipeline | undefined;
    try {
      await database.transaction((inner) => (pipeline = new Pipeline(inner, options)).through(work));
      runRulesOf(options.scope)?.onCounts(pipeline!.counts);
      return pipeline!.counts;
    } catch (error) {
      if (!pipeline || tries === MOST_TRIES || !isUniqueViolation(error) || !(await pipeline.wasOvertaken(database)))
        throw error;
      // Processes that race under one seed would go on drawing the same values.
      for (const table of tries > 1 ? pipeline.rowCounts.tables : [])
        TableStreams.of(options.scope, table).skip(randomInt(100 * tries));
    }
  }
}

export async function create(db: DrizzleDatabase, recipe: Recipe, order: Order): Promise<Row[]> {
  const database = Database.of(db);
  const options = { ...pipelineOptions(database), keepsRows: true };
  const count = 'count' in order ? order.count : order.length;
  const plan = Plan.of(options.registry, recipe).with('count' in order ? order.layer : order[0]);
  if (count === 0) return [];
  const row =
    count === 1 &&
    standsAlone(plan) &&
    isCounted(options.scope, database, plan.table) &&
    (await createAlone(database, options, recipe, order));
  if (row) return [row];

  let drafts: Draft[] = [];
  await produce(database, options, (pipeline) => pipeline.run((drafts = [...pipeline.draftsOf(recipe, order)]), count));
  return drafts.map((draft) => draft.stored!);
}

export async function load(
  db: DrizzleDatabase,
  recipe: Recipe,
  count: number,
  layer: AnyLayer | undefined,
  own: WriteOptions,
): Promise<Record<string, number>> {
  const database = Database.of(db);
  const options = pipelineOptions(database, own);
  const counts = await produce(database, options, (pipeline) =>
    pipeline.run(pipeline.draftsOf(recipe, { count, layer }), count),
  );
  return { [options.registry.table(recipe.table).id]: 0, ...counts };
}
