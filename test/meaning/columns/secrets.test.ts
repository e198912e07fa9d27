import { describe, expect, test } from 'vitest';
import { holdsCredentials, holdsSigningKeys, secretFormOf } from '../../../src/meaning/columns/secrets.js';
import { columnOf, expectEach, tableOf } from '../../support/sketches.js';

const formOf = (text) => secretFormOf(columnOf(text));

describe('a secret', () => {
  test.each([
    ['password', 'password smtp_passwd passphrase pwd passwordhash password_digest password_encrypted password_enc'],
    ['password', 'hashed_pass encrypted_pass col_7/password password/col7'],
    ['digest', 'token_hash key_digest code_hash hashed_value signature hmac'],
    [
      'token',
      'token tokens secret secrets credentials salt nonce challenge verifier jwt jti totp cookie security_stamp',
    ],
    [
      'token',
      'otp_seed totp_seed mfa_seed 2fa_seed seed_phrase mnemonic token_value token_enc secret_encrypted token2',
    ],
    ['token', 'encrypted_data apikey api_keys api_key_enc api_key_encrypted token:uuid token:bytes token:json'],
    ['code', 'otp pin passcode backup_codes invitecode otp:int'],
    ['id', 'share_id:text shared_uuid sharing_slug invite_id:text secret_id:uuid sid'],
    [undefined, 'password_hint token_type content_hash country_code sort_key spin url key value code hash id:text'],
    [undefined, 'tokens:int password:bool otp:float token:text>tokens'],
  ])('has the form %s in any table: %s', (form, columns) => {
    expectEach(columns, formOf, form);
  });

  test('is any code, key, hash or link whose purpose is to let somebody in', () => {
    const purposes = `access activation auth authorization backup claim confirm confirmation device invitation invite join
      login magic mfa 2fa one_time otp pairing pin recovery reset secret security session share shared sharing signin
      sign_in two_factor unlock unsubscribe verification verify`;
    const formsFor = (purpose) => ['code', 'key', 'hash', 'link', 'url'].map((word) => formOf(`${purpose}_${word}`));
    expectEach(purposes, formsFor, ['code', 'token', 'digest', 'link', 'link']);
  });

  test('is a key for any use between programs', () => {
    const uses = `admin api app client deploy encryption feed idempotency ingest license licence master private public
      publishable server signing stream webhook write`;
    expectEach(uses, (use) => formOf(`${use}_key`), 'token');
  });

  test.each([
    ['id', 'id uuid uid public_id session_id link_id external_id short_id'],
    ['token', 'key value identifier slug selector validator handle'],
    ['digest', 'hash digest'],
    ['code', 'code codes user_code short_code'],
    ['link', 'link url'],
    [undefined, 'user_id email state zip_code avatar_url'],
  ])('has the form %s in a table of credentials: %s', (form, names) => {
    expectEach(names, (name) => formOf(`invitations: ${name}:text`), form);
  });

  test('is the state of an OAuth flow', () => {
    expectEach('oauth_states OAuthTokens', (table) => formOf(`${table}: state`), 'token');
  });
});

describe('a table of credentials', () => {
  test.each([
    [
      true,
      'tokens secrets credentials verifications invitations invites shares otps totp two_factors nonces challenges',
    ],
    [true, 'password_resets api_keys apikeys backup_codes magic_links login_requests keys shared_chats oauth_states'],
    [true, 'oauth_codes oauth_grants sessions user_sessions auth_sessions login_sessions admin_sessions'],
    [false, 'token_usage timeshares translation_keys promo_codes links chat_sessions'],
  ])('is known by its name (%s): %s', (expected, names) => {
    expectEach(names, (name) => holdsCredentials(tableOf(name)), expected);
  });

  test('is any table of sessions that have the signs of a login', () => {
    const holdWith = (column) =>
      ['portal_sessions', 'visits'].map((name) => holdsCredentials(tableOf(`${name}: ${column}`)));
    expectEach('expires_at token user_agent', holdWith, [true, false]);
    expectEach('token_count', holdWith, [false, false]);
  });
});

test.each([
  ['jwks', true],
  ['app_signing_keys', true],
  ['pairs: public_key private_key kid alg algorithm crv created_at', true],
  ['pairs: public_key private_key name', false],
  ['pairs: public_key', false],
  ['pairs: private_key', false],
  ['signing_keys: >users', false],
])('"%s" holds the keys that a library signs with: %s', (text, expected) => {
  expect(holdsSigningKeys(tableOf(text))).toBe(expected);
});
