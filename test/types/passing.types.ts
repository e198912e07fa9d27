// Ways to pass a layer or a factory around, which every release must go on compiling. Compiled by factories.test.ts.
import type { NodePgDatabase } from 'drizzle-orm/node-postgres';
import { type AnyPgColumn, integer, pgTable, text } from 'drizzle-orm/pg-core';
import { type AnyFactory, type Context, defineFactory, type Factory, introspect, type Layer } from 'furrow';
import { maybe, oneOf } from 'furrow/values';

declare const db: NodePgDatabase;
declare const flag: boolean;

const users = pgTable('users', {
  id: integer().primaryKey(),
  name: text().notNull(),
  role: text({ enum: ['admin', 'member'] }).notNull(),
  shout: text().generatedAlwaysAs('x' as never),
  pinnedId: integer().references((): AnyPgColumn => posts.id),
});
const posts = pgTable('posts', { id: integer().primaryKey(), title: text().notNull(), authorId: integer() });
type User = typeof users.$inferSelect;
type NewUser = typeof users.$inferInsert;

// Two factories that name each other from layer functions.
const userFactory = defineFactory(users, ({ seq }) => ({ name: `${seq}`, pinnedId: () => postFactory }));
const postFactory = defineFactory(posts, () => ({ authorId: () => userFactory }));

// Literals and nested functions keep their context.
defineFactory(users, () => ({ role: 'admin' }));
defineFactory(users, ({ seq }) => ({ role: seq ? 'admin' : 'member', name: ({ row }) => row.role }));
defineFactory(users, () => ({ role: () => 'admin', name: oneOf(['a', ({ row }) => row.role]) }));
defineFactory(users, { role: () => 'admin', pinnedId: maybe(1) });
defineFactory<typeof users>(users, () => ({ name: 'x' }));
userFactory.set(() => ({ role: 'admin' }));
userFactory.set({ name: oneOf(['a', ({ row }) => row.role]), pinnedId: maybe(({ row }) => row.id) });
userFactory.set(() => ({}));
userFactory.set(({ index }) => {
  if (index) return { role: 'admin' };
  return { name: 'x', ...(flag && { pinnedId: 1 }) };
});
userFactory.set(flag ? {} : () => ({ name: 'x' }));
await userFactory.createMany(db, [{ role: 'admin' }, () => ({ role: 'member' }), ({ seq }) => ({ id: seq })]);
await userFactory.createMany(db, 2, flag ? { name: 'x' } : undefined);

// Layers that were made elsewhere.
declare const layer: Layer<typeof users>;
declare const some: Partial<User>;
declare const parsed: ReturnType<typeof JSON.parse>;
declare const named: Record<string, undefined>;
declare const taken: Parameters<typeof userFactory.create>[1];
declare const rest: [count: number, layer?: Layer<typeof users>];
const numbered = ({ seq }: Context) => ({ name: `${seq}` });
userFactory.set(layer).set(some).set(parsed).set(numbered).build(taken);
userFactory.set(() => some).set(() => parsed);
userFactory.set(() => named).set(() => ({ ...userFactory.build(), name: 'x' }));
await userFactory.createMany(db, ...rest);
export const passed: Parameters<typeof userFactory.create>[1][] = [{ name: 'x' }, () => ({ name: 'x' })];
export const built: NewUser[] = [{ name: 'x' }, { name: 'y' }].map(userFactory.build);
export const many: (to: NodePgDatabase, count: number) => Promise<User[]> = userFactory.createMany;

// Helpers over any table, or any overrides.
export function make<T extends { $inferSelect: object; $inferInsert: object }>(
  table: T,
  given: Layer<T>,
  optional?: Layer<T>,
) {
  const factory: Factory<T> = defineFactory(table, given).set(given);
  void factory.traits({ same: (f) => f.set(given) });
  void factory.createMany(db, [given]);
  void factory.createMany(db, 2, optional);
  return factory.create(db, optional);
}
export const overridden = <O extends Partial<NewUser>>(overrides: O) => [
  userFactory.build(overrides),
  userFactory.build(() => overrides),
  userFactory.build(() => ({ name: 'x', ...overrides })),
];
export const through = <L extends Layer<typeof users>>(given: L) => userFactory.build(given);
export const authored = (factory: Factory<typeof posts>) => factory.set({ authorId: userFactory });
authored(postFactory.traits({ titled: (f) => f.set({ title: 'x' }) }));
await make(users, { name: 'x' });

// Layer functions whose columns are generic, or belong to one of several tables.
export const picked = <C extends 'name' | 'role'>(values: Pick<User, C>, optional: Partial<Pick<User, C>>) => [
  defineFactory(users, ({ seq }) => ({ ...values, id: seq })),
  userFactory.set(() => values).build(() => optional),
  userFactory.set(() => ({ pinnedId: ({ row }) => row.id, ...values })),
  userFactory.createMany(db, [() => values]),
  userFactory.createMany(db, 2, () => values),
  postFactory.has(userFactory, [() => values]),
];
export const texts = <C extends 'name'>(values: Record<C, string>) => userFactory.create(db, () => values);
export const omitted = <O extends NewUser>(values: Omit<O, 'id'>) => userFactory.load(db, 2, () => values);
// @ts-expect-error their values are still checked
export const numbers = <C extends 'name'>(values: Record<C, number>) => userFactory.set(() => ({ ...values, id: 'x' }));
declare const either: Factory<typeof users | typeof posts>;
either.set(() => ({ title: 'x' }));

// A factory may stand in for that of another table with the same rows.
const archivedPosts = pgTable('archived_posts', {
  id: integer().primaryKey(),
  title: text().notNull(),
  authorId: integer(),
});
defineFactory(posts).traits({ archived: () => defineFactory(archivedPosts) });
authored(defineFactory(archivedPosts));

// Children and traits whose table the compiler does not know.
declare const unknown: AnyFactory;
userFactory.has(unknown, 2).has(() => unknown);
userFactory.has(flag ? postFactory : userFactory, { min: 1, max: 2 });
userFactory.has((user) => (user.id ? postFactory : userFactory));
userFactory.traits({ annotated: (f): AnyFactory => f }).annotated();
for (const factory of [userFactory, postFactory]) {
  await factory.create(db);
  await factory.load(db, 2);
  factory.build({ id: 1 });
  factory.has(unknown, 1);
}

// Tables whose columns the compiler does not know.
const { orders } = await introspect(db);
defineFactory(orders, ({ seq }) => ({ number: seq })).set(() => ({ note: 'x' }));

// A function whose type allows more than columns.
declare const form: { name: string; note?: string };
defineFactory(users, () => form).build(() => ({ ...form, id: 1 }));
