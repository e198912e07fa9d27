// What Better Auth, Auth.js, Supabase Auth and the AI SDK expect to find in their own tables.
import { isInForeignKey } from '../../schema/keys.js';
import type { Column, Table } from '../../schema/model.js';
import { isSupabaseUsers, SIGNED_UP } from '../../schema/supabase-accounts.js';
import { memoized } from '../../support/collections.js';
import { endsIn, words, wordsOf } from '../names.js';
import { subjectOf } from '../tables/subjects.js';

/** By SQL name in snake case. A leading null stands alone where the column takes one, and the rest is for where not. */
type Conventions = Readonly<Record<string, readonly unknown[]>>;

interface LibraryTable {
  /** Whose table it is, as a reason names it. */
  readonly name: string;
  matches(table: Table): boolean;
  readonly columns: Conventions;
  /** The value of its `role` that may do most. */
  readonly highestRole?: string;
}

const each = (names: string, ...values: unknown[]): Conventions =>
  Object.fromEntries(words(names).map((name) => [name, values]));

const has = (table: Table, names: string): boolean =>
  words(names).every((name) => table.columns.some((column) => wordsOf(column) === name));

const shaped =
  (names: string, noun?: string) =>
  (table: Table): boolean =>
    has(table, names) && (noun === undefined || endsIn(table, [noun]));

const pointsAt = (table: Table, test: (target: Table) => boolean): boolean =>
  table.foreignKeys.some(({ target }) => test(target));

/** Auth.js has the same columns, but a time in `email_verified`, and no `updated_at`. */
const isBetterAuthUser = (table: Table): boolean =>
  shaped('name email email_verified image created_at updated_at', 'user')(table) &&
  table.columns.some((column) => wordsOf(column) === 'email_verified' && column.type.kind !== 'timestamp');

const isOrganization = shaped('name slug logo metadata', 'organization');

export const isBetterAuthAccount = shaped('user_id account_id provider_id password');

export const isAuthJsAccount = shaped('user_id provider provider_account_id');

const OAUTH_TOKENS = 'access_token refresh_token id_token access_token_expires_at refresh_token_expires_at';
const PASSKEY_DEVICES = ['singleDevice', 'multiDevice'];
const TRANSPORTS = ['internal', 'hybrid,internal'];

const BETTER_AUTH: readonly LibraryTable[] = [
  // The issuer follows from the provider, so there is one of each.
  {
    name: 'account',
    matches: (table) => isBetterAuthAccount(table) && has(table, 'issuer'),
    columns: { provider_id: ['github'], issuer: ['local:oauth:github'] },
  },
  {
    name: 'account',
    matches: isBetterAuthAccount,
    columns: { provider_id: ['github', 'google'], ...each(`password scope ${OAUTH_TOKENS}`, null) },
  },
  {
    name: 'user',
    matches: isBetterAuthUser,
    columns: {
      ...each('banned two_factor_enabled is_anonymous', false),
      ...each('ban_reason ban_expires stripe_customer_id', null),
      last_login_method: ['email'],
    },
  },
  // Only the admin plugin's role, which comes with its bans.
  {
    name: 'user',
    matches: (table) => isBetterAuthUser(table) && has(table, 'banned'),
    columns: { role: ['user'] },
    highestRole: 'admin',
  },
  {
    name: 'session',
    matches: (table) => shaped('token user_id', 'session')(table) && pointsAt(table, isBetterAuthUser),
    columns: each('impersonated_by active_organization_id active_team_id', null),
  },
  { name: 'organization', matches: isOrganization, columns: { metadata: [null, {}], stripe_customer_id: [null] } },
  {
    name: 'member',
    matches: (table) => shaped('organization_id user_id role', 'member')(table) && pointsAt(table, isOrganization),
    columns: { role: ['member', 'admin'] },
    highestRole: 'owner',
  },
  {
    name: 'invitation',
    matches: shaped('organization_id email role status inviter_id', 'invitation'),
    columns: { role: ['member', 'admin'], status: ['pending', 'accepted', 'rejected', 'canceled'], team_id: [null] },
  },
  {
    name: 'organizationRole',
    matches: shaped('organization_id role permission', 'organization_role'),
    columns: { role: words('editor viewer billing support auditor'), permission: [{}] },
  },
  { name: 'teamMember', matches: shaped('team_id user_id membership_key'), columns: { membership_key: [null] } },
  {
    name: 'apikey',
    matches: shaped('key refill_interval rate_limit_enabled'),
    columns: {
      ...each('permissions metadata', null, {}),
      ...each('refill_interval refill_amount last_refill_at remaining', null),
      config_id: ['default'],
    },
  },
  {
    name: 'passkey',
    matches: shaped('public_key credential_id device_type backed_up'),
    columns: { device_type: PASSKEY_DEVICES, transports: TRANSPORTS },
  },
  {
    name: 'deviceCode',
    matches: shaped('device_code user_code status polling_interval'),
    columns: { status: ['pending', 'approved', 'denied'] },
  },
  {
    name: 'ssoProvider',
    matches: shaped('issuer provider_id oidc_config saml_config'),
    columns: each('oidc_config saml_config', null),
  },
  {
    name: 'oauthApplication',
    matches: shaped('client_id client_secret metadata type disabled'),
    columns: { metadata: [null, {}], type: ['web'] },
  },
  {
    name: 'subscription',
    matches: shaped('plan reference_id stripe_subscription_id status'),
    columns: { status: ['active', 'trialing', 'canceled', 'past_due'], billing_interval: ['month', 'year'] },
  },
];

const AUTH_JS: readonly LibraryTable[] = [
  // Google's `type` would be `oidc`.
  {
    name: 'account',
    matches: (table) => isAuthJsAccount(table) && has(table, 'type'),
    columns: {
      type: ['oauth'],
      provider: ['github', 'discord'],
      token_type: ['bearer'],
      ...each(`${OAUTH_TOKENS} expires_at refresh_token_expires_in scope session_state`, null),
    },
  },
  {
    name: 'authenticator',
    matches: shaped('credential_id credential_public_key credential_device_type'),
    columns: { credential_device_type: PASSKEY_DEVICES, transports: TRANSPORTS },
  },
];

const SUPABASE: readonly LibraryTable[] = [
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

/** Either side of a chat could say these. */
const REMARKS = [
  'Let us start with an outline.',
  'Here is a shorter version.',
  'What should come next?',
  'That looks right.',
];

const AI_SDK: readonly LibraryTable[] = [
  {
    name: 'message',
    matches: (table) => has(table, 'role parts') && subjectOf(table) === 'message',
    columns: { role: ['user', 'assistant'], parts: REMARKS.map((text) => [{ type: 'text', text }]) },
  },
];

const LIBRARIES = { 'Better Auth': BETTER_AUTH, 'Auth.js': AUTH_JS, 'Supabase Auth': SUPABASE, 'the AI SDK': AI_SDK };

const knownAs = memoized((table: Table): (LibraryTable & { because: string })[] =>
  Object.entries(LIBRARIES).flatMap(([library, tables]) =>
    tables
      .filter(({ matches }) => matches(table))
      .map((known) => ({ ...known, because: `${library} reads it, in its table "${known.name}"` })),
  ),
);

/** The value as the column takes it. Nothing if the application has given the column another type. */
function fitted({ type }: Column, value: unknown): unknown {
  const { kind, length = Infinity, values, custom, dimensions } = type;
  if (custom || dimensions.length > 0) return undefined;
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

/** Whether every row needs a value there, although the database takes a null. */
export const isReadByLibrary = (column: Column): boolean =>
  isSupabaseUsers(column.table) && /^(email|created_at|updated_at)$/.test(wordsOf(column));
