import type { BetterSQLite3Database } from 'drizzle-orm/better-sqlite3';
import type * as schema from './schema.js';

declare module 'furrow' {
  interface Register {
    db: BetterSQLite3Database<typeof schema>;
  }
}
