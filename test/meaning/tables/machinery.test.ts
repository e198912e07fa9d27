import { expect, test } from 'vitest';
import { grantingValueOf, isSingleton, machineryOf } from '../../../src/meaning/tables/machinery.js';
import { columnOf, expectEach, tableOf } from '../../support/sketches.js';

test.each([
  ['signing keys', 'jwks'],
  ['let somebody in', 'sessions api_keys invite_tokens verification_attempts sharepoint_credentials'],
  ['a queue', 'email_queue outbox dead_letters queue_items'],
  ['a cache or a rate limit', 'cache_entries rate_limits job_locks kv_store'],
  ['entitled', 'entitlements'],
  ['OAuth clients', 'oauth_clients saml_connections'],
])('a table is machinery, for a reason that says "%s": %s', (reason, names) => {
  expectEach(names, (name) => machineryOf(tableOf(name)), expect.stringContaining(reason));
});

test('what a customer sees is no machinery', () => {
  expectEach('invitations shares door_locks queue_positions posts', (name) => machineryOf(tableOf(name)), undefined);
});

test.each([
  ['integrations: access_token', true],
  ['integrations: access_token?', false],
  ['documents: access_token', false],
])('a secret makes "%s" machinery: %s', (text, expected) => {
  expect(machineryOf(tableOf(text)) !== undefined).toBe(expected);
});

test('a parent has one row of settings, of a subscription and of a search index', () => {
  const isOne = (name) => isSingleton(tableOf(name));
  expectEach('team_settings user_preferences subscriptions posts_fts', isOne, true);
  expectEach('permissions posts', isOne, false);
});

test.each([
  [true, 'granted:bool is_allowed:int allow:bool'],
  [false, 'is_denied:bool deny:bool'],
  [undefined, 'allowed:text allow_comments:bool'],
])('a permission is granted by %s in: %s', (value, columns) => {
  expectEach(columns, (column) => grantingValueOf(columnOf(column)), value);
});
