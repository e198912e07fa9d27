import { sql } from 'drizzle-orm';
import {
  type AnySQLiteColumn,
  check,
  index,
  integer,
  numeric,
  primaryKey,
  sqliteTable,
  text,
} from 'drizzle-orm/sqlite-core';
import type { ProductDetails, RichText } from './documents.js';

const id = () => integer('id').primaryKey({ autoIncrement: true });
const moment = (name: string) => integer(name, { mode: 'timestamp' });
const createdAt = () =>
  moment('created_at')
    .notNull()
    .default(sql`(unixepoch())`);

export const users = sqliteTable('users', {
  id: id(),
  name: text('name').notNull(),
  email: text('email').notNull().unique(),
  handle: text('handle').notNull().unique(),
  role: text('role', { enum: ['admin', 'editor'] })
    .notNull()
    .default('editor'),
  bio: text('bio'),
  passwordHash: text('password_hash'),
  createdAt: createdAt(),
});

export const countries = sqliteTable('countries', {
  code: text('code', { length: 2 }).primaryKey(),
  name: text('name').notNull(),
  callingCode: text('calling_code').notNull(),
});

export const contacts = sqliteTable(
  'contacts',
  {
    id: id(),
    firstName: text('first_name').notNull(),
    lastName: text('last_name').notNull(),
    email: text('email').unique(),
    phone: text('phone'),
    company: text('company'),
    jobTitle: text('job_title'),
    countryCode: text('country_code', { length: 2 })
      .notNull()
      .references(() => countries.code),
    ownerId: integer('owner_id')
      .notNull()
      .references(() => users.id),
    createdAt: createdAt(),
  },
  (t) => [check('contacts_reachable', sql`${t.email} is not null or ${t.phone} is not null`)],
);

export const media = sqliteTable('media', {
  id: id(),
  fileName: text('file_name').notNull().unique(),
  mimeType: text('mime_type').notNull(),
  width: integer('width').notNull(),
  height: integer('height').notNull(),
  alt: text('alt'),
  uploaderId: integer('uploader_id')
    .notNull()
    .references(() => users.id),
  createdAt: createdAt(),
});

export const categories = sqliteTable('categories', {
  id: id(),
  name: text('name').notNull(),
  slug: text('slug').notNull().unique(),
  parentId: integer('parent_id').references((): AnySQLiteColumn => categories.id),
});

export const tags = sqliteTable('tags', {
  id: id(),
  name: text('name').notNull().unique(),
});

export const posts = sqliteTable(
  'posts',
  {
    id: id(),
    title: text('title').notNull(),
    slug: text('slug').notNull().unique(),
    body: text('body', { mode: 'json' }).$type<RichText>().notNull(),
    status: text('status', { enum: ['draft', 'published'] })
      .notNull()
      .default('draft'),
    authorId: integer('author_id')
      .notNull()
      .references(() => users.id),
    categoryId: integer('category_id')
      .notNull()
      .references(() => categories.id),
    coverId: integer('cover_id').references(() => media.id),
    createdAt: createdAt(),
    publishedAt: moment('published_at'),
  },
  (t) => [
    index('posts_author').on(t.authorId),
    check('posts_published', sql`(${t.status} = 'published') = (${t.publishedAt} is not null)`),
  ],
);

export const postTags = sqliteTable(
  'post_tags',
  {
    postId: integer('post_id')
      .notNull()
      .references(() => posts.id, { onDelete: 'cascade' }),
    tagId: integer('tag_id')
      .notNull()
      .references(() => tags.id),
  },
  (t) => [primaryKey({ columns: [t.postId, t.tagId] })],
);

export const comments = sqliteTable(
  'comments',
  {
    id: id(),
    body: text('body').notNull(),
    postId: integer('post_id')
      .notNull()
      .references(() => posts.id, { onDelete: 'cascade' }),
    authorId: integer('author_id')
      .notNull()
      .references(() => users.id),
    createdAt: createdAt(),
  },
  (t) => [index('comments_post').on(t.postId)],
);

export const products = sqliteTable('products', {
  id: id(),
  name: text('name').notNull(),
  sku: text('sku').notNull().unique(),
  upc: text('upc', { length: 12 }).notNull().unique(),
  price: numeric('price').notNull(),
  details: text('details', { mode: 'json' }).$type<ProductDetails>().notNull(),
});
