// Completes a row of `auth.users`, of which a schema declares only a few columns.
import { quoteText } from '../../../schema/internals.js';
import type { Table } from '../../../schema/model.js';
import { isSupabaseUsers, SIGNED_UP } from '../../../schema/supabase-accounts.js';
import type { Cells } from '../../adapter.js';
import type { Fallback } from '../../queries/insert.js';

const literal = (value: unknown): string => quoteText(typeof value === 'string' ? value : JSON.stringify(value));

/** By SQL name, for the columns that would otherwise be null. None for any other table. */
export function signUpFallbacks(table: Table): Map<string, Fallback> {
  if (!isSupabaseUsers(table)) return new Map();
  const id = table.columns.find(({ name }) => name === 'id');
  const all: Record<string, Fallback> = {
    ...Object.fromEntries(Object.entries(SIGNED_UP).map(([name, value]) => [name, () => literal(value)])),
    created_at: () => 'now()',
    updated_at: () => 'now()',
    email(row: Cells) {
      const key = id && row[id.index];
      return `${typeof key === 'string' ? literal(key) : 'gen_random_uuid()'} || '@example.com'`;
    },
  };
  const declared = table.columns.filter(({ storedDefault, generated }) => storedDefault === undefined && !generated);
  const names = [...declared.map(({ name }) => name), ...(table.behaviour.undeclaredNull ?? [])];
  return new Map(names.filter((name) => Object.hasOwn(all, name)).map((name) => [name, all[name]!]));
}
