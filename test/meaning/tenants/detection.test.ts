import { describe, expect, test } from 'vitest';
import { assertTenantNames, hierarchyOf, tenancyOf } from '../../../src/meaning/tenants/detection.js';
import { expectEach, keyName, sketch } from '../../support/sketches.js';

const tenancyIn = (text, names = {}) => tenancyOf(sketch(text).registry, names);
const tenantIn = (text, names) => tenancyIn(text, names)?.tenant.id;
const membersIn = (text, names = { tenant: 'orgs' }) => tenancyIn(text, names).members?.table.id;

/** So many tables that point at the parent. */
const under = (parent, count) => Array.from({ length: count }, (_, i) => `${parent}_part_${i}: >${parent}`).join('; ');

describe('the tenant', () => {
  test('is found by its name', () => {
    const names = `organizations organisations orgs workspaces tenants teams companies projects apps applications accounts
      sites stores shops spaces businesses schools clinics households merchants partners`;
    expectEach(names, (name) => tenantIn(`posts: >${name}`) === name, true);
    expect(tenantIn('posts: >blogs')).toBeUndefined();
  });

  test('is no OAuth client', () => {
    const columns = 'redirect_uri redirect_uris redirect_url redirect_urls';
    expectEach(columns, (column) => tenantIn(`grants: >apps; apps: ${column}`), undefined);
  });

  test.each([
    [`posts: >orgs; ${under('topics', 4)}`, 'orgs'],
    [`posts: >orgs; ${under('topics', 5)}`, undefined],
    [`posts: >shops; pages: >shops; ${under('topics', 2)}`, 'shops'],
    [`posts: >shops; pages: >shops; ${under('topics', 3)}`, undefined],
    ['posts: >shops; a; b; c; d', 'shops'],
    ['orgs: parent_id?>orgs', undefined],
    ['orgs; posts', undefined],
    ['a: >orgs; b: >a; c: >a; d: >teams; e: >teams', 'teams'],
    ['a: >teams; b: >a; c: >orgs', 'teams'],
  ])('has much of the schema under it: "%s" has %s', (text, tenant) => {
    expect(tenantIn(text)).toBe(tenant);
  });

  test.each([
    ['club_members: >clubs >users', 'clubs'],
    ['users_tags: >tags >users', 'users'],
    [`users: >firms; ${under('firms', 2)}`, 'firms'],
    [`users: >firms; ${under('firms', 1)}`, undefined],
    [`users: >firms; firms: parent_id?>firms; ${under('firms', 1)}`, undefined],
    [under('firms', 3), undefined],
    [`users: >countries; ${under('countries', 2)}`, undefined],
    [`users: >languages; ${under('languages', 2)}`, undefined],
    [`users: >firms; a: >firms; b: >firms; ${under('a', 4)}`, 'firms'],
    [`users: >firms; a: >firms; b: >firms; ${under('a', 5)}`, undefined],
    ['matches: home_id>teams away_id>teams', undefined],
    ['matches: >teams opponent_id>teams', undefined],
    ['matches: home_id>teams away_id>teams; teams: >orgs', 'orgs'],
  ])('is what people belong to, whatever its name: "%s" has %s', (text, tenant) => {
    expect(tenantIn(text)).toBe(tenant);
  });

  test.each([
    ['notes: >users', 'users'],
    ['posts: >users; drafts: >posts >users', 'users'],
    ['posts: >users; comments: >posts', 'users'],
    ['comments: >users parent_id?>comments', 'users'],
    ['comments: >users >topics', 'users'],
    ['orders: >carts >addresses; carts: >users; addresses: >users', 'users'],
    ['follows: >users followed_id>users', undefined],
    ['posts: >accounts; comments: >posts >accounts; accounts: email', undefined],
    ['projects: >users; tasks: >projects', 'users'],
    ['projects: >users; tasks: >projects; project_collaborators: >projects >users', 'projects'],
    ['teams: owner_id>users; tasks: >teams', 'teams'],
    ['tasks: >projects >users', 'projects'],
    ['projects: >users; tasks: >projects; comments: >tasks >users', 'projects'],
    [`users: >clubs; club_staff: >clubs >users; ${under('users', 3)}`, 'users'],
  ])('is each person, where people keep to themselves: "%s" has %s', (text, tenant) => {
    expect(tenantIn(text)).toBe(tenant);
  });

  test("is nobody where people act on each other's rows", () => {
    const names = `likes votes reactions follows followers mentions favorites favourites comments replies friends
      friendships reviews ratings answers bids orders purchases bookings reservations enrollments enrolments attendees
      participants members memberships`;
    expectEach(names, (name) => tenantIn(`posts: >users; ${name}: ?>posts >users`), undefined);
  });

  test.each([
    ['workspaces: >orgs; members: >orgs >users', 'orgs'],
    ['workspaces: >orgs; members: >orgs >users; workspace_members: >workspaces >users', 'workspaces'],
    ['workspaces: >orgs; members: >orgs >users; users: >workspaces', 'workspaces'],
    ['workspaces: ?>orgs; members: >orgs >users', 'workspaces'],
    ['workspaces: >orgs', 'workspaces'],
  ])('is the one that grants access, of two that nest: "%s" has %s', (text, tenant) => {
    expect(tenantIn(`${text}; ${under('workspaces', 5)}`)).toBe(tenant);
  });
});

describe("the tenant's members", () => {
  test('are in a table that is named for members, or for both sides', () => {
    const names = `members memberships collaborators staff employees event_members org_users users_to_orgs users_on_orgs
      users_in_orgs organization_users`;
    expectEach(names, (name) => membersIn(`${name}: >orgs >users`) === name, true);
    expectEach('posts org_posts user_posts', (name) => membersIn(`${name}: >orgs >users`), undefined);
  });

  test('are in a table that gives each person one role, unless it is a record of something', () => {
    const membersFor = (name, role = 'role') => membersIn(`${name}: >orgs >users ${role} unique(org_id,user_id)`);
    expectEach('role role_id roles', (role) => membersFor('seats', role), 'seats');
    expectEach('invites invitations join_requests sessions logs member_events usage limits', membersFor, undefined);
  });

  test.each([
    ['org_users: tenant_id>orgs holder_id>users', 'org_users'],
    ['tenant_holders: tenant_id>orgs holder_id>users', 'tenant_holders'],
    ['seats: >orgs >users role', undefined],
    ['seats: >orgs >users unique(org_id,user_id)', undefined],
    ['seats: >orgs >users role unique(user_id,org_id,role)', undefined],
    ['members: ?>orgs >users', undefined],
    ['members: >orgs >robots', undefined],
    ['members: >orgs >people', 'members'],
    ['members: >orgs >people; users', undefined],
    ['members: >orgs >users >boards; org_members: >orgs >users', 'org_members'],
    ['board_members: >orgs >users; members: >orgs >users', 'members'],
  ])('of "%s" are in %s', (text, members) => {
    expect(membersIn(text)).toBe(members);
  });

  test('are not looked for where the tenant is a person', () => {
    expect(membersIn('members: >users friend_id>users', { tenant: 'users' })).toBeUndefined();
  });

  test('are named by the key that says so, or else by a required one', () => {
    const personIn = (keys) => keyName(tenancyIn(`members: >orgs ${keys}`).members.toPerson);
    const isChosen = (role) => personIn(`sponsor_id>users ${role}_id?>users`) === `${role}_id`;
    expectEach('user profile person member account', isChosen, true);
    expect(personIn('invited_by_user_id>users >users')).toBe('user_id');
    expect(personIn('sponsor_id?>users holder_id>users')).toBe('holder_id');
  });
});

describe('the tenant and members options', () => {
  const SCHEMA = 'seats: >book_clubs >robots >users; book_clubs/circles; members: >orgs >users; posts: >orgs';

  test('name a table by its export or its SQL name, in any casing', () => {
    const names = 'circles book_clubs public.book_clubs BookClubs';
    expectEach(names, (tenant) => tenantIn(SCHEMA, { tenant }), 'book_clubs');
  });

  test('take an export before an SQL name, and that before one in another casing', () => {
    expect(tenantIn('clubs/old; book_clubs/clubs', { tenant: 'clubs' })).toBe('book_clubs');
    expect(tenantIn('Clubs/old; clubs/current', { tenant: 'clubs' })).toBe('clubs');
  });

  test('turn off what would be found', () => {
    const { registry } = sketch(SCHEMA);
    expect(tenancyOf(registry, {}).members.table.id).toBe('members');
    expect(tenancyOf(registry, { members: false }).members).toBeUndefined();
    expect(tenancyOf(registry, { tenant: false })).toBeUndefined();
    expect(hierarchyOf(registry, {})).toBe(hierarchyOf(registry, {}));
  });

  test.each([
    ['seats: >orgs >robots >users', 'orgs', 'user_id'],
    ['seats: >orgs other_id>orgs >robots', 'orgs', 'robot_id'],
    ['seats: >users friend_id>users', 'users', 'friend_id'],
  ])('take any table for members: in "%s" of %s, the member is %s', (text, tenant, key) => {
    expect(keyName(tenancyIn(text, { tenant, members: 'seats' }).members.toPerson)).toBe(key);
  });

  test.each([
    ['posts: >orgs', { tenant: 'orgz' }, /^tenant names "orgz", which is not a table.*orgs/],
    ['posts: >orgs', { members: 'seats' }, /^members names "seats", which is not a table/],
    ['seats: >blogs', { members: 'seats' }, /finds no tenant/],
    ['seats: >orgs parent_id>seats', { tenant: 'orgs', members: 'seats' }, /needs a key to "orgs"/],
    ['seats: >users; orgs', { tenant: 'orgs', members: 'seats' }, /needs a key to "orgs"/],
  ])('are checked at once: "%s" refuses %j', (text, names, message) => {
    expect(() => assertTenantNames(sketch(text).registry, names)).toThrow(message);
  });
});
