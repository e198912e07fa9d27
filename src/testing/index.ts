export { type AppDatabaseOptions, createAppDatabase } from './app-database.js';
export type { TestDatabaseOptions } from './options.js';
export { withRollback } from './rollback.js';
export { createTestDatabase, type Isolation, type TestDatabase } from './test-database.js';
export { beginCleanup, type Cleanup, withCleanup } from './cleanup/cleanup.js';
export { createLogin, type CreateLoginOptions, type TestLogin } from './login/create-login.js';
