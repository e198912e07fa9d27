import type { DrizzleDatabase } from '../database/connection/connection.js';
import { Database } from '../database/database.js';
import { invalid, show } from '../support/arguments.js';
import { errorIn, type FurrowError, hasCode } from '../support/errors.js';
import { currentScope, inScope, Scope } from '../values/core/scope.js';
import { create } from './calls/create.js';
import { recipeOf } from './define/recipe.js';
import type { AnyFactory } from './define/types.js';

/**
 * A factory, or one of its traits, that cannot create a row.
 *
 * @example
 * for (const { factory, trait, error } of await checkFactories(db, factories)) console.log(factory, trait, error.message);
 */
export interface FactoryFailure {
  /** Its name in the object that was checked. */
  factory: string;
  /** Absent if the factory fails without a trait. */
  trait?: string;
  error: FurrowError;
}

/** The factories among a module's exports, by name. */
export function factoriesIn(factories: object): [string, AnyFactory][] {
  const found = Object.entries(factories ?? {}).filter(([, value]) => recipeOf(value));
  if (found.length === 0)
    throw invalid(`Expected factories by name, such as { userFactory }, but got ${show(factories)}.`);
  return found;
}

/**
 * Creates a row from every factory, and from every trait that needs no argument, and keeps none. Returns all failures.
 *
 * @example
 * import * as factories from './factories/index.js';
 * expect(await checkFactories(db, factories)).toEqual([]);
 */
export async function checkFactories(db: DrizzleDatabase, factories: object): Promise<FactoryFailure[]> {
  const failures: FactoryFailure[] = [];
  const named = factoriesIn(factories);
  await Database.of(db).undone(async (database) => {
    for (const [name, factory] of named) {
      const traits = Object.entries(recipeOf(factory)!.traits).filter(([, trait]) => trait.length <= 1);
      for (const trait of [undefined, ...traits.map(([traitName]) => traitName)]) {
        const scope = new Scope(currentScope().options);
        try {
          const refined = trait ? (factory as unknown as Record<string, () => unknown>)[trait]!() : factory;
          await database.undone((inner) => inScope(scope, () => create(inner.db, recipeOf(refined)!, { count: 1 })));
        } catch (error) {
          if (hasCode(error, 'CONNECTION_FAILED')) throw error;
          failures.push({
            factory: name,
            ...(trait && { trait }),
            error: errorIn(trait ? `${name}.${trait}()` : name, error, 'FACTORY_FAILED'),
          });
        }
      }
    }
  });
  return failures;
}
