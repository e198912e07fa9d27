import { integer, jsonb, pgTable, serial, text, timestamp, uuid } from 'drizzle-orm/pg-core';

export const users = pgTable('users', {
  id: uuid().primaryKey().defaultRandom(),
  email: text().notNull().unique(),
  fullName: text('full_name').notNull(),
  settings: jsonb().$type<{ theme?: string }>().notNull(),
});

export const posts = pgTable('posts', {
  id: integer().primaryKey().generatedAlwaysAsIdentity(),
  authorId: uuid('author_id')
    .notNull()
    .references(() => users.id),
  title: text().notNull(),
  keywords: text().array().notNull(),
  publishedAt: timestamp('published_at'),
});

export const tags = pgTable('tags', { id: serial().primaryKey(), slug: text().notNull().unique() });

export const digests = pgTable('digests', { id: serial().primaryKey(), line: text().notNull() });
