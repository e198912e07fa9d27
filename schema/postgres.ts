import { sql } from 'drizzle-orm';
import {
  type AnyPgColumn,
  char,
  check,
  index,
  integer,
  jsonb,
  numeric,
  pgEnum,
  pgTable,
  primaryKey,
  text,
  timestamp,
} from 'drizzle-orm/pg-core';
import type { ProductDetails, RichText } from './documents.js';

const id = () => integer('id').primaryKey().generatedAlwaysAsIdentity();
const moment = (name: string) => timestamp(name, { withTimezone: true });
const createdAt = () => moment('created_at').notNull().defaultNow();

export const role = pgEnum('role', ['admin', 'editor']);
export const postStatus = pgEnum('post_status', ['draft', 'published']);

export const users = pgTable('users', {
  id: id(),
  name: text('name').notNull(),
  email: text('email').notNull().unique(),
  handle: text('handle').notNull().unique(),
  role: role('role').notNull().default('editor'),
  bio: text('bio'),
  passwordHash: text('password_hash'),
  createdAt: createdAt(),
});

export const countries = pgTable('countries', {
  code: char('code', { length: 2 }).primaryKey(),
  name: text('name').notNull(),
  callingCode: text('calling_code').notNull(),
});

export const contacts = pgTable(
  'contacts',
  {
    id: id(),
    firstName: text('first_name').notNull(),
    lastName: text('last_name').notNull(),
    email: text('email').unique(),
    phone: text('phone'),
    company: text('company'),
    jobTitle: text('job_title'),
    countryCode: char('country_code', { length: 2 })
      .notNull()
      .references(() => countries.code),
    ownerId: integer('owner_id')
      .notNull()
      .references(() => users.id),
    createdAt: createdAt(),
  },
  (t) => [check('contacts_reachable', sql`${t.email} is not null or ${t.phone} is not null`)],
);

export const media = pgTable('media', {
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

export const categories = pgTable('categories', {
  id: id(),
  name: text('name').notNull(),
  slug: text('slug').notNull().unique(),
  parentId: integer('parent_id').references((): AnyPgColumn => categories.id),
});

export const tags = pgTable('tags', {
  id: id(),
  name: text('name').notNull().unique(),
});

export const posts = pgTable(
  'posts',
  {
    id: id(),
    title: text('title').notNull(),
    slug: text('slug').notNull().unique(),
    body: jsonb('body').$type<RichText>().notNull(),
    status: postStatus('status').notNull().default('draft'),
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

export const postTags = pgTable(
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

export const comments = pgTable(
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

export const products = pgTable('products', {
  id: id(),
  name: text('name').notNull(),
  sku: text('sku').notNull().unique(),
  upc: char('upc', { length: 12 }).notNull().unique(),
  price: numeric('price', { precision: 8, scale: 2 }).notNull(),
  details: jsonb('details').$type<ProductDetails>().notNull(),
});
