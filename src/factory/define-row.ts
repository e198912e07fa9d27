import { inspect } from 'node:util';
import type { DrizzleDatabase } from '../database/connection/connection.js';
import { isSql } from '../schema/internals.js';
import type { DrizzleTable, Row } from '../schema/model.js';
import { plainRegistry } from '../schema/registry.js';
import { invalid, isPlainObject, show } from '../support/arguments.js';
import { isPromise } from '../support/promises.js';
import { withCallerStack } from '../support/stacks.js';
import { createOne } from './calls/create.js';
import { getKnown } from './calls/known.js';
import { KNOWN, type Known, knownOf } from './define/known-row.js';
import { writableColumn } from './define/layers.js';
import { type Recipe, recipeOf } from './define/recipe.js';
import type { FactoryOf, KnownRow, NaturalKey } from './define/types.js';
import { givenParentIn } from './row/cell.js';
import { assertNoWholeRow } from './row/whole-rows.js';

const textOf = (value: unknown): string =>
  knownOf(value)?.text ?? inspect(value, { depth: null, maxStringLength: null, maxArrayLength: null });

/**
 * A row that is known by a natural key. `get` finds it, or else creates it. It can stand on any foreign key, and in a
 * seeder's `rows`.
 *
 * @example
 * export const demo = defineRow(userFactory.admin(), { email: 'demo@example.com' });
 *
 * await taskFactory.create(db, { assigneeId: demo });
 * const { id } = await demo.get(db);
 */
export function defineRow<T extends DrizzleTable>(factory: FactoryOf<T>, key: NoInfer<NaturalKey<T>>): KnownRow<T> {
  const recipe = recipeOf(factory);
  if (!recipe) throw invalid(`defineRow takes a factory, but got ${show(factory)}.`);
  const table = plainRegistry.table(recipe.table);
  if (!isPlainObject(key) || Object.keys(key).length === 0)
    throw invalid(`defineRow needs the columns that identify the row, such as { email: … }, but got ${show(key)}.`);
  for (const [property, value] of Object.entries(key)) {
    const column = writableColumn(table, property);
    if (!knownOf(value) && !givenParentIn(value)) assertNoWholeRow(column, value);
    if (value === undefined || typeof value === 'function' || isPromise(value) || isSql(value) || givenParentIn(value))
      throw invalid(
        `defineRow: ${table.id}.${property} must be a value or another known row, to be the same each time, but is ${show(value)}.`,
      );
  }
  return knownRow(recipe, key) as KnownRow<T>;
}

export function knownRow(recipe: Recipe, key: Row): unknown {
  const table = plainRegistry.table(recipe.table);
  const parts = Object.entries(key).map(([property, value]) => `${property} ${textOf(value)}`);
  const known: Known = { recipe, key: { ...key }, text: JSON.stringify([table.id, parts]) };
  const get = (db: DrizzleDatabase): Promise<Row> => withCallerStack(get, () => getKnown(db, known, createOne));
  const row = { [KNOWN]: known, get };
  return Object.freeze(Object.assign(Object.create({}), row));
}
