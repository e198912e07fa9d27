import type { ForeignKey, Table } from '../schema/model.js';
import { invalid, show } from '../support/arguments.js';
import { entry } from '../support/collections.js';
import { drawPosition } from '../values/core/grid.js';
import { Draft, type Origin } from './draft.js';
import { assertNotEndless } from './lineage.js';
import { keyForChild } from './links.js';
import type { Plan } from './plan.js';
import { type Children, recipeOf } from './recipe.js';
import { callUser } from './user-code.js';

const childKeys = new WeakMap<Children, Map<Table, ForeignKey>>();

function keyOf(children: Children, child: Table, parent: Table): ForeignKey {
  return entry(
    entry(childKeys, children, () => new Map()),
    child,
    () => keyForChild(child, parent, children.via),
  );
}

/** Has the row settle the columns that its children will point at. False if they need the whole stored row. */
export function prepareForChildren(draft: Draft): boolean {
  return draft.plan.recipe.children.every((children) => {
    if (typeof children.child === 'function') return false;
    draft.keyFor(keyOf(children, draft.call.plan(children.child).table, draft.table).targetColumns);
    return true;
  });
}

function planOf(parent: Draft, { child }: Children): Plan {
  const { call, table } = parent;
  if (typeof child !== 'function') return call.plan(child);
  const result = callUser(call, child, parent.stored!, () => `has() of "${table.id}"`);
  const recipe = recipeOf(result);
  if (!recipe)
    throw invalid(`The function given to has() of "${table.id}" must return a factory, but returned ${show(result)}.`);
  return call.plan(recipe);
}

export function meanCount({ count }: Children): number {
  return typeof count === 'number' ? count : (count.min + count.max) / 2;
}

function countOf(parent: Draft, { count }: Children, position: number): number {
  if (typeof count === 'number') return count;
  const { random } = parent.call.scope;
  random.seek(parent.stream(`has ${position}`), parent.seq);
  return (
    count.min + drawPosition(random, { first: count.min, step: 1, size: count.max - count.min + 1 }, count.distribution)
  );
}

/** The rows that each parent's `has` at this position asks for. */
export function* childrenOf(parents: readonly Draft[], position: number): Generator<Draft> {
  for (const parent of parents) {
    const children = parent.plan.recipe.children[position];
    const count = children ? countOf(parent, children, position) : 0;
    if (!children || count === 0) continue;
    const plan = planOf(parent, children);
    const key = keyOf(children, plan.table, parent.table);
    const preset: unknown[] = [];
    parent.keyFor(key.targetColumns).forEach((value, i) => {
      if (value === null)
        throw invalid(
          `has(): "${plan.table.id}" points at ${parent.table.id}.${key.targetColumns[i]!.key}, which is null. Set it.`,
        );
      preset[key.columns[i]!.index] = value;
    });
    const origin: Origin = { row: parent, key, as: 'child', preset };
    assertNotEndless(origin);
    for (let index = 0; index < count; index++) yield new Draft(parent.call, plan, index, origin);
  }
}
