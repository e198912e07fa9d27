import { defineConfig } from 'drizzle-kit';

const { DB_HOST, DB_PORT, DB_USER, DB_PASSWORD, DB_NAME } = process.env;

export default defineConfig({
  dialect: 'postgresql',
  schema: './src/schema.ts',
  out: './migrations',
  dbCredentials: {
    host: DB_HOST!,
    port: Number(DB_PORT),
    user: DB_USER,
    password: DB_PASSWORD || undefined,
    database: DB_NAME!,
    ssl: false,
  },
});
