import { relations } from 'drizzle-orm';
import { integer, numeric, pgTable, serial, text, timestamp } from 'drizzle-orm/pg-core';
import { users } from '@/db/schema/users';

export const posts = pgTable('posts', {
  id: serial().primaryKey(),
  authorId: integer()
    .notNull()
    .references(() => users.id),
  title: text().notNull(),
  price: numeric({ precision: 6, scale: 2 }).notNull(),
  publishedAt: timestamp({ withTimezone: true }),
});

export const tags = pgTable('tags', { id: serial().primaryKey(), slug: text().notNull().unique() });

export const digests = pgTable('digests', { id: serial().primaryKey(), line: text().notNull() });

export const postRelations = relations(posts, ({ one }) => ({
  author: one(users, { fields: [posts.authorId], references: [users.id] }),
}));
