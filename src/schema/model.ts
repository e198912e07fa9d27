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
  /** Its declared SQL name. A database's `casing` can still change it: only `database/` knows the real one. */
  readonly name: string;
  readonly type: ColumnType;
  readonly notNull: boolean;
  /** What an insert that leaves it out stores. */
  readonly default: ColumnDefault | undefined;
  readonly onUpdate: (() => unknown) | undefined;
  /** The SQL of a generated column, which cannot be written. */
  readonly generated: string | undefined;
  readonly drizzle: object;
}

export interface ForeignKey {
  readonly table: Table;
  readonly columns: readonly Column[];
  readonly target: Table;
  readonly targetColumns: readonly Column[];
  /** False for a link that the database does not know, such as one from `relations()`. */
  readonly enforced: boolean;
}

export interface UniqueKey {
  readonly name: string;
  /** Columns, and the SQL of expressions. */
  readonly parts: readonly (Column | string)[];
  readonly where: string | undefined;
  readonly nullsCollide: boolean;
  /** Whether its SQL is the database's own. */
  readonly isLive?: boolean;
}

export interface Check {
  readonly name: string;
  readonly sql: string;
}

/** What the database does with an insert, besides checking constraints. */
export interface Behaviour {
  /** Whether a trigger or rule may change or skip a row. */
  readonly altersRows: boolean;
  readonly hasInsertTriggers: boolean;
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
  readonly drizzle: DrizzleTable;
}
