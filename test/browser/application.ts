// A small application with Better Auth: organizations, and a page of their notes.
import { emptyDatabase, temporaryFolder } from '../support/databases.js';
import { install } from '../support/installed-project.js';
import { writeFiles } from '../support/projects.js';

const COLUMNS = {
  postgres: `import { boolean, pgTable as table, serial, text, timestamp } from 'drizzle-orm/pg-core';
    const [flag, time, numbered] = [boolean, timestamp, () => serial().primaryKey()];`,
  sqlite: `import { integer, sqliteTable as table, text } from 'drizzle-orm/sqlite-core';
    const [flag, time] = ['boolean', 'timestamp'].map((mode) => () => integer({ mode }));
    const numbered = () => integer().primaryKey();`,
};

const TABLES = `
  const required = () => text().notNull();
  const to = (target) => required().references(() => target.id);
  const common = () => ({ id: text().primaryKey(), createdAt: time().notNull() });
  const updated = () => ({ ...common(), updatedAt: time().notNull() });
  export const user = table('user', {
    ...updated(), name: required(), email: required().unique(), emailVerified: flag().notNull(), image: text(),
  });
  export const session = table('session', {
    ...updated(), userId: to(user), token: required().unique(), expiresAt: time().notNull(),
    ipAddress: text(), userAgent: text(), activeOrganizationId: text(),
  });
  export const account = table('account', {
    ...updated(), userId: to(user), accountId: required(), providerId: required(), password: text(), scope: text(),
    accessToken: text(), refreshToken: text(), idToken: text(), accessTokenExpiresAt: time(), refreshTokenExpiresAt: time(),
  });
  export const verification = table('verification', {
    ...updated(), identifier: required(), value: required(), expiresAt: time().notNull(),
  });
  export const organization = table('organization', {
    ...common(), name: required(), slug: required().unique(), logo: text(), metadata: text(),
  });
  export const member = table('member', {
    ...common(), organizationId: to(organization), userId: to(user), role: required().default('member'),
  });
  export const invitation = table('invitation', {
    ...common(), organizationId: to(organization), inviterId: to(user), email: required(), role: text(),
    status: required().default('pending'), expiresAt: time().notNull(),
  });
  export const notes = table('notes', { id: numbered(), organizationId: to(organization), title: required() });`;

const dbSource = (dialect) => `
  import { drizzle } from 'drizzle-orm/${dialect === 'postgres' ? 'node-postgres' : 'better-sqlite3'}';
  export const db = drizzle(process.env.DATABASE_URL);`;

const serverSource = (dialect) => `
  import { createServer } from 'node:http';
  import { text } from 'node:stream/consumers';
  import { betterAuth } from 'better-auth';
  import { drizzleAdapter } from 'better-auth/adapters/drizzle';
  import { fromNodeHeaders, toNodeHandler } from 'better-auth/node';
  import { organization } from 'better-auth/plugins';
  import { eq } from 'drizzle-orm';
  import { db } from './db.js';
  import * as schema from './schema.js';

  const { PORT } = process.env;
  const auth = betterAuth({
    baseURL: 'http://localhost:' + PORT,
    secret: 'a-secret-that-only-this-test-uses-0123456789',
    database: drizzleAdapter(db, { provider: '${dialect === 'postgres' ? 'pg' : 'sqlite'}', schema }),
    emailAndPassword: { enabled: true },
    plugins: [organization()],
    telemetry: { enabled: false },
  });

  async function page(request) {
    const headers = fromNodeHeaders(request.headers);
    if (!(await auth.api.getSession({ headers }))) return '<h1>Signed out</h1>';
    const [own] = await auth.api.listOrganizations({ headers });
    const title = request.method === 'POST' && new URLSearchParams(await text(request)).get('title');
    if (title) await db.insert(schema.notes).values({ organizationId: own.id, title });
    const notes = await db.select().from(schema.notes).where(eq(schema.notes.organizationId, own.id));
    const items = notes.map((note) => '<li>' + note.title + '</li>').join('');
    return '<h1>' + own.name + '</h1><ul>' + items + '</ul><form method="post"><input name="title"></form>';
  }

  createServer(async (request, response) => {
    if (request.url.startsWith('/api/auth')) return toNodeHandler(auth)(request, response);
    if (request.url !== '/') return response.writeHead(404).end();
    response.setHeader('content-type', 'text/html; charset=utf-8').end(await page(request));
  }).listen(PORT, 'localhost', () => console.log('Listening'));`;

/** Its database is still empty. */
export async function application(dialect, files) {
  const { url } = await emptyDatabase(dialect);
  const cwd = temporaryFolder();
  writeFiles(cwd, {
    'package.json': JSON.stringify({ type: 'module', dependencies: { 'better-auth': '*' } }),
    'drizzle.config.js': `export default {
      dialect: '${dialect.replace('postgres', 'postgresql')}', schema: './schema.js', dbCredentials: { url: process.env.DATABASE_URL },
    };`,
    'schema.js': COLUMNS[dialect] + TABLES,
    'db.js': dbSource(dialect),
    'server.js': serverSource(dialect),
    ...files,
  });
  install(cwd, ['@playwright/test', 'better-auth', 'drizzle-kit', 'pg', 'better-sqlite3']);
  return { cwd, url };
}
