import type { Config } from 'drizzle-kit';
import { isPostgres, url } from './schema/database.js';

export default (isPostgres
  ? { dialect: 'postgresql', schema: './schema/postgres.ts', out: './migrations/postgres', dbCredentials: { url } }
  : {
      dialect: 'sqlite',
      schema: './schema/sqlite.ts',
      out: './migrations/sqlite',
      dbCredentials: { url },
    }) satisfies Config;
