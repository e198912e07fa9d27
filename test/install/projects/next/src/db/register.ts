import type { NodePgDatabase } from 'drizzle-orm/node-postgres';
import type * as schema from '@/db';

declare module 'furrow' {
  interface Register {
    db: NodePgDatabase<typeof schema>;
  }
}
