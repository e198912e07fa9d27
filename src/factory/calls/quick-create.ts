// The fast path of `create`: most calls make one row, in tables that have not changed. It inserts without checking the
// catalog first, and falls back on the full pipeline if the database refuses.
import { isUniqueViolation } from '../../database/connection/failures.js';
import type { Database } from '../../database/database.js';
import { withParents } from '../../schema/graph.js';
import { hasLateKey } from '../../schema/keys.js';
import type { Row } from '../../schema/model.js';
import { isNegotiable } from '../constraints/unique-keys.js';
import { knownOf } from '../define/known-row.js';
import type { AnyLayer, Recipe } from '../define/recipe.js';
import type { Draft } from '../row/draft.js';
import { Plan, withNamedPlans } from '../row/plan.js';
import type { PipelineOptions } from '../write/assembly.js';
import { Pipeline } from '../write/pipeline.js';
import { isCounted } from '../write/row-counts.js';
import { triggeredKeysOf } from '../write/trigger-rows.js';
import { isOutdated } from './outdated.js';
import { reportCounts } from './run-rules.js';

const needsParent = ({ recipe, cells, table }: Plan): boolean =>
  table.columns.some(
    ({ index, notNull }) => cells[index]!.kind === 'parent' && (notNull || recipe.rich || cells[index]!.given),
  );

/** No hook may run before the last insert, or it would run again with the second try. */
function isRepeatable(root: Plan, plans: readonly Plan[]): boolean {
  const hasEarlyHooks = (plan: Plan): boolean => {
    const { afterBuild, beforeCreate, children, afterCreate } = plan.recipe;
    return afterBuild.length + beforeCreate.length + children.length > 0 || (plan !== root && afterCreate.length > 0);
  };
  // A rule that only the database had may since have been dropped, which no error would show.
  const tables = needsParent(root) ? withParents(plans.map(({ table }) => table)) : [root.table];
  return (
    tables.every((table) => !table.hasUndeclaredRules && !table.behaviour.mayRefuse && !hasLateKey(table)) &&
    !plans.some((plan) => hasEarlyHooks(plan) || plan.cells.some(({ value }) => knownOf(value)))
  );
}

/** The row and the parents that were made for it, the latest first. */
function withMadeParents(root: Draft | undefined): Draft[] {
  const drafts = new Set(root ? [root] : []);
  for (const draft of drafts) for (const parent of draft.parents.values()) drafts.add(parent);
  return [...drafts].filter(({ seq }) => seq > 0).sort((a, b) => b.seq - a.seq);
}

/** Undefined if the row does not qualify, or turns out to need the full pipeline. */
export async function createQuickly(
  database: Database,
  options: Omit<PipelineOptions, 'registry'>,
  recipe: Recipe,
  layer: AnyLayer | undefined,
): Promise<Row | undefined> {
  const registry = database.lastLiveRegistry;
  const plan = registry && Plan.of(registry, recipe).with(layer);
  if (!plan || !isCounted(options.scope, database, plan.table)) return undefined;
  const plans = [...withNamedPlans(registry, [plan])];
  const isOneStatement = !needsParent(plan) && recipe.afterCreate.length === 0;
  // A function may bring a factory that has hooks.
  const isPredictable = isOneStatement || plans.every(({ later, computesKeys }) => later.length === 0 && !computesKeys);
  if (!isPredictable || !isRepeatable(plan, plans) || triggeredKeysOf(plan.table).length > 0) return undefined;

  // A new rule could refuse too late: after the hook has run, after this call has returned, or with the row kept.
  const mustAsk = recipe.afterCreate.length > 0 || database.isInTransaction || !database.adapter.undoesFailedStatement;
  let pipeline: Pipeline | undefined;
  let draft: Draft | undefined;
  const write = async (inner: Database): Promise<boolean> => {
    if (mustAsk && !(await inner.hasNoNewRule(registry.catalog, database.transactionKey))) return false;
    pipeline = new Pipeline(inner, { registry, isOptimistic: true, ...options });
    [draft] = pipeline.draftsOf(recipe, { count: 1, layer });
    if (isOneStatement) return pipeline.writeAlone(draft!);
    await pipeline.through((own) => own.run([draft!], 1));
    return true;
  };
  try {
    if (await (isOneStatement ? database.statement(write) : database.transaction(write))) {
      reportCounts(options.scope, database, pipeline!.counts);
      return draft!.stored;
    }
  } catch (error) {
    if (pipeline?.hasRunUserCode) {
      // Too late for this call, but refresh the catalog so that the next call does not use the stale one.
      await isOutdated(database, registry, error).catch(() => {});
      throw error;
    }
    const mayBeAvoided =
      isUniqueViolation(error) &&
      withMadeParents(draft).some((one) => one.plan.constraints.keys.some((key) => isNegotiable(one, key)));
    if (!mayBeAvoided && !(await isOutdated(database, registry, error))) throw error;
  }
  for (const { streams, seq } of withMadeParents(draft)) streams.giveBack(seq);
  return undefined;
}
