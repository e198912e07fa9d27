import type { Database } from '../../database/database.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import { hasCode } from '../../support/errors.js';

/** Whether an error may come from a rule that a migration has changed, in a table that was not looked at again. */
export async function isOutdated(database: Database, registry: LiveRegistry, error: unknown): Promise<boolean> {
  const mayBe = hasCode(
    error,
    'CONSTRAINT_VIOLATION',
    'INVALID_VALUE',
    'DATABASE_ERROR',
    'NOT_MIGRATED',
    'INVALID_ARGUMENT',
    'CHECK_UNSATISFIED',
    'UNIQUE_EXHAUSTED',
    'REQUIRED_CYCLE',
    'ENDLESS_CHAIN',
    'NO_PARENT',
    'NO_VALUE',
    'PERMISSION_DENIED',
  );
  return mayBe && (await database.undone((inner) => inner.catalog([], true))) !== registry.catalog;
}

/** Whether the role has lost its right to the catalog, so that a second try would go by what is declared. */
export async function hasLostCatalog(database: Database, error: unknown): Promise<boolean> {
  const registry = hasCode(error, 'PERMISSION_DENIED') ? database.lastLiveRegistry : undefined;
  return registry !== undefined && isOutdated(database, registry, error);
}
