import { describe, expect, test } from 'vitest';
import { hierarchyOf } from '../../../src/meaning/tenants/detection.js';
import { Hierarchy, keysToGather } from '../../../src/meaning/tenants/hierarchy.js';
import { expectEach, keyName, keyNames, sketch } from '../../support/sketches.js';

function hierarchyIn(text, names = { tenant: false }) {
  const schema = sketch(text);
  return { ...schema, hierarchy: hierarchyOf(schema.registry, names) };
}

/** The tables on which the parents of the first table agree. */
function ancestorsIn(text, names) {
  const { hierarchy, table } = hierarchyIn(text, names);
  return hierarchy
    .commonAncestorsOf(table)
    .map(([path]) => path.at(-1).target.id)
    .join(' ');
}

const bothUnder = (top) => `cards: home_id>${top}; labels: home_id>${top}`;
const BOARDS = 'cards: >boards; labels: >boards';
const PAIR = `pins: >cards >labels; ${BOARDS}`;

describe('two parents of a row', () => {
  test.each([
    [PAIR, 'boards'],
    [`pins: ?>cards ?>labels; ${BOARDS}`, 'boards'],
    [`${PAIR}; boards: >projects`, 'boards'],
    [`${PAIR}; boards: parent_id>boards`, 'boards'],
    ['pins: >cards >labels; cards: >boards >sites; labels: >boards >sites; boards: ?>sites', 'boards sites'],
    ['pins: >cards >labels; cards: >lists; lists: >boards; labels: >boards', 'boards'],
    ['pins: >cards >labels; cards: >boards; labels: ?>boards', ''],
    ['pins: >cards >labels; cards: >boards; labels: source_id>boards', ''],
    ['pins: >cards >labels; cards: >boards; labels: slug:text>boards(slug); boards: slug!', ''],
    ['pins: >cards >labels; cards: a:text>boards(a); labels: a:text>boards(a); boards: a pk()', ''],
    ['pins: >cards >labels; cards: >boards; labels: >boards; boards: zone pk(id,zone)', ''],
    ['pins: >cards next_id>cards; cards: >boards', 'boards'],
    ['pins: >cards zone (zone,card_id)>cards(zone,id); cards: zone >boards', ''],
    ['pins: zone card_id (zone,card_id)>cards(zone,id) (card_id)>cards(id); cards: zone >boards', ''],
    ['pins: >cards (card_id)>labels(id); cards: >boards; labels: >boards', 'boards'],
    ['cards: >boards parent_id?>cards', ''],
    ['boards: >projects cover_id?>cards; cards: >boards', ''],
    ['pins: >a >boards; a: >b; b: >c; c: >d; d: >e; e: >boards', 'boards'],
    ['pins: >a >boards; a: >b; b: >c; c: >d; d: >e; e: >f; f: >boards', ''],
  ])('agree on the nearest table that both are sure to lead to: "%s" on "%s"', (text, ancestors) => {
    expect(ancestorsIn(text)).toBe(ancestors);
  });

  test.each([
    ['board_id', ''],
    ['b', 'boards'],
  ])('need no help where their keys share the column: with %s, "%s"', (column, ancestors) => {
    const keys = `(board_id,card_id)>cards(board_id,id) (${column},label_id)>labels(board_id,id)`;
    expect(ancestorsIn(`pins: board_id b:int card_id label_id ${keys}; ${BOARDS}`)).toBe(ancestors);
  });

  test("need help where their keys share only a part of the ancestor's", () => {
    const toBoard = 'zone board_id (zone,board_id)>boards(zone,id)';
    const keys = 'zone card_id label_id (zone,card_id)>cards(zone,id) (zone,label_id)>labels(zone,id)';
    expect(ancestorsIn(`pins: ${keys}; cards: ${toBoard}; labels: ${toBoard}; boards: zone pk(zone,id)`)).toBe(
      'boards',
    );
  });

  test.each([
    ['pins: >cards ?>boards', 'boards'],
    ['pins: >cards home_id>boards', 'boards'],
    ['pins: >cards home_id?>boards', ''],
    ['pins: >cards home_id>boards away_id>boards', ''],
    ['pins: >cards >boards away_id>boards', 'boards'],
  ])('agree with a key to the ancestor itself, if it says where the row is: "%s" on "%s"', (text, ancestors) => {
    expect(ancestorsIn(`${text}; cards: >boards`)).toBe(ancestors);
  });

  test('differ where one is meant to be elsewhere', () => {
    const ancestorsWith = (role) => ancestorsIn(`pins: >cards ${role}_id>labels; ${BOARDS}`);
    const roles = 'source target origin original destination template copied_from cloned forked other referrer';
    expectEach(roles, ancestorsWith, '');
    expectEach('resource targeting', ancestorsWith, 'boards');
  });

  test('need not share a trait, or a thing that is used everywhere', () => {
    const names = `currencies languages locales timezones statuses units roles permissions tags skills badges interests
      templates files images assets addresses`;
    expectEach(names, (top) => ancestorsIn(`pins: >cards home_id>${top}; cards: home_id>${top}`), '');
  });

  test('share a class only where the row names it too', () => {
    const names = `countries states regions provinces cities categories types kinds plans tiers brands vendors suppliers
      manufacturers`;
    expectEach(names, (top) => ancestorsIn(`pins: >cards >labels; ${bothUnder(top)}`), '');
    expect(ancestorsIn('shops: >cities >countries; cities: >countries')).toBe('countries');
  });

  test('have one holder, but for the two sides of a transfer and for a reaction', () => {
    const names = 'customers clients accounts holders companies banks';
    const agreeIn = (row) => (top) => ancestorsIn(`${row}; ${bothUnder(top)}`) === top;
    expectEach(names, agreeIn('pins: >cards >labels'), true);
    expectEach(names, agreeIn('transfers: from_id>cards to_id>cards'), false);
    expectEach(names, agreeIn('likes: >cards >labels'), false);
    expectEach('boards', agreeIn('likes: >cards >labels'), true);
  });

  test('need not come from the same person, nor from where that person is', () => {
    const names =
      'users authors members memberships employees staff agents admins actors players teachers sellers shop_profiles';
    expectEach(names, (top) => ancestorsIn(`pins: >cards >labels; ${bothUnder(top)}`), '');
    expect(ancestorsIn('pins: >authors >labels; authors: >boards; labels: >boards')).toBe('');
    const seats = `pins: >cards >labels; ${bothUnder('seats')}; seats: >orgs >users`;
    expect(ancestorsIn(seats, { tenant: 'orgs', members: 'seats' })).toBe('');
    expect(ancestorsIn(seats, { tenant: 'orgs' })).toBe('seats');
  });

  test("are one person's where they are private to that person", () => {
    const things =
      'addresses payment_methods carts wallets orders invoices subscriptions payments devices sessions passkeys';
    expectEach(things, (name) => ancestorsIn(`uses: >users >${name}; ${name}: >users`), 'users');
    const ancestorsWith = (role) => ancestorsIn(`orders: ${role}_id>users >carts; carts: >users`);
    expectEach('user owner buyer customer profile member person account', ancestorsWith, 'users');
    expectEach('seller', ancestorsWith, '');
  });

  test.each([
    'comments: >users >posts; posts: >users',
    'uses: >users >orders; orders: >posts; posts: >users',
    'transfers: from_id>wallets to_id>wallets; wallets: >users',
    'likes: >users >orders; orders: >users',
  ])('are those of different people in "%s"', (text) => {
    expect(ancestorsIn(text)).toBe('');
  });

  test.each([
    [`${PAIR}; boards: >orgs`, 'orgs', 'boards'],
    [`${PAIR}; orgs`, 'orgs', 'boards'],
    [`${PAIR}; boards: >markets`, 'boards', ''],
    ['links: from_id>cards to_id>cards; cards: >companies; companies: >markets', 'companies', ''],
    ['deals: >orgs partner_id>orgs; orgs: >markets', 'orgs', ''],
    ['transfers: from_id>wallets to_id>wallets; wallets: >users >vaults', 'users', ''],
  ])('leave the tenant, and what is beyond it, to the tenancy: "%s" in %s agree on "%s"', (text, tenant, ancestors) => {
    expect(ancestorsIn(text, { tenant })).toBe(ancestors);
  });
});

describe("a key's levels", () => {
  const { hierarchy, table } = hierarchyIn(`pins: >cards >labels >orgs >colors; ${BOARDS}; boards: >orgs`, {
    tenant: 'orgs',
  });
  const levelsBy = (source, name) =>
    source
      .levelsOf(table.foreignKeys.find((key) => keyName(key) === name))
      .map(({ top, isTenant, partners }) => [top.id, isTenant, keyNames(partners)]);

  test('are the tenant and then the nearer ones, each with the other keys that lead there', () => {
    expect(levelsBy(hierarchy, 'card_id')).toEqual([
      ['orgs', true, 'label_id org_id'],
      ['boards', false, 'label_id'],
    ]);
    expect(levelsBy(hierarchy, 'label_id')[1]).toEqual(['boards', false, 'card_id']);
    expect(levelsBy(hierarchy, 'org_id')).toEqual([['orgs', true, 'card_id label_id']]);
    expect(levelsBy(hierarchy, 'color_id')).toEqual([]);
  });

  test('can be kept to the tenant', () => {
    expect(levelsBy(new Hierarchy(hierarchy.tenancy, false), 'card_id')).toEqual([['orgs', true, 'label_id org_id']]);
  });
});

test.each([
  ['cards: >lists; lists: >boards', 'boards', 'list_id'],
  ['cards: previous_id>boards >boards', 'boards', 'board_id'],
  ['orders: seller_id>users buyer_id>users', 'users', 'buyer_id'],
  ['orders: buyer_id>shoppers >shoppers', 'shoppers', 'shopper_id'],
  ['cards: ?>boards', 'boards', ''],
  ['cards: ?>orgs', 'orgs', 'org_id'],
])('a row of "%s" finds its ancestor in %s through "%s"', (text, top, keys) => {
  const { hierarchy, table, named } = hierarchyIn(`${text}; teams: >orgs`, { tenant: 'orgs' });
  expect(keyNames(hierarchy.routesOf(table, named(top)))).toBe(keys);
});

test.each([
  [`pins: >cards >labels pk(card_id,label_id); ${BOARDS}`, 'cards.board_id labels.board_id'],
  ['pins: >cards >labels pk(card_id,label_id); cards: >lists; lists: >boards; labels: !>boards', 'lists.board_id'],
  [PAIR, ''],
  [`pins: >cards ?>labels unique(card_id,label_id); ${BOARDS}`, ''],
  [`pins: >cards >boards pk(card_id,board_id); ${BOARDS}`, ''],
])('where "%s" needs many distinct pairs, parents are gathered by "%s"', (text, expected) => {
  const { hierarchy, tables } = hierarchyIn(text);
  const keys = [...keysToGather(tables, hierarchy)];
  expect(keys.map((key) => `${key.table.id}.${keyName(key)}`).join(' ')).toBe(expected);
});
