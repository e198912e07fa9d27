// Writes a project whose schema is that of a business application: 50 tables, all but three with 16 to 18 columns.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Dialect } from './harness.js';

const NOUNS = `project customer vendor product warehouse campaign contract invoice ticket document asset budget
  shipment expense report survey course event lead quote order payment refund task milestone risk incident
  device location policy audit template form workflow release vehicle trip booking article video goal review
  meeting request proposal license claim`.split(/\s+/);
/** So many tables belong straight to the organization. Each of the others also has a parent. */
const TOP_LEVEL = 6;

const PARTS = {
  Postgres: {
    dialect: 'postgresql',
    head: `import { boolean, index, integer, jsonb, numeric, pgEnum, pgTable as table, text, timestamp, unique, uuid } from 'drizzle-orm/pg-core';
export const status = pgEnum('status', ['draft', 'active', 'completed', 'archived']);
const id = () => uuid('id').primaryKey().defaultRandom();
const key = (name, target) => uuid(name).references(() => target.id);
const time = (name) => timestamp(name, { withTimezone: true });
const stamp = (name) => time(name).notNull().defaultNow();
const [flag, json, state] = [boolean, jsonb, status];
const money = (name) => numeric(name, { precision: 12, scale: 2 });`,
    connect: `import { drizzle } from 'drizzle-orm/node-postgres';
const db = drizzle(process.env.DATABASE_URL, { schema });
await db.execute('select 1');
await db.$client.end();`,
  },
  SQLite: {
    dialect: 'sqlite',
    head: `import { sql } from 'drizzle-orm';
import { index, integer, real, sqliteTable as table, text, unique } from 'drizzle-orm/sqlite-core';
const id = () => text('id').primaryKey();
const key = (name, target) => text(name).references(() => target.id);
const time = (name) => integer(name, { mode: 'timestamp' });
const stamp = (name) => time(name).notNull().default(sql\`(unixepoch())\`);
const flag = (name) => integer(name, { mode: 'boolean' });
const json = (name) => text(name, { mode: 'json' });
const state = (name) => text(name, { enum: ['draft', 'active', 'completed', 'archived'] });
const money = real;`,
    connect: `import { drizzle } from 'drizzle-orm/better-sqlite3';
drizzle(process.env.DATABASE_URL, { schema }).run('select 1');`,
  },
};

const STAMPS = `createdAt: stamp('created_at'), updatedAt: stamp('updated_at')`;
const IN_ORGANIZATION = `id: id(), organizationId: key('organization_id', organizations).notNull()`;
const TENANTS = `
export const organizations = table('organizations', {
  id: id(), name: text('name').notNull(), slug: text('slug').notNull().unique(), logoUrl: text('logo_url'), ${STAMPS} });
export const users = table('users', {
  id: id(), name: text('name').notNull(), email: text('email').notNull().unique(), phone: text('phone'), ${STAMPS} });
export const members = table('members', {
  ${IN_ORGANIZATION}, userId: key('user_id', users).notNull(), role: text('role').notNull(), ${STAMPS},
}, (t) => [unique().on(t.organizationId, t.userId)]);`;

const EXTRAS = [
  `email: text('email'), city: text('city')`,
  `url: text('url'), color: text('color')`,
  `notes: text('notes'), currency: text('currency').notNull()`,
  `externalId: text('external_id'), rating: integer('rating')`,
];

function tableText(noun: string, position: number): string {
  const parent = NOUNS[(position - TOP_LEVEL) >> 1];
  return `export const ${noun}s = table('${noun}s', {
  ${IN_ORGANIZATION},
  ${parent ? `${parent}Id: key('${parent}_id', ${parent}s).notNull(),` : ''}
  createdBy: key('created_by', users).notNull(),
  ${position % 3 === 0 ? `assigneeId: key('assignee_id', users),` : ''}
  name: text('name').notNull(), code: text('code').notNull(), description: text('description'),
  status: state('status').notNull().default('draft'), amount: money('amount').notNull(), quantity: integer('quantity').notNull(),
  isPublic: flag('is_public').notNull().default(false), metadata: json('metadata'), ${EXTRAS[position % EXTRAS.length]},
  dueAt: time('due_at'), completedAt: time('completed_at'), ${STAMPS},
}, (t) => [index('${noun}s_organization').on(t.organizationId)]);`;
}

export const wideProject = (dialect: Dialect): string => resolve('.bench', `wide-${dialect.toLowerCase()}`);

/** Returns its folder. */
export function writeWideProject(dialect: Dialect): string {
  const folder = wideProject(dialect);
  const parts = PARTS[dialect];
  const schema = [parts.head, TENANTS, ...NOUNS.map(tableText)].join('\n');
  const files = {
    'schema.ts': schema,
    'schema.mjs': schema,
    'connect.ts': `import * as schema from './schema.ts';\n${parts.connect}`,
    'drizzle.config.ts': `export default {
      dialect: '${parts.dialect}', schema: './schema.ts', out: './migrations', dbCredentials: { url: process.env.DATABASE_URL } };`,
  };
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  execFileSync(process.execPath, [resolve('node_modules/drizzle-kit/bin.cjs'), 'generate', '--name', 'tables'], {
    cwd: folder,
  });
  return folder;
}
