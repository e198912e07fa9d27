import { relations } from 'drizzle-orm';
import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';

export const users = sqliteTable('users', {
  id: integer().primaryKey({ autoIncrement: true }),
  email: text().notNull().unique(),
  fullName: text('full_name').notNull(),
  role: text({ enum: ['member', 'admin'] }).notNull(),
});

export const posts = sqliteTable('posts', {
  id: integer().primaryKey({ autoIncrement: true }),
  authorId: integer('author_id')
    .notNull()
    .references(() => users.id),
  title: text().notNull(),
  isPinned: integer('is_pinned', { mode: 'boolean' }).notNull(),
  publishedAt: integer('published_at', { mode: 'timestamp' }),
});

export const tags = sqliteTable('tags', { id: integer().primaryKey(), slug: text().notNull().unique() });

export const digests = sqliteTable('digests', { id: integer().primaryKey(), line: text().notNull() });

export const postRelations = relations(posts, ({ one }) => ({
  author: one(users, { fields: [posts.authorId], references: [users.id] }),
}));
