import { npmVersion } from 'drizzle-orm/version';
import { FurrowError } from '../support/errors.js';

const OLDEST_MINOR = 36;

/** Whether `db.query` comes from `drizzle()`'s `relations`, and not from its `schema`. */
export const QUERIES_BY_RELATIONS = !npmVersion.startsWith('0.');

/** Not every package manager enforces the peer range, and an older Drizzle would fail in some obscure way. */
export function assertSupportedDrizzle(version: string = npmVersion): void {
  const [major, minor] = version.split('.').map(Number);
  if (major! > 0 || minor! >= OLDEST_MINOR) return;
  throw new FurrowError(
    'MISSING_DEPENDENCY',
    `furrow needs drizzle-orm 0.${OLDEST_MINOR} or later, and this project has ${version}. Upgrade drizzle-orm.`,
  );
}
