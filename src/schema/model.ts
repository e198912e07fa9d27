// The plain model of a schema, which is all that the layers above know of Drizzle's tables.
import type { Dialect } from './dialect.js';

/** A row by TypeScript column names. */
export type Row = Record<string, unknown>;

/** Any Drizzle table, typed by shape so that it holds for Drizzle 0.45 and 1.0. */
export interface DrizzleTable {
  readonly $inferSelect: object;
  readonly $inferInsert: object;
}

/** A Drizzle `sql` expression. */
export interface SqlExpression {
  readonly queryChunks: unknown[];
  getSQL(): unknown;
}

export type Kind =
  | 'integer'
  | 'decimal'
  | 'float'
  | 'boolean'
  | 'text'
  | 'enum'
  | 'uuid'
  | 'json'
  | 'bytes'
  | 'timestamp'
  | 'date'
  | 'time'
  | 'interval'
  | 'inet'
  | 'cidr'
  | 'macaddr'
  | 'macaddr8'
  | 'bit'
  | 'vector'
  | 'sparsevec'
  | 'point'
  | 'line'
  | 'tsvector'
  | 'other';

/** The JavaScript type that Drizzle uses for a kind that has several modes. */
export type Form = 'number' | 'bigint' | 'string' | 'date' | 'tuple' | 'object';

export interface ColumnType {
  readonly kind: Kind;
  readonly form: Form;
  /** The SQL type of one element, as declared: `varchar(20)`. */
  readonly sql: string;
  /** One entry for each array dimension, with its declared size if it has one. Empty for a scalar. */
  readonly dimensions: readonly (number | undefined)[];
  /** Most characters of a text; bits of a bit string; entries of a vector. */
  readonly length?: number;
  /** Digits after the point of a decimal. */
  readonly scale?: number;
  /** The range of a number, narrowed to what a JavaScript number holds exactly. */
  readonly min?: number;
  readonly max?: number;
  /** Milliseconds between two timestamps that are stored as different. */
  readonly resolution?: number;
  readonly values?: readonly string[];
  /** A `customType`: its kind describes the SQL type, and its values pass through the user's encoder. */
  readonly custom: boolean;
}

export type ColumnDefault =
  | { readonly kind: 'constant'; readonly value: unknown }
  | { readonly kind: 'function'; readonly call: () => unknown }
  /** `call` is the `nextval(…)` of a sequence that the column does not own. */
  | { readonly kind: 'sequence'; readonly call?: string }
  | {
      readonly kind: 'sql';
      readonly expression: SqlExpression;
      readonly text: string;
      readonly gives?: 'uuid' | 'now';
    };

export interface Column {
  readonly table: Table;
  /** Its position in the table, and in a row held as an array. */
  readonly index: number;
  /** Its name in TypeScript. */
  readonly property: string;
  /** Its declared SQL name. A database's `casing` can still change it, unless the model is merged with the catalog. */
  readonly name: string;
  readonly type: ColumnType;
  readonly notNull: boolean;
  /** What an insert that leaves it out stores. */
  readonly default: ColumnDefault | undefined;
  /** The SQL of the database's default, if the catalog was read. Without one, leaving the column out stores NULL. */
  readonly storedDefault?: string | undefined;
  /** The SQL of the type that the database has, if the catalog was read. It may be of another kind than `type`. */
  readonly storedType?: string | undefined;
  readonly onUpdate: (() => unknown) | undefined;
  /** The SQL of a generated column, which cannot be written. */
  readonly generated: string | undefined;
  readonly drizzle: object;
}

/** How the check of a foreign key can be put off. */
export interface Deferral {
  readonly constraint: string;
  /** Whether it is INITIALLY DEFERRED. */
  readonly isInitial: boolean;
}

/** What the database does to a row whose parent is deleted, where it does not refuse that. */
export type OnDelete = 'delete' | 'unlink' | undefined;

export interface ForeignKey {
  readonly table: Table;
  readonly columns: readonly Column[];
  readonly target: Table;
  readonly targetColumns: readonly Column[];
  /** False for a link that the database does not know, such as one from `relations()`. */
  readonly enforced: boolean;
  readonly deferral?: Deferral | undefined;
  readonly onDelete?: OnDelete;
}

export interface UniqueKey {
  readonly name: string;
  /** What the schema calls a key that the database has too. */
  readonly declaredName?: string | undefined;
  /** Columns, and the SQL of expressions. */
  readonly parts: readonly (Column | string)[];
  readonly where: string | undefined;
  readonly nullsCollide: boolean;
  /** For each part, the collation under which different texts are the same, if it has one. */
  readonly collations?: readonly (string | undefined)[];
  /** Whether its SQL is the database's own. */
  readonly isLive?: boolean;
  /**
   * Whether an insert that breaks the key is known to fail at once, and is not deferred, skipped or made to replace a
   * row.
   */
  readonly failsInsert?: boolean;
  /** Whether it is furrow's own, which the database does not enforce. A row breaks it if it must. */
  readonly isPreference?: boolean;
}

export interface Check {
  readonly name: string;
  readonly sql: string;
  /** The text of the application's functions that it calls, whose literals hint at what passes. */
  readonly calledCode?: string;
}

/** What the database does with an insert, besides checking constraints. */
export interface Behaviour {
  /** Whether a trigger or rule may change or skip a row. */
  readonly altersRows: boolean;
  /** Whether the catalog shows that no other table shares its rows. A view's or a partition's are shared. */
  readonly isPlain?: boolean;
  /** Whether a new row may get the id of a deleted one. */
  readonly reusesIds?: boolean;
  /** Whether row-level security applies to this role. */
  readonly isSecured: boolean;
  /** Whether a trigger, a policy or an exclusion constraint may refuse a row that passes all that furrow can see. */
  readonly mayRefuse: boolean;
  /** The code of its insert triggers and of the functions that they call, in lower case, if it has any. */
  readonly triggerCode: string | undefined;
  /** The insert triggers that wait for the commit. */
  readonly deferredTriggers?: readonly { readonly constraint: string; readonly code: string }[];
  /** Why `fill` leaves it alone, if it does. */
  readonly notFillable: string | undefined;
  /** Columns that the database requires, and the schema lacks. */
  readonly undeclaredRequired: readonly string[];
  /** Columns that the schema lacks, and that an insert leaves null. */
  readonly undeclaredNull?: readonly string[];
  /** Where its rows are kept on other servers, as under Citus. */
  readonly distribution?: Distribution | undefined;
}

export interface Distribution {
  /** The SQL name of the column that decides a row's shard. Undefined if the table is not split. */
  readonly column: string | undefined;
  /** The same for tables whose rows are kept together when that column is equal. */
  readonly group: string;
}

export interface Table {
  readonly dialect: Dialect;
  readonly schema: string | undefined;
  readonly name: string;
  /** `name`, or `schema.name`: how reports and messages call it. */
  readonly id: string;
  readonly columns: readonly Column[];
  readonly columnsByProperty: ReadonlyMap<string, Column>;
  readonly primaryKey: readonly Column[];
  /** The primary key is among them. */
  readonly uniqueKeys: readonly UniqueKey[];
  readonly foreignKeys: readonly ForeignKey[];
  readonly checks: readonly Check[];
  readonly behaviour: Behaviour;
  /** Whether the catalog has added to what the schema declares. */
  readonly hasUndeclaredRules: boolean;
  readonly drizzle: DrizzleTable;
}

export interface ViewName {
  readonly schema: string | undefined;
  readonly name: string;
}
