import type { DrizzleDatabase } from '../../database/connection/connection.js';
import type { DrizzleTable, SqlExpression } from '../../schema/model.js';
import type { ColumnContext, Context } from '../../values/core/context.js';
import type { Distribution } from '../../values/core/grid.js';
import type { Existing } from './existing.js';
import type { KNOWN } from './known-row.js';
import type { RECIPE } from './recipe.js';

type Selected<T extends DrizzleTable> = T['$inferSelect'];
type Inserted<T extends DrizzleTable> = T['$inferInsert'];

/**
 * Any factory. Annotate with it where two factories name each other and TypeScript cannot infer their types.
 *
 * @example
 * defineFactory(albums, { cover: (): AnyFactory => photoFactory });
 */
export interface AnyFactory {
  readonly [RECIPE]: unknown;
}

/** A factory of this table, whatever its traits. */
export interface FactoryOf<T extends DrizzleTable> extends AnyFactory {
  /** For the compiler alone. It is compared first, so that a factory of other rows is refused in one step. */
  readonly $row?: Selected<T>;
  /** For the compiler to infer the table from. The union lets a factory stand in for one of a table with the same rows. */
  readonly $table?: T | DrizzleTable;
}

interface AnyKnownRow {
  readonly [KNOWN]: unknown;
}

/**
 * What `defineRow` returns.
 *
 * @example
 * const demo: KnownRow<typeof users> = defineRow(userFactory, { email: 'demo@example.com' });
 */
export interface KnownRow<T extends DrizzleTable = DrizzleTable> extends AnyKnownRow {
  /** The stored row, which is created if it is missing. */
  get(db: DrizzleDatabase): Promise<Selected<T>>;
}

export type NaturalKey<T extends DrizzleTable> = { [K in keyof Selected<T>]?: Selected<T>[K] | AnyKnownRow };

interface HasOptions {
  /** The column that points at this row, where several do. */
  via?: string;
  /** The join table, or its factory, where several lie between the two. */
  through?: DrizzleTable | AnyFactory;
}

type Given<V> = V | SqlExpression | AnyFactory | AnyKnownRow | Existing | undefined;

type ColumnValue<V, TRow> = Given<V> | Promise<V> | ((context: ColumnContext<TRow>) => Given<V>);

/** Checking what `() => otherFactory` returns would make two factories that name each other circular. */
type Reference = () => void;
type KeyLike = `${string}${'Id' | 'ID' | '_id' | 'By' | '_by'}`;

/** Drizzle leaves an identity column out of its insert type, but furrow can write it. */
type Writable<T extends DrizzleTable> = keyof Inserted<T> | IdentityKeys<T>;
type IdentityKeys<T> = T extends { _: { columns: infer C } }
  ? { [K in keyof C]: C[K] extends { _: { identity: 'always' } } ? K : never }[keyof C]
  : never;

// Over the row and not the table, so that a type error shows plain columns and not Drizzle's own types.
type Columns<TRow, TWritable> = {
  [K in TWritable & keyof TRow]?: K extends KeyLike
    ? Reference | ColumnValue<TRow[K], TRow>
    : ColumnValue<TRow[K], TRow>;
};

export type ColumnsOf<T extends DrizzleTable> = Columns<Selected<T>, Extract<keyof Selected<T>, Writable<T>>>;

type RowLayer<TRow, TWritable> = Columns<TRow, TWritable> | ((context: Context) => Columns<TRow, TWritable>);

/**
 * Some of a table's columns, or a function that returns them.
 *
 * @example
 * const verified: Layer<typeof users> = { verifiedAt: ({ now }) => now };
 */
export type Layer<T extends DrizzleTable> = T extends unknown
  ? RowLayer<Selected<T>, Extract<keyof Selected<T>, Writable<T>>>
  : never;

/** Its name is the error message. No function fits it, but the objects beside one in a list of layers do. */
type NoSuchColumn<TName> = { readonly [name: string]: unknown; readonly noSuchColumn?: TName };

type NamesOfAny<TRow> = TRow extends unknown ? keyof TRow : never;

/** An optional property that is no column may never be there, so it is left to the check at run time. */
type RequiredNames<TReturned> = TReturned extends unknown
  ? { [K in keyof TReturned]-?: Record<never, never> extends Pick<TReturned, K> ? never : K }[keyof TReturned]
  : never;

/** Names that are known only at run time, as those of a `Record<string, …>`, pass. */
type Misspelt<TReturned, TRow> = TReturned extends NamesOfAny<TRow> | symbol
  ? never
  : Record<never, never> extends Record<TReturned & PropertyKey, 1>
    ? never
    : TReturned;

/**
 * `never` once the names are known. While they are generic, as in `Pick<User, C>`, no conditional type resolves. An index
 * that does not resolve is read by its constraint, so any layer fits.
 */
type GenericLayer<T extends DrizzleTable, TReturned> = { layer: Layer<T> }[[TReturned] extends [unknown]
  ? never
  : 'layer'];

/**
 * A layer as a parameter. TypeScript does not look for unknown properties in what a function returns, so the last branch,
 * which is never taken, has it infer that as `TReturned`. Inside `NoInfer`, errors would no longer point at the column.
 */
export type CheckedLayer<T extends DrizzleTable, TReturned> = [
  Misspelt<RequiredNames<TReturned>, Selected<T>>,
] extends [never]
  ? Layer<T>
  : [TReturned] extends [unknown]
    ? NoSuchColumn<Misspelt<RequiredNames<TReturned>, Selected<T>>> | GenericLayer<T, TReturned>
    : (context: Context) => TReturned;

/**
 * How many children each row gets.
 *
 * @example
 * postFactory.has(commentFactory, { min: 0, max: 20, distribution: zipf() });
 */
export type Count = number | { min: number; max: number; distribution?: Distribution };

/**
 * What `beforeCreate` and `afterCreate` receive. `db` is the call's transaction.
 *
 * @example
 * userFactory.afterCreate((user, { db }) => profileFactory.create(db, { userId: user.id }));
 */
export interface HookContext<TDb = Db> extends Context {
  readonly db: TDb;
}

/**
 * Declare your database's type here, and `db` has it in every hook and seeder.
 *
 * @example
 * declare module 'furrow' {
 *   interface Register {
 *     db: typeof db;
 *   }
 * }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- filled by the user's declaration
export interface Register {}

/** Without a registered type there is no way to know the driver, so every query is allowed. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the boundary with Drizzle
export type Db = Register extends { db: infer D } ? D : any;

/**
 * How rows are written. Neither option changes which rows they are.
 *
 * @example
 * await postFactory.load(db, 100_000, {}, { rebuildIndexes: false });
 */
export interface WriteOptions {
  /** The most rows that one statement may write. */
  batchSize?: number;
  /** `false` keeps a large load from dropping and rebuilding indexes, and on Postgres foreign keys, which locks tables. */
  rebuildIndexes?: boolean;
}

/** Its name is the error message for a trait that is called as a method or another trait is. */
interface NameIsTaken {
  readonly nameIsTaken: never;
}

type TraitArguments<D> = { [K in keyof D]: D[K] extends (factory: never, ...args: infer A) => unknown ? A : never };

interface FactoryMethods<T extends DrizzleTable, Traits> extends FactoryOf<T> {
  /** Repeated, since the compiler compares inherited members last. */
  readonly $row?: Selected<T>;
  /** Sets columns, over those that were set before: `users.set({ role: 'admin' })`. */
  set<K = never>(layer: CheckedLayer<T, K>): this;
  /** Adds chainable methods: `users.traits({ admin: (f) => f.set({ role: 'admin' }) })`. */
  traits<D extends Record<string, (factory: this, ...args: never[]) => AnyFactory>>(
    traits: D & { [K in keyof this]?: NameIsTaken },
  ): Factory<T, Traits & TraitArguments<D>>;
  /**
   * Gives each row children, also through a join table: `posts.has(commentFactory, 3)`. A list gives one child for each
   * layer: `invoices.has(lineFactory, [{ quantity: 1 }, { quantity: 3 }])`.
   */
  has<C extends DrizzleTable, K = never>(
    child: AnyFactory | FactoryOf<C> | ((parent: Selected<T>) => AnyFactory | FactoryOf<C>),
    count?: Count | readonly CheckedLayer<C, K>[],
    options?: HasOptions,
  ): this;
  /** Draws every parent from `table` out of `rows`, or out of the database, and makes none: `posts.recycle(users, [ada])`. */
  recycle<P extends DrizzleTable>(table: P, rows?: Partial<Selected<P>> | readonly Partial<Selected<P>>[]): this;
  /** Also fills optional and defaulted columns: `users.rich().create(db)`. */
  rich(): this;
  /** Runs once the row is complete, and may change it: `users.afterBuild((user) => { user.email = user.email.toLowerCase(); })`. */
  afterBuild(hook: (row: Inserted<T>, context: Context) => unknown): this;
  /** Runs before the insert, may change the row, and may be async: `users.beforeCreate(async (user) => { user.password = await hash('secret'); })`. */
  beforeCreate(hook: (row: Inserted<T>, context: HookContext) => unknown): this;
  /** Runs once the row and its children are stored: `users.afterCreate((user, { db }) => index(db, user))`. */
  afterCreate(hook: (row: Selected<T>, context: HookContext) => unknown): this;

  /** The values for an insert, without a database: `users.build({ name: 'Ada' })`. */
  build<K = never>(layer?: CheckedLayer<T, K>): Inserted<T>;
  /** As `build`, for several rows: `users.buildMany(3)`. */
  buildMany<K = never>(count: number, layer?: CheckedLayer<T, K>): Inserted<T>[];
  /** As `build`, but shaped like a selected row, with its id and defaults: `users.stub()`. */
  stub<K = never>(layer?: CheckedLayer<T, K>): Selected<T>;
  /** Writes the row with its parents and children, all or nothing: `await users.create(db)`. */
  create<K = never>(db: DrizzleDatabase, layer?: CheckedLayer<T, K>): Promise<Selected<T>>;
  // No call fits both by its number of arguments, so a mistake is reported once, and not for each overload.
  /** As `create`, for several rows: `await users.createMany(db, 10, { role: 'admin' })`. */
  createMany<K = never>(
    db: DrizzleDatabase,
    count: number,
    layer: CheckedLayer<T, K> | undefined,
  ): Promise<Selected<T>[]>;
  /** A number of rows, or one for each layer: `await users.createMany(db, [{ name: 'Ada' }, { name: 'Grace' }])`. */
  createMany<K = never>(db: DrizzleDatabase, rows: number | readonly CheckedLayer<T, K>[]): Promise<Selected<T>[]>;
  /** Streams rows in bounded memory, and returns their counts by table name: `await users.load(db, 1_000_000)`. */
  load<K = never>(
    db: DrizzleDatabase,
    count: number,
    layer?: CheckedLayer<T, K>,
    options?: WriteOptions,
  ): Promise<Record<string, number>>;
}

/**
 * Makes rows of one table. It is immutable: every chained call returns a new factory, with the same traits.
 *
 * @example
 * function authored(posts: Factory<typeof schema.posts>) {
 *   return posts.set({ authorId: userFactory });
 * }
 */
export type Factory<T extends DrizzleTable, Traits = unknown> = FactoryMethods<T, Traits> & {
  readonly [K in keyof Traits]: (...args: Traits[K] extends unknown[] ? Traits[K] : never) => Factory<T, Traits>;
};
