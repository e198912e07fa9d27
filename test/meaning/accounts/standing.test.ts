import { describe, expect, test } from 'vitest';
import { givesPower, standingOf, subscriptionStandingOf } from '../../../src/meaning/accounts/standing.js';
import { columnOf, expectEach } from '../../support/sketches.js';

describe("an account's column", () => {
  const standing = (column) => standingOf(columnOf(`users: ${column}`));

  test.each([
    ['status', 'status account_status membership_state'],
    ['bars', 'deleted_at banned:bool two_factor_enabled:bool must_change_password:bool failed_attempts:int'],
    ['admits', 'verified:bool confirmed_at is_active:bool=false login_enabled:bool=false ldap_enabled:bool'],
    ['limits', 'storage_quota:int max_projects:int stripe_customer_id'],
    [undefined, 'marital_status ldap_enabled:bool=false last_active_at phone_verified:bool banned:bool=generated'],
  ])('has the effect %s: %s', (effect, columns) => {
    expectEach(columns, (column) => standing(column)?.effect, effect);
  });

  test.each([
    ['time', 'banned_at locked_until:int ban_expires'],
    ['flag', 'banned:bool banned:int'],
    ['other', 'ban_reason banned_by:int ban_id'],
  ])('has the form %s: %s', (form, columns) => {
    expectEach(columns, (column) => standing(column).form, form);
  });
});

test.each([
  ['status', 'status stripe_status'],
  ['bars', 'canceled_at cancel_at_period_end:bool ended_at trial_end'],
  ['admits', 'active:bool auto_renew:bool'],
  ['period start', 'current_period_start started_at'],
  ['period end', 'current_period_end:int ends_at valid_until'],
  [undefined, 'yearly:bool renewal paused_by>users'],
])("a subscription's column has the effect %s: %s", (effect, columns) => {
  expectEach(columns, (column) => subscriptionStandingOf(columnOf(`subscriptions: ${column}`))?.effect, effect);
});

test.each([
  ['role', 'OWNER', true],
  ['access_level', 'org_admin', true],
  ['role', 'member', false],
  ['name', 'admin', false],
  ['is_owner:bool', true, true],
  ['is_admin:int', 0, false],
  ['is_guest:bool', true, false],
])('"%s" with the value %s gives power: %s', (column, value, expected) => {
  expect(givesPower(columnOf(column), value)).toBe(expected);
});
