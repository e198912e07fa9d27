import { join } from 'node:path';
import { betterAuth } from 'better-auth';
import { drizzleAdapter } from 'better-auth/adapters/drizzle';
import { onTestFinished, vi } from 'vitest';
import { temporaryFolder } from './databases.js';
import { writeFiles } from './projects.js';

/** Makes the working folder a project that has only these packages, by their source. */
export function inProjectWith(packages) {
  const root = temporaryFolder();
  const files = Object.entries(packages).map(([name, source]) => [join('node_modules', name, 'index.js'), source]);
  const dependencies = Object.fromEntries(Object.keys(packages).map((name) => [name, '*']));
  writeFiles(root, { 'package.json': JSON.stringify({ dependencies }), ...Object.fromEntries(files) });
  const cwd = vi.spyOn(process, 'cwd').mockReturnValue(root);
  onTestFinished(() => cwd.mockRestore());
  return root;
}

export function betterAuthTables({ table, text, boolean, timestamp, createdAt }) {
  const id = () => text().primaryKey();
  const to = (target) =>
    text()
      .notNull()
      .references(() => target.id);
  const times = () => ({ createdAt: createdAt(), updatedAt: createdAt() });
  const user = table('user', {
    id: id(),
    name: text().notNull(),
    email: text().notNull().unique(),
    emailVerified: boolean().notNull(),
    image: text(),
    username: text().unique(),
    displayUsername: text(),
    role: text(),
    banned: boolean(),
    banReason: text(),
    banExpires: timestamp(),
    ...times(),
  });
  const session = table('session', {
    id: id(),
    userId: to(user),
    token: text().notNull().unique(),
    expiresAt: timestamp().notNull(),
    ipAddress: text(),
    userAgent: text(),
    activeOrganizationId: text(),
    impersonatedBy: text(),
    ...times(),
  });
  const account = table('account', {
    id: id(),
    userId: to(user),
    accountId: text().notNull(),
    providerId: text().notNull(),
    accessToken: text(),
    refreshToken: text(),
    idToken: text(),
    accessTokenExpiresAt: timestamp(),
    refreshTokenExpiresAt: timestamp(),
    scope: text(),
    password: text(),
    ...times(),
  });
  const verification = table('verification', {
    id: id(),
    identifier: text().notNull(),
    value: text().notNull(),
    expiresAt: timestamp().notNull(),
    ...times(),
  });
  const organization = table('organization', {
    id: id(),
    name: text().notNull(),
    slug: text().notNull().unique(),
    logo: text(),
    metadata: text(),
    createdAt: createdAt(),
  });
  const role = () => text().notNull().default('member');
  const member = table('member', {
    id: id(),
    organizationId: to(organization),
    userId: to(user),
    role: role(),
    createdAt: createdAt(),
  });
  const invitation = table('invitation', {
    id: id(),
    organizationId: to(organization),
    inviterId: to(user),
    email: text().notNull(),
    role: role(),
    status: text().notNull().default('pending'),
    expiresAt: timestamp().notNull(),
    createdAt: createdAt(),
  });
  return { user, session, account, verification, organization, member, invitation };
}

export const betterAuthOn = (db, dialect, schema, options) =>
  betterAuth({
    baseURL: 'http://localhost',
    secret: 'a-secret-that-only-this-test-uses-0123456789',
    database: drizzleAdapter(db, { provider: dialect === 'postgres' ? 'pg' : 'sqlite', schema }),
    telemetry: { enabled: false },
    logger: { disabled: true },
    ...options,
  }).api;

/** The headers of a browser that has got this answer to signing in. */
export function sessionOf({ headers }) {
  const cookies = headers.getSetCookie().map((one) => one.split(';')[0]);
  return new Headers({ cookie: cookies.join('; ') });
}
