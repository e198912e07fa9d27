import { sameColumnIn } from '../../schema/keys.js';
import type { ForeignKey, Table } from '../../schema/model.js';
import { invalid, show } from '../../support/arguments.js';
import { entry } from '../../support/collections.js';
import { drawPosition } from '../../values/core/grid.js';
import {
  type AnyLayer,
  blankRecipe,
  type Children,
  RECIPE,
  type Recipe,
  recipeOf,
  withLayer,
} from '../define/recipe.js';
import { assertNotEndless } from '../parents/lineage.js';
import { DraftState } from '../row/draft-state.js';
import type { Draft, Origin } from '../row/draft.js';
import type { RowEnvironment } from '../row/environment.js';
import { keyForChild } from '../row/foreign-keys.js';
import { Plan } from '../row/plan.js';
import { callUser } from '../row/user-code.js';
import { joinFor, type KnownTables } from './join-tables.js';

/** The rows that one `has` makes directly: the children, or the links to them. */
interface Way {
  /** By which they point at the parent. */
  readonly key: ForeignKey;
  planOf(child: Recipe, layer: AnyLayer | undefined): Plan;
}

function findWay(registry: KnownTables, children: Children, parent: Table, child: Table): Way {
  const join = joinFor(registry, children, parent, child);
  if (!join) {
    const key = keyForChild(child, parent, children.via);
    return { key, planOf: (recipe, layer) => Plan.of(registry, recipe).with(layer).asChildThrough(key) };
  }
  const { near, far } = join;
  const links = children.through ?? blankRecipe(near.table.drizzle);
  const column = far.columns.findLast((one) => !near.columns.includes(one))!;
  return {
    key: near,
    planOf(recipe, layer) {
      const linking = withLayer(links, { [column.property]: { [RECIPE]: withLayer(recipe, layer) } });
      return Plan.of(registry, { ...linking, recycled: links.recycled ?? recipe.recycled }).asChildThrough(near);
    },
  };
}

export function meanCount({ count }: Children): number {
  return typeof count === 'number' ? count : (count.min + count.max) / 2;
}

function countOf(parent: Draft, { count }: Children, position: number): number {
  if (typeof count === 'number') return count;
  const random = parent.random(`has ${position}`);
  return (
    count.min + drawPosition(random, { first: count.min, step: 1, size: count.max - count.min + 1 }, count.distribution)
  );
}

function childRecipe(parent: Draft, { child }: Children): Recipe {
  if (typeof child !== 'function') return child;
  const place = `has() of "${parent.table.id}"`;
  const result = callUser(child, parent.stored!, () => place);
  const recipe = recipeOf(result);
  if (!recipe) throw invalid(`The function given to ${place} must return a factory, but returned ${show(result)}.`);
  return recipe;
}

function originOf(parent: Draft, key: ForeignKey): Origin {
  const preset: unknown[] = [];
  parent.valuesOf(key.targetColumns).forEach((value, i) => {
    const target = sameColumnIn(parent.table, key.targetColumns[i]!);
    if (value === null)
      throw invalid(`has(): "${key.table.id}" points at ${parent.table.id}.${target.property}, which is null. Set it.`);
    preset[key.columns[i]!.index] = value;
  });
  return { row: parent, key, as: 'child', preset };
}

/** Makes the drafts that `has` asks for. */
export class ChildMaker {
  private readonly ways = new WeakMap<Children, Map<Table, Way>>();
  private readonly plans = new WeakMap<Way, WeakMap<Recipe, Plan[]>>();

  constructor(private readonly registry: KnownTables) {}

  /** The keys by which the row's children will point at it, as far as their factories are known. */
  keysOf({ plan, table }: Draft): ForeignKey[] {
    return plan.recipe.children.flatMap((children) =>
      typeof children.child === 'function' ? [] : [this.wayOf(children, table, children.child).key],
    );
  }

  /** The wave's `has` calls as they were chained, except that members come first, for the others to draw people from. */
  inOrder(wave: readonly Draft[], members: () => Table | undefined): { position: number; children: Children }[] {
    const all: { position: number; children: Children; parent: Draft }[] = [];
    for (const parent of wave) {
      const own = parent.plan.recipe.children;
      while (all.length < own.length) all.push({ position: all.length, children: own[all.length]!, parent });
    }
    const isOfMembers = ({ children, parent }: (typeof all)[number]): boolean =>
      typeof children.child !== 'function' &&
      this.wayOf(children, parent.table, children.child).key.table.id === members()?.id;
    return all.length < 2 ? all : [...all.filter(isOfMembers), ...all.filter((one) => !isOfMembers(one))];
  }

  /** The rows that each parent's `has` at this position asks for. */
  *draftsOf(parents: readonly Draft[], position: number, environment?: RowEnvironment): Generator<Draft> {
    for (const parent of parents) {
      const children = parent.plan.recipe.children[position];
      const count = children ? countOf(parent, children, position) : 0;
      if (!children || count === 0) continue;
      const recipe = childRecipe(parent, children);
      const way = this.wayOf(children, parent.table, recipe);
      const plans = entry(
        entry(this.plans, way, () => new WeakMap()),
        recipe,
        () => (children.layers ?? [undefined]).map((layer) => way.planOf(recipe, layer)),
      );
      const origin = originOf(parent, way.key);
      assertNotEndless(origin);
      for (let index = 0; index < count; index++)
        yield new DraftState(environment ?? parent.environment, plans[index] ?? plans[0]!, index, origin);
    }
  }

  private wayOf(children: Children, parent: Table, child: Recipe): Way {
    const table = this.registry.table(child.table);
    const ways = entry(this.ways, children, () => new Map());
    return entry(ways, table, () => findWay(this.registry, children, parent, table));
  }
}
