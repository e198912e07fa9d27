import { readSchema } from '../../schema/registry.js';
import { collectionTable } from '../../seeder/script/collection-names.js';
import { scriptSeeder } from '../../seeder/script/script.js';
import type { Seeder } from '../../seeder/seeder.js';
import { errorIn } from '../../support/errors.js';
import { readSeedEntries } from './document.js';

/** A seeder for each `x-seed` of a file, by its schema's name. `schemaModule` is called only if there is one. */
export async function documentSeeders(file: string, schemaModule: () => Promise<object>): Promise<Map<string, Seeder>> {
  const entries = await readSeedEntries(file);
  const seeders = new Map<string, Seeder>();
  if (entries.length === 0) return seeders;
  const schema = readSchema(await schemaModule());
  for (const { place, ...source } of entries) {
    try {
      seeders.set(source.schema, scriptSeeder(source, collectionTable(schema, source.schema), schema));
    } catch (error) {
      throw errorIn(`${place}, the x-seed of "${source.schema}"`, error, 'INVALID_CONFIG');
    }
  }
  return seeders;
}
