// One vocabulary for both dialects, so that a behaviour test is written once.
import { sql } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import * as sqlite from 'drizzle-orm/sqlite-core';

const shared = ({
  text,
  integer,
  real,
  numeric,
  check,
  unique,
  uniqueIndex,
  index,
  primaryKey,
  foreignKey,
  customType,
}) => ({
  text,
  integer,
  real,
  numeric,
  check,
  unique,
  uniqueIndex,
  index,
  primaryKey,
  foreignKey,
  customType,
});

export const KITS = {
  postgres: {
    ...shared(pg),
    table: pg.pgTable,
    id: () => pg.serial().primaryKey(),
    varchar: (length) => pg.varchar({ length }),
    boolean: () => pg.boolean(),
    timestamp: () => pg.timestamp({ withTimezone: true }),
    createdAt: () => pg.timestamp({ withTimezone: true }).notNull().defaultNow(),
    json: () => pg.jsonb(),
    oneOf: (name, values) => pg.pgEnum(name, values)(),
  },
  sqlite: {
    ...shared(sqlite),
    table: sqlite.sqliteTable,
    id: () => sqlite.integer().primaryKey({ autoIncrement: true }),
    varchar: (length) => sqlite.text({ length }),
    boolean: () => sqlite.integer({ mode: 'boolean' }),
    timestamp: () => sqlite.integer({ mode: 'timestamp' }),
    createdAt: () =>
      sqlite
        .integer({ mode: 'timestamp' })
        .notNull()
        .default(sql`(unixepoch())`),
    json: () => sqlite.text({ mode: 'json' }),
    oneOf: (_name, values) => sqlite.text({ enum: values }),
  },
};

/** A required or an optional key to a table's `id`. */
export const ref = (kit, target, options?) =>
  kit
    .integer()
    .notNull()
    .references(() => target().id, options);
export const optionalRef = (kit, target) => kit.integer().references(() => target().id);

export function blog(kit) {
  const { table, id, text, oneOf, createdAt, timestamp, json, integer, primaryKey } = kit;
  const users = table('users', {
    id: id(),
    name: text().notNull(),
    email: text().notNull().unique(),
    role: oneOf('role', ['member', 'admin']).notNull().default('member'),
    bio: text(),
    settings: json(),
    createdAt: createdAt(),
  });
  const posts = table('posts', {
    id: id(),
    title: text().notNull(),
    views: integer().notNull().default(0),
    authorId: ref(kit, () => users),
    publishedAt: timestamp(),
  });
  const comments = table('comments', {
    id: id(),
    body: text().notNull(),
    postId: ref(kit, () => posts),
    authorId: ref(kit, () => users),
  });
  const tags = table('tags', { id: id(), name: text().notNull().unique() });
  const postTags = table('post_tags', { postId: ref(kit, () => posts), tagId: ref(kit, () => tags) }, (t) => [
    primaryKey({ columns: [t.postId, t.tagId] }),
  ]);
  return { users, posts, comments, tags, postTags };
}

/** An application with tenants. No constraint keeps a row's parents in one of them. */
export function tracker(kit) {
  const { table, id, text, integer, timestamp, unique, primaryKey } = kit;
  const createdAt = () => timestamp().notNull();
  const users = table('users', { id: id(), email: text().notNull().unique(), createdAt: createdAt() });
  const orgs = table('organizations', { id: id(), slug: text().notNull().unique(), createdAt: createdAt() });
  const [orgId, userId] = [() => ref(kit, () => orgs), () => ref(kit, () => users)];
  const members = table('members', { id: id(), orgId: orgId(), userId: userId(), role: text().notNull() });
  const projects = table('projects', { id: id(), orgId: orgId(), code: text().notNull(), createdAt: createdAt() });
  const labels = table('labels', { id: id(), orgId: orgId(), name: text().notNull() });
  const tasks = table(
    'tasks',
    {
      id: id(),
      orgId: orgId(),
      projectId: ref(kit, () => projects),
      parentId: optionalRef(kit, () => tasks),
      assigneeId: userId(),
      number: integer().notNull(),
      title: text().notNull(),
      createdAt: createdAt(),
    },
    (t) => [unique().on(t.projectId, t.number)],
  );
  const taskLabels = table('task_labels', { taskId: ref(kit, () => tasks), labelId: ref(kit, () => labels) }, (t) => [
    primaryKey({ columns: [t.taskId, t.labelId] }),
  ]);
  return { users, orgs, members, projects, labels, tasks, taskLabels };
}

/** The SQL of `kit.id()`. */
export const ID = { postgres: 'serial primary key', sqlite: 'integer primary key autoincrement' };
