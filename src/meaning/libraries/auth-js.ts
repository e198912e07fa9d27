// The tables of Auth.js's Drizzle adapter.
import { each, has, type LibraryTable, OAUTH_TOKENS, PASSKEY_DEVICES, shaped, TRANSPORTS } from './library-table.js';

export const isAuthJsAccount = shaped('user_id provider provider_account_id');

export const AUTH_JS: readonly LibraryTable[] = [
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
    columns: { credential_device_type: PASSKEY_DEVICES, transports: TRANSPORTS, counter: [0] },
  },
];
