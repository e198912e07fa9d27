export type { TestDatabaseOptions } from './options.js';
export { withRollback } from './rollback.js';
export { createTestDatabase, type Isolation, type TestDatabase } from './test-database.js';
