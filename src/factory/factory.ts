import type { DrizzleDatabase } from '../database/connection/connection.js';
import { isTable } from '../schema/internals.js';
import type { DrizzleTable, Row } from '../schema/model.js';
import { plainRegistry } from '../schema/registry.js';
import { assertCount, assertOptions, invalid, isPlainObject, show } from '../support/arguments.js';
import { entry } from '../support/collections.js';
import { withCallerStack, withCallerStackSync } from '../support/stacks.js';
import { assertDistribution } from '../values/core/grid.js';
import { build, stub } from './calls/build.js';
import { create, load } from './calls/create.js';
import { knownOf } from './define/known-row.js';
import { assertLayer } from './define/layers.js';
import {
  type AnyLayer,
  blankRecipe,
  type Hook,
  type HookName,
  RECIPE,
  type Recipe,
  recipeOf,
  withLayer,
} from './define/recipe.js';
import { createdIn } from './define/related.js';
import type { CheckedLayer, Count, Factory, WriteOptions } from './define/types.js';

export function assertWriteOptions({ batchSize, rebuildIndexes }: WriteOptions): void {
  if (batchSize !== undefined) assertCount(batchSize, 'batchSize', 1);
  if (rebuildIndexes !== undefined && typeof rebuildIndexes !== 'boolean')
    throw invalid(`rebuildIndexes must be true or false, but is ${show(rebuildIndexes)}.`);
}

function assertChildCount(count: Count): void {
  if (typeof count !== 'object') return assertCount(count, 'The count of has()');
  assertOptions(count, ['min', 'max', 'distribution'], 'The count of has()');
  assertCount(count.min, 'The min of has()');
  assertCount(count.max, 'The max of has()', count.min);
  assertDistribution(count.distribution);
}

function joinRecipe(through: unknown): Recipe | undefined {
  const recipe = isTable(through) ? blankRecipe(through) : recipeOf(through);
  if (recipe || through === undefined) return recipe;
  throw invalid(`has(): through must be the join table or its factory, but is ${show(through)}.`);
}

/** The methods of `Factory`, without its types. Traits go on a prototype in between. */
class Methods {
  declare readonly [RECIPE]: Recipe;

  set(layer: AnyLayer): Methods {
    assertLayer(plainRegistry.table(this[RECIPE].table), layer);
    // A copy, so that changing the object later does not change the factory.
    return factoryOf(withLayer(this[RECIPE], typeof layer === 'function' ? layer : { ...layer }));
  }

  traits(traits: Recipe['traits']): Methods {
    if (!isPlainObject(traits)) throw invalid(`traits() takes an object of functions, but got ${show(traits)}.`);
    for (const [name, trait] of Object.entries(traits)) {
      // With a `then`, a factory would be taken for a promise.
      if (name in this || name === 'then')
        throw invalid(`The factory of "${tableName(this)}" already has "${name}". Give the trait another name.`);
      if (typeof trait !== 'function')
        throw invalid(`The trait "${name}" must be a function, such as (f) => f.set({ … }).`);
    }
    return refine(this, { traits: { ...this[RECIPE].traits, ...traits } });
  }

  has(
    given: unknown,
    amount: Count | readonly AnyLayer[] = 1,
    options: { via?: string; through?: unknown } = {},
  ): Methods {
    const child = typeof given === 'function' ? (given as (parent: Row) => unknown) : recipeOf(given);
    if (!child) {
      const hint = given === undefined ? ' If the two files import each other, write has(() => factory).' : '';
      throw invalid(`has() takes a factory, or a function that returns one, but got ${show(given)}.${hint}`);
    }
    const layers: AnyLayer[] | undefined = Array.isArray(amount) ? [...amount] : undefined;
    const count = layers?.length ?? (amount as Count);
    assertChildCount(count);
    if (typeof child !== 'function')
      for (const layer of layers ?? []) assertLayer(plainRegistry.table(child.table), layer);
    assertOptions(options, ['via', 'through'], 'has()');
    const children = { child, count, layers, via: options.via, through: joinRecipe(options.through) };
    return refine(this, { children: [...this[RECIPE].children, children] });
  }

  recycle(table: DrizzleTable, rows?: Row | readonly Row[]): Methods {
    const list = rows === undefined ? undefined : [rows].flat();
    if (list?.some(knownOf))
      throw invalid('recycle() takes stored rows. For a known row, pass what its get(db) gives.');
    if (list?.some((row) => typeof row !== 'object' || row === null || row instanceof Promise)) {
      throw invalid(`recycle() takes rows, but got ${show(rows)}.`);
    }
    const { id } = plainRegistry.table(table);
    const stranger = list?.map((row) => createdIn(row)).find((other) => other !== undefined && other !== id);
    if (stranger) throw invalid(`recycle() was told to draw from "${id}", but was given a row of "${stranger}".`);
    return refine(this, {
      recycled: new Map(this[RECIPE].recycled).set(table, list as Row[] | undefined),
    });
  }

  rich(): Methods {
    return refine(this, { rich: true });
  }

  afterBuild(hook: Hook): Methods {
    return withHook(this, 'afterBuild', hook);
  }

  beforeCreate(hook: Hook): Methods {
    return withHook(this, 'beforeCreate', hook);
  }

  afterCreate(hook: Hook): Methods {
    return withHook(this, 'afterCreate', hook);
  }

  build(layer?: AnyLayer): Row {
    return withCallerStackSync(this.build, () => build(this[RECIPE], 1, layer)[0]!);
  }

  buildMany(count: number, layer?: AnyLayer): Row[] {
    assertCount(count, 'The count of buildMany()');
    return withCallerStackSync(this.buildMany, () => build(this[RECIPE], count, layer));
  }

  stub(layer?: AnyLayer): Row {
    return withCallerStackSync(this.stub, () => stub(this[RECIPE], layer));
  }

  async create(db: DrizzleDatabase, layer?: AnyLayer): Promise<Row> {
    return (await withCallerStack(this.create, () => create(db, this[RECIPE], { count: 1, layer })))[0]!;
  }

  async createMany(db: DrizzleDatabase, count: number | readonly AnyLayer[], layer?: AnyLayer): Promise<Row[]> {
    if (Array.isArray(count)) return withCallerStack(this.createMany, () => create(db, this[RECIPE], count));
    assertCount(count, 'The count of createMany()');
    return withCallerStack(this.createMany, () => create(db, this[RECIPE], { count, layer }));
  }

  async load(
    db: DrizzleDatabase,
    count: number,
    layer?: AnyLayer,
    options: WriteOptions = {},
  ): Promise<Record<string, number>> {
    assertCount(count, 'The count of load()');
    assertOptions(options, ['batchSize', 'rebuildIndexes'], 'load()');
    assertWriteOptions(options);
    return withCallerStack(this.load, () => load(db, this[RECIPE], count, layer, options));
  }
}

const tableName = (factory: Methods): string => plainRegistry.table(factory[RECIPE].table).id;

function refine(factory: Methods, changes: Partial<Recipe>): Methods {
  return factoryOf({ ...factory[RECIPE], ...changes });
}

function withHook(factory: Methods, name: HookName, hook: Hook): Methods {
  if (typeof hook !== 'function') throw invalid(`${name}() takes a function, but got ${show(hook)}.`);
  return refine(factory, { [name]: [...factory[RECIPE][name], hook] });
}

function traitMethod(name: string, trait: Recipe['traits'][string]): (this: Methods, ...args: unknown[]) => Methods {
  return function (...args) {
    const result = recipeOf(trait(this, ...args));
    if (result?.table !== this[RECIPE].table)
      throw invalid(`The trait "${name}" of "${tableName(this)}" must return its factory, as in (f) => f.set({ … }).`);
    return factoryOf(
      result.traits === this[RECIPE].traits
        ? result
        : { ...result, traits: { ...result.traits, ...this[RECIPE].traits } },
    );
  };
}

const prototypes = new WeakMap<Recipe['traits'], Methods>();

function factoryOf(recipe: Recipe): Methods {
  const prototype = entry(prototypes, recipe.traits, () => {
    const methods = Object.entries(recipe.traits).map(([name, trait]) => [name, traitMethod(name, trait)]);
    return Object.assign(new Methods(), Object.fromEntries(methods));
  });
  return Object.create(prototype, { [RECIPE]: { value: recipe } });
}

/**
 * A factory for one table. With no layer it already makes valid rows: name only the columns you care about.
 *
 * @example
 * const userFactory = defineFactory(users, {
 *   name: ({ faker }) => faker.person.fullName(),
 * }).traits({ admin: (f) => f.set({ role: 'admin' }) });
 *
 * const admin = await userFactory.admin().create(db);
 */
export function defineFactory<T extends DrizzleTable, K = never>(table: T, layer?: CheckedLayer<T, K>): Factory<T> {
  const site = {};
  Error.captureStackTrace(site, defineFactory);
  const factory = factoryOf(blankRecipe(plainRegistry.table(table).drizzle, site));
  return (layer === undefined ? factory : factory.set(layer as AnyLayer)) as unknown as Factory<T>;
}
