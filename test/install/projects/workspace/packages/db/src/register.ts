import type { NodePgDatabase } from 'drizzle-orm/node-postgres';
import type { relations } from './relations';

declare module 'furrow' {
  interface Register {
    db: NodePgDatabase<typeof relations>;
  }
}
