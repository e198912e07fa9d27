// Which rows the user's code can get to see, through a hook, a `has` function or `related`. Those must come back from
// the database, in every kind of call; for the rest, their keys are enough.
import type { TableRegistry } from '../../schema/registry.js';
import type { Recipe } from '../define/recipe.js';
import type { Draft } from '../row/draft.js';
import { type Plan, withNamedPlans } from '../row/plan.js';

const looksAtRows = ({ afterCreate, children }: Recipe): boolean =>
  afterCreate.length > 0 || children.some(({ child }) => typeof child === 'function');

/** A `has` function can see the children of the `has` calls before it. */
const looksAtChildren = (recipe: Recipe): boolean =>
  recipe.afterCreate.length > 0 || (recipe.children.length > 1 && looksAtRows(recipe));

const observing = new WeakMap<Plan, boolean>();

/** Whether the plan, or one that it names, has code that is given a stored row. */
export function hasObserver(registry: TableRegistry, plan: Plan): boolean {
  if (!observing.has(plan))
    observing.set(
      plan,
      [...withNamedPlans(registry, [plan])].some(({ recipe }) => looksAtRows(recipe)),
    );
  return observing.get(plan)!;
}

/** Whether a hook further up can reach the row. */
export function isSeenFromAbove({ origin }: Draft): boolean {
  if (!origin) return false;
  return origin.as === 'parent'
    ? isObserved(origin.row)
    : looksAtChildren(origin.row.plan.recipe) || isSeenFromAbove(origin.row);
}

export function isObserved(draft: Draft): boolean {
  return hasObserver(draft.environment.registry, draft.basePlan) || isSeenFromAbove(draft);
}
