import type { DrizzleTable, Row } from '../../schema/model.js';
import type { Context } from '../../values/core/context.js';
import type { Count } from './types.js';

/** A registered symbol, so that the command recognises a factory from a project's CommonJS copy of furrow. */
export const RECIPE: unique symbol = Symbol.for('furrow.recipe');

export type AnyLayer = Row | ((context: Context) => Row);
export type Hook = (row: Row, context: Context) => unknown;
export type HookName = 'afterBuild' | 'beforeCreate' | 'afterCreate';

export interface Children {
  readonly child: Recipe | ((parent: Row) => unknown);
  readonly count: Count;
  /** One for each child, where they were listed. */
  readonly layers: readonly AnyLayer[] | undefined;
  readonly via: string | undefined;
  /** The factory of the join table, if the user has named one. */
  readonly through: Recipe | undefined;
}

/** The rows to draw parents from, by table. `undefined` stands for those in the database. */
export type Recycled = ReadonlyMap<DrizzleTable, readonly Row[] | undefined>;

/** Everything that a factory knows, as plain data. */
export interface Recipe extends Readonly<Record<HookName, readonly Hook[]>> {
  readonly table: DrizzleTable;
  readonly layers: readonly AnyLayer[];
  readonly children: readonly Children[];
  readonly recycled: Recycled | undefined;
  readonly rich: boolean;
  readonly traits: Readonly<Record<string, (factory: unknown, ...args: unknown[]) => unknown>>;
  /** Holds the stack of the `defineFactory` call. */
  readonly site: { stack?: string };
}

export function blankRecipe(table: DrizzleTable, site: { stack?: string } = {}): Recipe {
  const hooks = { afterBuild: [], beforeCreate: [], afterCreate: [] };
  return { table, layers: [], children: [], recycled: undefined, rich: false, traits: {}, site, ...hooks };
}

export function recipeOf(value: unknown): Recipe | undefined {
  return typeof value === 'object' && value !== null ? (value as { [RECIPE]?: Recipe })[RECIPE] : undefined;
}

export function withLayer(recipe: Recipe, layer: AnyLayer | undefined): Recipe {
  return layer === undefined ? recipe : { ...recipe, layers: [...recipe.layers, layer] };
}
