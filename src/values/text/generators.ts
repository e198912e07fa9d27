import { assertOptions, invalid, show } from '../../support/arguments.js';
import { processWide } from '../../support/collections.js';
import { assertFunction } from '../core/assertions.js';
import { fakerPaths } from '../faker/fake.js';
import type { ColumnFunction } from '../core/value.js';

// Shared, because a CommonJS project may define a generator in one copy of furrow and use it in the other.
const { generators, renames, warned } = processWide('generators', () => ({
  generators: new Map<string, ColumnFunction<unknown>>(),
  renames: new Map<string, string>(),
  warned: new Set<string>(),
}));

function assertName(name: unknown): void {
  if (typeof name !== 'string' || !/^[a-z_][\w.-]*$/i.test(name)) {
    throw invalid(`A generator's name must be a word such as "sku" or "shop.sku", but is ${show(name)}.`);
  }
  if (fakerPaths().has(name)) throw invalid(`A generator cannot be named "${name}", which is a faker method.`);
}

/**
 * Adds a `{{token}}` for the patterns defined after it, and returns `generate`. The names in `formerly` still work,
 * with one deprecation warning each.
 *
 * @example
 * defineGenerator('warehouse', oneOf(['AMS', 'BER']), { formerly: 'depot' });
 * pattern('{{warehouse}}-####');
 */
export function defineGenerator<T>(
  name: string,
  generate: ColumnFunction<T>,
  options: { formerly?: string | readonly string[] } = {},
): ColumnFunction<T> {
  assertName(name);
  assertFunction(generate, `The generator "${name}"`);
  assertOptions(options, ['formerly'], 'defineGenerator');
  const oldNames = [options.formerly ?? []].flat();
  for (const oldName of oldNames) {
    assertName(oldName);
    if (oldName === name || generators.has(oldName)) {
      throw invalid(`"${oldName}" cannot be a former name of "${name}", because a generator still has that name.`);
    }
  }

  // Defining a name again replaces it: watch modes load the same file more than once.
  generators.set(name, generate);
  renames.delete(name);
  for (const oldName of oldNames) renames.set(oldName, name);
  return generate;
}

export function generatorNames(): Iterable<string> {
  return generators.keys();
}

export function findGenerator(name: string): ColumnFunction<unknown> | undefined {
  const newName = renames.get(name);
  if (newName !== undefined && !warned.has(name)) {
    warned.add(name);
    const message = `The token {{${name}}} is now {{${newName}}}.`;
    process.emitWarning(message, { type: 'DeprecationWarning', code: 'FURROW_RENAMED_GENERATOR' });
  }
  return generators.get(newName ?? name);
}
