// What Supabase Auth writes into `auth.users` at sign-up. The table has no such defaults, and its server can neither
// find nor read a user without them.
import type { Row, Table } from './model.js';

const TOKENS = [
  ...['confirmation_token', 'recovery_token', 'reauthentication_token', 'phone_change', 'phone_change_token'],
  ...['email_change', 'email_change_token_new', 'email_change_token_current'],
];

/** By SQL name. */
export const SIGNED_UP: Readonly<Row> = {
  instance_id: '00000000-0000-0000-0000-000000000000',
  aud: 'authenticated',
  role: 'authenticated',
  ...Object.fromEntries(TOKENS.map((name) => [name, ''])),
  raw_app_meta_data: { provider: 'email', providers: ['email'] },
  raw_user_meta_data: {},
};

/** An application may have an `auth.users` of its own. */
export const isSupabaseUsers = ({ schema, name, columns, behaviour }: Table): boolean =>
  schema === 'auth' &&
  name === 'users' &&
  [...columns.map((column) => column.name), ...(behaviour.undeclaredNull ?? [])].includes('aud');
