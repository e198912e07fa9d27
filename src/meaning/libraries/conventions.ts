// What a library expects to find in a column of its own tables.
import { isInForeignKey } from '../../schema/keys.js';
import type { Column, Table } from '../../schema/model.js';
import { memoized } from '../../support/collections.js';
import { wordsOf } from '../names.js';
import { AI_SDK } from './ai-sdk.js';
import { AUTH_JS } from './auth-js.js';
import { BETTER_AUTH } from './better-auth.js';
import type { LibraryTable } from './library-table.js';
import { SUPABASE } from './supabase.js';

const LIBRARIES = { 'Better Auth': BETTER_AUTH, 'Auth.js': AUTH_JS, 'Supabase Auth': SUPABASE, 'the AI SDK': AI_SDK };

const knownAs = memoized((table: Table): (LibraryTable & { because: string })[] =>
  Object.entries(LIBRARIES).flatMap(([library, tables]) =>
    tables
      .filter(({ matches }) => matches(table))
      .map((known) => ({ ...known, because: `${library} reads it, in its table "${known.name}"` })),
  ),
);

/** The value as the column takes it. Undefined if the application has given the column another type. */
function fitted({ type }: Column, value: unknown): unknown {
  const { kind, length = Infinity, values, custom, dimensions } = type;
  if (custom) return undefined;
  if (dimensions.length > 0)
    return Array.isArray(value) && dimensions.length === 1 && kind === 'text' && !values ? value : undefined;
  if (typeof value === 'boolean') return kind === 'boolean' ? value : kind === 'integer' ? Number(value) : undefined;
  if (typeof value === 'number') return kind === 'integer' ? value : undefined;
  if (typeof value !== 'string') return kind === 'json' ? value : kind === 'text' ? JSON.stringify(value) : undefined;
  const isText = kind === 'text' || kind === 'uuid' || kind === 'enum';
  return isText && value.length <= length && (!values || values.includes(value)) ? value : undefined;
}

/**
 * The values that a library expects in a column of its own tables. `[null]` says that it stays null.
 *
 * @example
 * libraryValueOf(member.role)?.values; // ['member', 'admin']
 */
export function libraryValueOf(column: Column): { values: readonly unknown[]; because: string } | undefined {
  const known = knownAs(column.table).find(({ columns }) => Object.hasOwn(columns, wordsOf(column)));
  if (!known || column.generated || isInForeignKey(column)) return undefined;
  const { because, columns } = known;
  const listed = columns[wordsOf(column)]!;
  if (listed[0] === null && !column.notNull) return { values: [null], because };
  const values = listed
    .map((value) => (value === null ? undefined : fitted(column, value)))
    .filter((value) => value !== undefined);
  return values.length > 0 ? { values, because } : undefined;
}

/** Those of its texts, with the role that only an owner or an admin gets. */
export function libraryWordsOf(column: Column): string[] {
  const highest = wordsOf(column) === 'role' ? knownAs(column.table).map(({ highestRole }) => highestRole) : [];
  return [...highest, ...(libraryValueOf(column)?.values ?? [])].filter((value) => typeof value === 'string');
}
