// Better Auth 1.7 and its plugins, and the OIDC provider of 1.4.
import { pointsAt } from '../../schema/keys.js';
import type { Table } from '../../schema/model.js';
import { endsIn, words, wordsOf } from '../names.js';
import { each, has, type LibraryTable, OAUTH_TOKENS, PASSKEY_DEVICES, shaped, TRANSPORTS } from './library-table.js';

/** Auth.js has the same columns, but a time in `email_verified`, and no `updated_at`. */
const isBetterAuthUser = (table: Table): boolean =>
  shaped('name email email_verified image created_at updated_at', 'user')(table) &&
  table.columns.some((column) => wordsOf(column) === 'email_verified' && column.type.kind !== 'timestamp');

const isOrganization = shaped('name slug logo metadata', 'organization');

export const isBetterAuthAccount = shaped('user_id account_id provider_id password');

const isOAuthGrant = (table: Table): boolean =>
  has(table, 'client_id user_id scopes') &&
  endsIn(table, words('oauth_access_token oauth_refresh_token oauth_consent'));

const OIDC_TOKENS = 'access_token_expires_at refresh_token_expires_at';
const CALLBACK = 'https://example.com/callback';
const SCOPES = ['openid', 'profile', 'email'];

export const BETTER_AUTH: readonly LibraryTable[] = [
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
  // A verified row would keep its owner from setting up a second factor.
  {
    name: 'twoFactor',
    matches: shaped('secret backup_codes user_id', 'two_factor'),
    columns: { verified: [false], failed_verification_count: [0], locked_until: [null] },
  },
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
    columns: { device_type: PASSKEY_DEVICES, transports: TRANSPORTS, counter: [0] },
  },
  {
    name: 'deviceCode',
    matches: shaped('device_code user_code status polling_interval'),
    columns: { status: ['pending', 'approved', 'denied'], polling_interval: [5000] },
  },
  {
    name: 'ssoProvider',
    matches: shaped('issuer provider_id oidc_config saml_config'),
    columns: each('oidc_config saml_config', null),
  },
  // The OAuth provider's lists are arrays on Postgres, and JSON on SQLite.
  {
    name: 'oauthClient',
    matches: shaped('client_id redirect_uris skip_consent'),
    columns: {
      redirect_uris: [[CALLBACK]],
      token_endpoint_auth_method: ['client_secret_basic'],
      ...each('type application_type', 'web'),
      ...each('scopes grant_types response_types contacts post_logout_redirect_uris', null),
      ...each('metadata subject_type jwks jwks_uri backchannel_logout_uri', null),
    },
  },
  {
    name: 'oauthAccessToken, oauthRefreshToken or oauthConsent',
    matches: (table) => isOAuthGrant(table) && has(table, 'reference_id'),
    columns: { scopes: [SCOPES], ...each('resources requested_user_info_claims confirmation', null) },
  },
  // The OIDC provider's are texts, with spaces between scopes and commas between addresses.
  {
    name: 'oauthAccessToken or oauthConsent',
    matches: (table) => isOAuthGrant(table) && (has(table, 'consent_given') || has(table, OIDC_TOKENS)),
    columns: { scopes: [SCOPES.join(' ')] },
  },
  {
    name: 'oauthApplication',
    matches: shaped('client_id client_secret metadata type disabled'),
    columns: { metadata: [null, {}], type: ['web'], ...each('redirect_urls redirect_ur_ls', CALLBACK) },
  },
  {
    name: 'subscription',
    matches: shaped('plan reference_id stripe_subscription_id status'),
    columns: {
      status: ['active', 'trialing', 'canceled', 'past_due'],
      billing_interval: ['month', 'year'],
      stripe_schedule_id: [null],
    },
  },
];
