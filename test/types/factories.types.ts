// Compiled by factories.test.ts, and never run.
import { eq, sql } from 'drizzle-orm';
import type { BetterSQLite3Database } from 'drizzle-orm/better-sqlite3';
import type { NodePgDatabase } from 'drizzle-orm/node-postgres';
import { type AnyPgColumn, integer, jsonb, pgEnum, pgTable, text, timestamp } from 'drizzle-orm/pg-core';
import {
  type AnyFactory,
  defineFactory,
  defineSeeder,
  existing,
  type Factory,
  fill,
  related,
  runSeeders,
} from 'furrow';
import { withRollback } from 'furrow/testing';
import { after, maybe, oneOf, shape } from 'furrow/values';
import { createDbTest } from 'furrow/vitest';
import { expectTypeOf } from 'vitest';

declare const db: NodePgDatabase;
declare const sqlite: BetterSQLite3Database;

const role = pgEnum('role', ['admin', 'member']);
const users = pgTable('users', {
  id: integer().primaryKey().generatedAlwaysAsIdentity(),
  name: text().notNull(),
  role: role().notNull().default('member'),
  bio: text(),
  shout: text().generatedAlwaysAs(sql`upper(name)`),
  settings: jsonb().$type<{ theme: 'dark' | 'light' }>(),
  pinnedPostId: integer().references((): AnyPgColumn => posts.id),
  favourite: integer().references((): AnyPgColumn => posts.id),
  createdAt: timestamp().notNull().defaultNow(),
  seenAt: timestamp(),
});
const posts = pgTable('posts', {
  id: integer().primaryKey(),
  title: text().notNull(),
  authorId: integer()
    .notNull()
    .references(() => users.id),
});
type User = typeof users.$inferSelect;

// Two factories that name each other.
const userFactory = defineFactory(users, {
  name: ({ faker, row, seq }) => `${faker.person.fullName()} ${row.role} ${seq}`,
  pinnedPostId: () => postFactory,
  favourite: (): AnyFactory => postFactory,
}).traits({
  admin: (f) => f.set({ role: 'admin' }),
  named: (f, name: string) => f.set({ name }),
  withPosts: (f, count = 3) => f.has((user) => defineFactory(posts, { title: user.name }), count),
});
const postFactory = defineFactory(posts, { authorId: () => userFactory }).traits({
  titled: (f) => f.set({ title: 'x' }),
});

// Traits survive every call, and later ones may use earlier ones.
const chained = userFactory
  .admin()
  .set({ bio: null })
  .rich()
  .recycle(posts)
  .named('Ada')
  .withPosts(2)
  .traits({ boss: (f) => f.admin() });
expectTypeOf(chained.boss().admin().create(db)).toEqualTypeOf<Promise<User>>();
expectTypeOf(userFactory.createMany(sqlite, [{ name: 'a' }, () => ({ bio: 'b' })])).toEqualTypeOf<Promise<User[]>>();
expectTypeOf(userFactory.build()).toEqualTypeOf<typeof users.$inferInsert>();
expectTypeOf(userFactory.stub()).toEqualTypeOf<User>();
expectTypeOf(related(await postFactory.titled().create(db), users)).toEqualTypeOf<User[]>();
expectTypeOf(userFactory).toExtend<Factory<typeof users>>();

userFactory.set({
  id: 7,
  role: () => 'admin',
  createdAt: sql`now()`,
  bio: undefined,
  pinnedPostId: existing({ where: eq(posts.id, 1), from: posts.id }),
});
userFactory.set({
  role: oneOf(['admin', 'member']),
  settings: shape({ theme: oneOf(['dark']) }),
  seenAt: after('createdAt', { days: 1 }),
  pinnedPostId: maybe(postFactory, 0.5),
});
userFactory.set({ seenAt: after(({ row }) => row.createdAt, { days: 1 }, { past: true }) });
userFactory.set(({ index }) => ({ role: index ? 'admin' : 'member', name: ({ row }) => row.role }));
postFactory.set({ authorId: ({ row }) => row.id });
userFactory
  .afterBuild((row) => (row.name = 'x'))
  .afterCreate((row, context) => postFactory.create(context.db, { authorId: row.id }));
await db.transaction((tx) =>
  runSeeders(tx, { a: defineSeeder({ table: users, rows: [{ name: 'a', role: 'admin' }], key: ['name'] }) }),
);
await withRollback(db, (tx) => expectTypeOf(tx).toEqualTypeOf<NodePgDatabase>());
createDbTest({ connect: () => db })(
  'is typed',
  (context) => void expectTypeOf(context.db).toEqualTypeOf<NodePgDatabase>(),
);

// @ts-expect-error an unknown column
defineFactory(users, { nmae: 'x' });
// @ts-expect-error an unknown column in the final layer
await userFactory.create(db, { nmae: 'x' });
// @ts-expect-error an unknown column from a layer function
userFactory.set(() => ({ nmae: 'x' }));
// @ts-expect-error an unknown column of row
userFactory.set({ bio: ({ row }) => row.nmae });
// @ts-expect-error the wrong type
userFactory.set({ name: 1 });
// @ts-expect-error the wrong type from a function
userFactory.set({ name: () => 1 });
// @ts-expect-error the wrong type from a function on a key
postFactory.set({ authorId: ({ faker }) => faker.word.noun() });
// @ts-expect-error null in a required column
userFactory.set({ name: null });
// @ts-expect-error maybe() in a required column
userFactory.set({ name: maybe('x', 0.5) });
// @ts-expect-error not a member of the enum
userFactory.set({ role: 'owner' });
// @ts-expect-error the wrong JSON
userFactory.set({ settings: { theme: 'blue' } });
// @ts-expect-error a generated column
userFactory.set({ shout: 'X' });
// @ts-expect-error an async column function
userFactory.set({ name: async () => 'x' });
// @ts-expect-error a layer function has no row
userFactory.set(({ row }) => ({ name: row.bio }));
// @ts-expect-error an unknown trait
userFactory.owner();
// @ts-expect-error a missing trait argument
userFactory.named();
// @ts-expect-error a wrong trait argument
userFactory.withPosts('many');
// @ts-expect-error a trait's name is taken
userFactory.traits({ create: (f) => f });
// @ts-expect-error a trait's name is taken by another trait
userFactory.traits({ admin: (f) => f });
// @ts-expect-error a trait must return a factory
userFactory.traits({ broken: () => ({}) });
// @ts-expect-error afterBuild has no database
userFactory.afterBuild((_row, context) => context.db);
// @ts-expect-error no database
await userFactory.create({ name: 'x' });
// @ts-expect-error not a table
defineFactory({});
// @ts-expect-error a factory seeder needs a count
defineSeeder({ factory: userFactory });
// @ts-expect-error an unknown key
defineSeeder({ table: users, rows: [], key: ['nmae'] });
// @ts-expect-error an unknown column in rows
defineSeeder({ table: users, rows: [{ nmae: 'x' }] });
// @ts-expect-error an unknown option
await fill(db, { users }, { cuont: 1 });
