// Supabase Auth's table of accounts.
import type { Column } from '../../schema/model.js';
import { isSupabaseUsers, SIGNED_UP } from '../../schema/supabase-accounts.js';
import { wordsOf } from '../names.js';
import { each, type LibraryTable } from './library-table.js';

export const SUPABASE: readonly LibraryTable[] = [
  {
    name: 'auth.users',
    matches: isSupabaseUsers,
    columns: {
      ...Object.fromEntries(Object.entries(SIGNED_UP).map(([name, value]) => [name, [value]])),
      ...each('encrypted_password banned_until deleted_at is_super_admin', null),
      ...each('is_sso_user is_anonymous', false),
      email_change_confirm_status: [0],
    },
  },
];

/** Whether every row needs a value there, although the database takes a null. */
export const isReadByLibrary = (column: Column): boolean =>
  isSupabaseUsers(column.table) && /^(email|created_at|updated_at)$/.test(wordsOf(column));
