import { sameColumnIn } from '../../schema/keys.js';
import type { ForeignKey, Table } from '../../schema/model.js';
import { invalid, show } from '../../support/arguments.js';
import { entry } from '../../support/collections.js';
import { drawPosition } from '../../values/core/grid.js';
import { type Children, recipeOf } from '../define/recipe.js';
import { assertNotEndless } from '../parents/lineage.js';
import { Draft, type Origin } from '../row/draft.js';
import { keyForChild } from '../row/foreign-keys.js';
import { Plan } from '../row/plan.js';
import { callUser } from '../row/user-code.js';

const childKeys = new WeakMap<Children, WeakMap<Table, ForeignKey>>();

function keyOf(children: Children, child: Table, parent: Table): ForeignKey {
  return entry(
    entry(childKeys, children, () => new WeakMap()),
    child,
    () => keyForChild(child, parent, children.via),
  );
}

/** The keys by which the row's children will point at it, as far as their factories are known. */
export function keysOfChildren({ plan, table, environment }: Draft): ForeignKey[] {
  return plan.recipe.children.flatMap((children) =>
    typeof children.child === 'function'
      ? []
      : [keyOf(children, environment.registry.table(children.child.table), table)],
  );
}

function planOf(parent: Draft, { child }: Children): Plan {
  const { environment, table } = parent;
  if (typeof child !== 'function') return Plan.of(environment.registry, child);
  const result = callUser(child, parent.stored!, () => `has() of "${table.id}"`);
  const recipe = recipeOf(result);
  if (!recipe)
    throw invalid(`The function given to has() of "${table.id}" must return a factory, but returned ${show(result)}.`);
  return Plan.of(environment.registry, recipe);
}

export function meanCount({ count }: Children): number {
  return typeof count === 'number' ? count : (count.min + count.max) / 2;
}

function countOf(parent: Draft, { count }: Children, position: number): number {
  if (typeof count === 'number') return count;
  const { random } = parent.environment.scope;
  random.seek(parent.stream(`has ${position}`), parent.seq);
  return (
    count.min + drawPosition(random, { first: count.min, step: 1, size: count.max - count.min + 1 }, count.distribution)
  );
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

/** The rows that each parent's `has` at this position asks for. */
export function* childrenOf(parents: readonly Draft[], position: number): Generator<Draft> {
  for (const parent of parents) {
    const children = parent.plan.recipe.children[position];
    const count = children ? countOf(parent, children, position) : 0;
    if (!children || count === 0) continue;
    const plan = planOf(parent, children);
    const origin = originOf(parent, keyOf(children, plan.table, parent.table));
    assertNotEndless(origin);
    for (let index = 0; index < count; index++) yield new Draft(parent.environment, plan, index, origin);
  }
}
