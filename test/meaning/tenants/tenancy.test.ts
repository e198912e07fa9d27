import { describe, expect, test } from 'vitest';
import { tenancyOf } from '../../../src/meaning/tenants/detection.js';
import { expectEach, keyName, keyNames, namesOf, sketch } from '../../support/sketches.js';

function tenancyIn(text, tenant) {
  const { registry, table } = sketch(text);
  return { tenancy: tenancyOf(registry, { tenant }), table };
}

/** What the method says about the first table. */
function ask(method, text, tenant = 'orgs') {
  const { tenancy, table } = tenancyIn(text, tenant);
  return keyNames([tenancy[method](table) ?? []].flat());
}

const MEMBERS = 'members: >orgs >users';

test.each([
  [MEMBERS, 'orgs', ['members', 'org_id', 'user_id']],
  [`${MEMBERS}; orgs: owner_id>users`, 'orgs', ['members', 'org_id', 'user_id']],
  ['members: org_slug:text>orgs(slug) >users; orgs: slug!', 'orgs', undefined],
  ['orgs: owner_id>users', 'orgs', ['orgs', 'id', 'owner_id']],
  ['orgs: owner_id?>users', 'orgs', undefined],
  ['orgs: reviewer_id>users', 'orgs', undefined],
  ['orgs: owner_id>holdings', 'orgs', undefined],
  ['shops: owner_id>users', 'shops', undefined],
])('in "%s", the people of %s are listed in %j', (text, tenant, expected) => {
  const { roster } = tenancyIn(text, tenant).tenancy;
  expect(roster && [roster.table.id, namesOf(roster.tenantColumns), keyName(roster.toPerson)]).toEqual(expected);
});

test.each([
  ['deals: partner_id>orgs >orgs', 'orgs', 'org_id'],
  ['deals: partner_id>organizations org_id>organizations', 'organizations', 'org_id'],
  ['deals: ?>orgs seller_id>orgs', 'orgs', 'seller_id'],
  ['orgs: parent_id?>orgs', 'orgs', ''],
  ['tasks: assignee_id>users creator_id?>users', 'users', 'creator_id'],
  ['tasks: assignee_id>users', 'users', ''],
])('in "%s", a row names its own of %s by "%s"', (text, tenant, key) => {
  expect(ask('directKeyOf', text, tenant)).toBe(key);
});

describe("the keys that stay in a row's tenant", () => {
  test.each([
    ['tasks: >projects >orgs >colors; projects: ?>orgs', 'orgs', 'project_id org_id'],
    ['deals: >orgs partner_id>orgs', 'orgs', 'org_id'],
    ['orgs: main_project_id?>projects; projects: >orgs', 'orgs', ''],
    ['posts: >users; users: >orgs', 'orgs', 'user_id'],
    [`posts: >users; users: ?>orgs; ${MEMBERS}`, 'orgs', ''],
    [`users: ?>orgs; ${MEMBERS}`, 'orgs', ''],
    ['users: >desks; desks: >orgs', 'orgs', ''],
    ['profiles: >desks; desks: >users', 'users', 'desk_id'],
    ['notes: >tasks; tasks: assignee_id>users', 'users', ''],
    ['payments: >wallets to_wallet_id>wallets; wallets: >orgs', 'orgs', 'wallet_id to_wallet_id'],
    ['payments: >wallets top_up_id>wallets; wallets: >users', 'users', 'wallet_id top_up_id'],
    ['payments: >cards to_wallet_id>wallets; wallets: >users', 'users', 'to_wallet_id'],
    ['a: >b; b: >c; c: >d; d: >e; e: >f; f: >orgs', 'orgs', 'b_id'],
    ['a: >b; b: >c; c: >d; d: >e; e: >f; f: >g; g: >orgs', 'orgs', ''],
  ])('of "%s", with the tenant %s, are "%s"', (text, tenant, keys) => {
    expect(ask('keysOf', text, tenant)).toBe(keys);
  });

  test('leave out the side that one person sends to', () => {
    const keysWith = (role) => ask('keysOf', `payments: >wallets ${role}_id>wallets; wallets: >users`, 'users');
    expectEach('to to_wallet recipient receiver payee opponent other', keysWith, 'wallet_id');
  });

  test.each([
    ['orgs', true],
    ['users', false],
  ])('take in a polymorphic key to the tenant %s: %s', (tenant, expected) => {
    const { tenancy, table } = tenancyIn(`notes: item_id >posts; posts: >${tenant}`, tenant);
    const key = { table, columns: [table.columns[0]], target: tenancy.tenant };
    expect(tenancy.binds(key)).toBe(expected);
  });
});

test.each([
  ['tasks: >projects >orgs; projects: >orgs', 'org_id'],
  ['tasks: >projects ?>orgs; projects: >orgs', 'project_id'],
  ['tasks: ?>projects ?>orgs; projects: >orgs', 'org_id project_id'],
  ['tasks: >projects ?>orgs; projects: ?>orgs', 'org_id project_id'],
  ['tasks: ?>lists ?>projects; projects: ?>orgs; lists: >boards; boards: >orgs', 'project_id list_id'],
  ['tasks: parent_id?>tasks ?>orgs', 'org_id'],
  ['tasks: >tags >lists; tags: ?>orgs >lists; lists: >boards; boards: >orgs', 'list_id'],
])('the tenant of a stored row of "%s" is found through "%s"', (text, keys) => {
  expect(ask('routesOf', text)).toBe(keys);
});

test.each([
  [`tasks: >orgs >users assignee_id?>users >colors; ${MEMBERS}`, 'user_id assignee_id'],
  [`reviews: >orgs >users; ${MEMBERS}`, 'user_id'],
  [`tasks: >orgs email:text>users(email); users: email!; ${MEMBERS}`, ''],
  [`notes: >users; ${MEMBERS}`, ''],
  [`${MEMBERS} invited_by>users`, ''],
  ['tasks: >orgs >users', ''],
  ['tasks: >orgs >users guest_id>users; orgs: owner_id>users', 'user_id'],
  ['reviews: >orgs >users; orgs: owner_id>users', ''],
])('in "%s", the keys to people of the tenant are "%s"', (text, keys) => {
  expect(ask('personKeysOf', text)).toBe(keys);
});
