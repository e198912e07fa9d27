import type { Lexicon } from '../support/sql-tokens.js';
import type { Internal } from './internals.js';

/** How a collation compares texts: as they are, without the case of A to Z, or without trailing spaces. */
export type Collation = 'binary' | 'nocase' | 'rtrim';

/** How a dialect writes expressions. */
export interface Grammar {
  /** Operators by their first word, from the loosest to the tightest. `any other` stands for the symbols not listed. */
  readonly precedence: readonly (readonly string[])[];
  /** Whether `a IS b` compares any two values. If not, only certain words follow IS. */
  readonly isTakesAnyOperand: boolean;
  /** Whether `"a"` is a text where no column has that name. */
  readonly doubleQuotesMayBeText: boolean;
  /** Whether `x'ff'` is bytes, and not bits. */
  readonly hexIsBytes: boolean;
}

/**
 * How a kind of database stores and compares values, and how Drizzle declares its tables. Code asks these questions,
 * and never which dialect it has. What needs a connection is in `database/adapter.ts`.
 */
export interface Dialect {
  /** For messages only. */
  readonly title: string;

  readonly namesIgnoreCase: boolean;
  /** The schema of a table that names none. */
  readonly defaultSchema: string;
  /** Where the seeders that run once are recorded. This is a stored format. */
  readonly recordTable: { readonly schema?: string; readonly name: string };

  /** Drizzle's class for its tables, and the symbol under which a table keeps its columns' own foreign keys. */
  readonly tableKind: string;
  readonly inlineKeys: string;
  /** Whether the database numbers a Drizzle column by itself. */
  isSerial(column: Internal): boolean;
  /** Whether Drizzle puts every default that it knows into an insert, so that the DDL need not have it. */
  readonly sendsDefaults: boolean;

  /** Whether dates and times are types of their own. If not, a time is the number or the text that is stored. */
  readonly hasTimeTypes: boolean;
  /** Whether a declared size limits or rounds a value, as in `smallint`, `real`, `char(4)` and `numeric(5, 2)`. */
  readonly hasSizedTypes: boolean;
  /** Whether JSON and arrays are types of their own, which drivers take and give as objects. */
  readonly hasStructuredTypes: boolean;
  readonly storesNaN: boolean;
  readonly storesNulCharacter: boolean;
  readonly likeIgnoresCase: boolean;
  /** Whether a backslash is LIKE's escape character where none is named. */
  readonly likeEscapes: boolean;
  /** Whether a type is only a preference, which is guessed from its name and applied where a value allows. */
  readonly hasTypeAffinity: boolean;
  /** The collations that compare by code point, by their names in lower case. */
  readonly collations: ReadonlyMap<string, Collation>;

  readonly lexicon: Lexicon;
  readonly grammar: Grammar;
}
