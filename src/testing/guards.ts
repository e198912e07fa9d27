import type { Database } from '../database/database.js';
import { environmentOf } from '../seeder/run-options.js';
import { FurrowError } from '../support/errors.js';

/** For the helpers that commit to a database which others use. */
export async function assertIsForTests(database: Database, caller: string): Promise<void> {
  if (environmentOf({}) === 'production')
    throw new FurrowError(
      'PRODUCTION',
      `${caller} is for tests, and the environment is "production". If the tests run with NODE_ENV=production, set FURROW_ENV=test.`,
    );
  if (await database.statement((inner) => inner.isProtected()))
    throw new FurrowError('PROTECTED', `This database is protected, so ${caller} does not write to it.`);
}
