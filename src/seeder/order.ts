import type { Tenancy } from '../meaning/tenants/tenancy.js';
import { Precedence } from '../schema/graph.js';
import type { TableRegistry } from '../schema/registry.js';
import { invalid, show } from '../support/arguments.js';
import { FurrowError } from '../support/errors.js';
import { didYouMean } from '../support/suggestion.js';
import { Footprint, STRENGTHS } from './footprint.js';
import { type Definition, definitionOf } from './seeder.js';

export interface OrderedSeeder {
  readonly name: string;
  readonly definition: Definition;
  /** The seeders that it waits for. */
  readonly needs: readonly string[];
}

export function readSeeders(seeders: unknown): Map<string, Definition> {
  if (typeof seeders !== 'object' || seeders === null || definitionOf(seeders) || seeders instanceof Promise) {
    throw invalid(
      `Expected seeders by name, such as { users, posts }, but got ${definitionOf(seeders) ? 'one seeder' : show(seeders)}.`,
    );
  }
  const entries = Object.entries(seeders).sort(([a], [b]) => (a < b ? -1 : 1));
  return new Map(
    entries.map(([name, seeder]) => {
      const definition = definitionOf(seeder);
      if (!definition) throw invalid(`The seeder "${name}" must come from defineSeeder, but is ${show(seeder)}.`);
      if (definition.when === 'once' && Array.isArray(seeders))
        throw invalid(`A seeder with when: 'once' is recorded by its name. Pass { users, posts }, and not an array.`);
      return [name, definition];
    }),
  );
}

function unknownSeeder(name: string, known: readonly string[], place = ''): FurrowError {
  const hint = didYouMean(name, known) || ` The seeders are: ${known.join(', ') || 'none'}.`;
  return new FurrowError('UNKNOWN_SEEDER', `There is no seeder "${name}"${place}.${hint}`);
}

function nameOfEarlier(earlier: unknown, name: string, definitions: ReadonlyMap<string, Definition>): string {
  if (typeof earlier === 'string') {
    if (definitions.has(earlier)) return earlier;
    throw unknownSeeder(earlier, [...definitions.keys()], `, which "${name}" lists in after`);
  }
  const [found] = [...definitions].find(([, definition]) => definition === definitionOf(earlier)) ?? [];
  if (found !== undefined) return found;
  if (earlier !== undefined)
    throw new FurrowError(
      'UNKNOWN_SEEDER',
      `The seeder "${name}" lists one in after that is not part of this run. Pass that one too.`,
    );
  throw new FurrowError(
    'SEEDER_CYCLE',
    `The seeder "${name}" lists undefined in after. Most likely its file and another import each other, in a cycle.`,
  );
}

/** By `after` and the foreign keys of the tables that each fills, then by name. */
export function orderSeeders(
  seeders: unknown,
  registry: TableRegistry,
  only?: readonly string[],
  tenancy: () => Tenancy | undefined = () => undefined,
): OrderedSeeder[] {
  const definitions = readSeeders(seeders);
  const names = [...definitions.keys()];
  for (const name of only ?? []) if (!definitions.has(name)) throw unknownSeeder(name, names);

  const precedence = new Precedence<string>();
  for (const [name, { after }] of definitions) {
    for (const earlier of after.map((item) => nameOfEarlier(item, name, definitions))) {
      if (precedence.add(name, earlier)) continue;
      const cycle = [name, ...precedence.path(earlier, name)!].join(' → ');
      throw new FurrowError('SEEDER_CYCLE', `Seeders wait for each other in a cycle: ${cycle}. Remove one from after.`);
    }
  }

  const footprints = [...definitions].map(([name, definition]) => ({
    name,
    footprint: new Footprint(definition, registry, names.length > 1, tenancy),
  }));
  for (const strength of Object.values(STRENGTHS)) {
    for (const { name, footprint } of footprints) {
      for (const other of footprints) {
        const isNeeded = [...other.footprint.fills].some((id) => footprint.needs.get(id) === strength);
        if (isNeeded) precedence.add(name, other.name);
      }
    }
  }

  const wanted = new Set(only ?? names);
  for (const name of wanted) for (const earlier of precedence.before(name)) wanted.add(earlier);
  return precedence
    .sort(names)
    .filter((name) => wanted.has(name))
    .map((name) => ({ name, definition: definitions.get(name)!, needs: [...precedence.before(name)] }));
}
