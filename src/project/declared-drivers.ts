import { join } from 'node:path';
import { isBuiltIntoBun, type KnownDriver, packageOf } from '../database/connection/drivers.js';
import { distinct } from '../support/collections.js';
import { upFrom } from '../support/folders.js';
import { readJson } from './config-files.js';

function dependenciesIn(folder: string): object {
  try {
    const manifest = readJson(join(folder, 'package.json')) as Record<string, object | undefined>;
    return { ...manifest.dependencies, ...manifest.devDependencies, ...manifest.optionalDependencies };
  } catch {
    return {};
  }
}

/**
 * Sorts drivers: the nearest package's first, then the workspace's, then Bun's own. Any other installed driver belongs
 * to another package.
 */
export function declaredFirst(drivers: readonly KnownDriver[], folder: string): KnownDriver[] {
  const declared = upFrom(folder)
    .map(dependenciesIn)
    .flatMap((dependencies) =>
      drivers.filter((driver) => !isBuiltIntoBun(driver) && packageOf(driver) in dependencies),
    );
  return distinct([...declared, ...(process.versions.bun ? drivers.filter(isBuiltIntoBun) : []), ...drivers]);
}
