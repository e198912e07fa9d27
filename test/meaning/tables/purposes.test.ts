import { describe, expect, test } from 'vitest';
import { tableMeaningOf } from '../../../src/meaning/meaning.js';
import { expectEach, tableOf } from '../../support/sketches.js';

const meaning = (text) => tableMeaningOf(tableOf(text));

describe("a table's purpose", () => {
  test.each([
    ['members: email', 'people'],
    ['signing_keys', 'signing keys'],
    ['api_keys', 'credentials'],
    ['passkeys', 'credentials'],
    ['member_roles: >members >roles', 'role grants'],
    ['user_roles: name', 'roles'],
    ['user_roles: >orgs', 'roles'],
    ['roles: created_by>users', 'roles'],
    ['members: >orgs >users', 'memberships'],
    ['staff: >orgs name', 'content'],
    ['subscriptions: >users >topics', 'link'],
    ['subscriptions: endpoint', 'content'],
    ['webhooks: url', 'outbound work'],
    ['posts_tags: >posts >tags', 'link'],
    ['countries', 'lookup'],
    ['currencies', 'lookup'],
    ['posts: >users status', 'content'],
  ])('of "%s" is %s', (text, purpose) => {
    expect(meaning(text).purpose).toBe(purpose);
  });

  test('is to grant roles where it is named for people and roles', () => {
    const names = `user_roles users_roles users_to_roles users_on_roles org_member_roles profile_roles role_users
      role_members role_assignments`;
    expectEach(names, (name) => meaning(`${name}: >users >roles`).purpose, 'role grants');
  });

  test('is to hold subscriptions where they have terms', () => {
    const columns = 'status state plan_id price tier current_period_end';
    expectEach(columns, (column) => meaning(`subscriptions: ${column}`).purpose, 'subscriptions');
  });

  test('comes with its reason', () => {
    expect(['roles', 'posts'].map((name) => meaning(name).because)).toEqual([
      'it is named for roles',
      'nothing marks it as anything else',
    ]);
  });
});

describe('a link table', () => {
  test('is known by its name', () => {
    const names = 'members memberships taggings assignments assignees collaborators participants a_to_b';
    expectEach(names, (name) => meaning(`${name}: >posts >tags note`).isLink, true);
  });

  test('is known by having no content', () => {
    const isLinkWith = (column) => meaning(`pins: >posts >boards ${column}`).isLink;
    expectEach(
      'role roles status position rank order sort_order is_main can_edit made_at made_on made_by',
      isLinkWith,
      true,
    );
    expectEach('note order_note job_role', isLinkWith, false);
  });

  test.each([
    ['posts_tags: >posts >tags note', true],
    ['categories_stories: >categories >stories note', true],
    ['blog_posts_tags: >blog_posts >tags note', true],
    ['playlisttrack: >playlists >tracks note', true],
    ['issue_reports: >issues >repos note', false],
    ['post_notes: >posts >users note', false],
    ['post_notes: >posts other_id>posts note', false],
    ['members: >orgs', false],
    ['members: >orgs parent_id?>members', false],
    ['pins: >posts ?>boards', false],
    ['employees: >shops >users salary', true],
    ['employees: >shops !>users salary', false],
    ['employees: >shops manager_id>users salary', false],
  ])('is what "%s" is: %s', (text, expected) => {
    expect(meaning(text).isLink).toBe(expected);
  });
});

describe('a table that can keep a person from signing in', () => {
  test('is known by its name', () => {
    const names =
      'two_factors twofactor mfa_factors totp passkeys identities credentials passwords authenticators bans suspensions';
    expectEach(names, (name) => meaning(name).decidesSignIn, true);
  });

  test.each([
    ['accounts: provider_id', true],
    ['sessions: session_token', true],
    ['accounts: balance', false],
    ['models: provider', false],
    ['banks', false],
  ])('is what "%s" is: %s', (text, expected) => {
    expect(meaning(text).decidesSignIn).toBe(expected);
  });
});
