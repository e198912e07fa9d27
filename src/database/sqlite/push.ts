import type { PushSupport } from '../connector.js';

export const SQLITE_PUSH: PushSupport = {
  kits: [
    {
      module: 'drizzle-kit/api',
      snapshot: (kit, exports, casing) => kit.generateSQLiteDrizzleJson(exports, undefined, casing),
      difference: (kit, from, to) => kit.generateSQLiteMigration(from, to),
    },
    {
      // In 1.0, `api-sqlite` has only the studio.
      module: 'drizzle-kit/payload/sqlite',
      snapshot: (kit, exports) => kit.generateDrizzleJson(exports),
      difference: (kit, from, to) => kit.generateMigration(from, to),
    },
  ],
  standIns: [],
};
