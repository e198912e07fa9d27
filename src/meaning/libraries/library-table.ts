// How a library's table is recognised, and what it expects there.
import type { Table } from '../../schema/model.js';
import { endsIn, words, wordsOf } from '../names.js';

/**
 * Values by SQL name in snake case. If a list starts with null, a nullable column gets only null, and any other gets
 * the rest.
 */
type Conventions = Readonly<Record<string, readonly unknown[]>>;

export interface LibraryTable {
  /** Whose table it is, as a reason names it. */
  readonly name: string;
  matches(table: Table): boolean;
  readonly columns: Conventions;
  /** The value of its `role` that may do most. */
  readonly highestRole?: string;
}

export const each = (names: string, ...values: unknown[]): Conventions =>
  Object.fromEntries(words(names).map((name) => [name, values]));

export const has = (table: Table, names: string): boolean =>
  words(names).every((name) => table.columns.some((column) => wordsOf(column) === name));

export const shaped =
  (names: string, noun?: string) =>
  (table: Table): boolean =>
    has(table, names) && (noun === undefined || endsIn(table, [noun]));

export const OAUTH_TOKENS = 'access_token refresh_token id_token access_token_expires_at refresh_token_expires_at';

/** As SimpleWebAuthn reports them, which Better Auth and Auth.js both use. */
export const PASSKEY_DEVICES = ['singleDevice', 'multiDevice'];
export const TRANSPORTS = ['internal', 'hybrid,internal'];
