// A promise on a column may itself need the database. Awaited during the call, it would wait for that call for ever.
import { isPromise } from '../../support/promises.js';
import { type AnyLayer, type Recipe, recipeOf } from '../define/recipe.js';

const settled = new WeakSet<Promise<unknown>>();
/** Recipes are immutable, so one that has no pending promise never gets one. */
const cleared = new WeakSet<Recipe>();

/** The promises that may not have settled, in the call's layers and in all the factories that it names. */
export function pendingPromises(recipe: Recipe, layers: readonly (AnyLayer | undefined)[]): Promise<unknown>[] {
  const found = new Set<Promise<unknown>>();
  const recipes = new Set([recipe]);
  const search = (layer: AnyLayer | undefined): void => {
    for (const value of typeof layer === 'object' && layer !== null ? Object.values(layer) : []) {
      const named = recipeOf(value);
      if (named) recipes.add(named);
      else if (isPromise(value) && !settled.has(value)) found.add(value);
    }
  };
  layers.forEach(search);
  for (const named of recipes) {
    if (cleared.has(named)) continue;
    named.layers.forEach(search);
    for (const { child } of named.children) if (typeof child !== 'function') recipes.add(child);
  }
  if (found.size === 0) for (const named of recipes) cleared.add(named);
  for (const promise of found) void Promise.allSettled([promise]).then(() => settled.add(promise));
  return [...found];
}
