// Which tables a seeder writes to, and which it needs rows in, as far as can be told without running it.
import { stub } from '../factory/calls/build.js';
import { isExisting } from '../factory/define/existing.js';
import { withKnownParents } from '../factory/define/known-row.js';
import { blankRecipe, type Children, type Recipe, recipeOf } from '../factory/define/recipe.js';
import { Plan } from '../factory/row/plan.js';
import type { Tenancy } from '../meaning/tenants/tenancy.js';
import { isRequired } from '../schema/keys.js';
import type { Table } from '../schema/model.js';
import type { TableRegistry } from '../schema/registry.js';
import { inScope, Scope } from '../values/core/scope.js';
import type { Definition } from './seeder.js';

/** Where dependencies form a cycle, the weaker one is dropped. */
export const STRENGTHS = { required: 3, requiredByChild: 2, optional: 1 };

const MOST_DEPTH = 8;

export class Footprint {
  /** By table id. */
  readonly fills = new Set<string>();
  readonly needs = new Map<string, number>();

  /** With `probes`, a `has` function is called once with a stub, to learn which table it makes rows for. */
  constructor(
    { work, tables }: Definition,
    private readonly registry: TableRegistry,
    private readonly probes: boolean,
    private readonly tenancy: () => Tenancy | undefined,
  ) {
    const recipes =
      work.form === 'factory'
        ? [work.recipe]
        : work.form === 'known'
          ? withKnownParents(work.rows).map(({ recipe }) => recipe)
          : tables.map((table) => blankRecipe(table));
    for (const recipe of recipes) this.visit(recipe, [], true);
    if (work.form === 'script') {
      for (const table of work.adds) this.visit(blankRecipe(table), [], true);
      for (const table of work.reads) this.need(registry.table(table), STRENGTHS.requiredByChild);
    }
    if (work.form !== 'run' && work.form !== 'known') return;
    for (const id of this.fills) this.needs.delete(id);
  }

  private need(table: Table, strength: number): void {
    this.needs.set(table.id, Math.max(strength, this.needs.get(table.id) ?? 0));
  }

  /** A parent that has to be made needs parents of its own. */
  private needWithParents(table: Table, strength: number): void {
    if ((this.needs.get(table.id) ?? 0) >= strength) return;
    this.need(table, strength);
    const weaker = Math.min(strength, STRENGTHS.requiredByChild);
    for (const key of table.foreignKeys) if (isRequired(key)) this.needWithParents(key.target, weaker);
  }

  private visit(recipe: Recipe, above: readonly Recipe[], fills: boolean): void {
    if (above.length > MOST_DEPTH || above.includes(recipe)) return;
    const table = this.registry.table(recipe.table);
    const { cells } = Plan.of(this.registry, recipe);
    const required = above.length > 0 ? STRENGTHS.requiredByChild : STRENGTHS.required;
    const path = [...above, recipe];
    if (fills) this.fills.add(table.id);

    for (const key of table.foreignKeys) {
      if (path.some((step) => step.table === key.target.drizzle)) continue;
      const isGiven = key.columns.some(({ index }) => cells[index]!.given);
      this.needWithParents(key.target, isRequired(key) || isGiven ? required : STRENGTHS.optional);
    }
    const tenancy = this.probes && table.foreignKeys.length > 1 ? this.tenancy() : undefined;
    if (tenancy?.members && tenancy.personKeysOf(table).length > 0)
      this.need(tenancy.members.table, STRENGTHS.optional);
    for (const { given } of cells) {
      if (!isExisting(given)) {
        if (given) this.visit(given, path, false);
      } else if (given.options.from) this.need(this.registry.column(given.options.from).table, required);
    }
    for (const children of recipe.children) {
      const child = this.childOf(recipe, children);
      const isRecycled = child && [...path, child].some(({ recycled }) => recycled?.has(child.table));
      const own = child && this.registry.table(child.table);
      // Through a join table, recycled rows are linked and not made.
      if (own && isRecycled && !own.foreignKeys.some(({ target }) => target.id === table.id))
        this.need(own, STRENGTHS.requiredByChild);
      else if (child) this.visit(child, path, true);
      if (children.through) this.visit(children.through, path, true);
    }
  }

  private childOf(parent: Recipe, { child }: Children): Recipe | undefined {
    if (typeof child !== 'function') return child;
    if (!this.probes) return undefined;
    try {
      return recipeOf(inScope(new Scope(), () => child(stub(blankRecipe(parent.table), undefined))));
    } catch {
      // It may need a real row. If it is broken, the run will say so.
      return undefined;
    }
  }
}
