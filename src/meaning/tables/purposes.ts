// What a table is for. Whether it is the tenant or its members depends on the whole schema, and is in `tenants/`.
import { isInForeignKey, isRequired, isSelfReference, isUniqueOver, pointsAt } from '../../schema/keys.js';
import type { Column, ForeignKey, Table } from '../../schema/model.js';
import { distinct } from '../../support/collections.js';
import { holdsCredentials, holdsSigningKeys } from '../columns/secrets.js';
import { columnCalled, endsIn, hasNoun, having, nounOf, roleOf, singular, words, wordsOf } from '../names.js';
import { CLASSES, MEMBERS, TRAITS } from '../words.js';
import { switchesOf } from './outbound.js';
import { holdsPeople } from './people.js';

export type Purpose =
  | 'people'
  | 'signing keys'
  | 'credentials'
  | 'role grants'
  | 'roles'
  | 'memberships'
  | 'subscriptions'
  | 'outbound work'
  | 'link'
  | 'lookup'
  | 'content';

const LINK_NAME = having(
  words('members? memberships? taggings? assignments? assignees? collaborators? participants? to'),
);
const LINK_COLUMN = /^(id|roles?|status|position|rank|(sort_)?order|(is|can)_\w+|\w+_(at|on|by))$/;
/** Whether it only links two or three other rows, as a membership or a tagging does, and has no content of its own. */
export function isLinkTable(table: Table): boolean {
  const keys = table.foreignKeys.filter((key) => !isSelfReference(key));
  if (keys.length < 2) return false;
  const name = wordsOf(table).split('_').map(singular).join('_');
  const nouns = keys.map(({ target }) => nounOf(target));
  // Some names run two nouns together, as `playlisttrack` does.
  const isJoined = (noun: string): boolean =>
    nouns.some((other) => [noun + other, other + noun].some((both) => hasNoun(table, both)));
  const named = keys.filter(({ target }) => hasNoun(table, nounOf(target)) || isJoined(nounOf(target)));
  if (LINK_NAME.test(name) || distinct(named.map(({ target }) => target.id)).length >= 2) return true;
  const isAccount = (key: ForeignKey): boolean => roleOf(key) === 'user' && !isUniqueOver(table, key.columns);
  // Staff who have accounts elsewhere are members, whatever else is kept about them.
  if (endsIn(table, MEMBERS) && keys.some(isAccount)) return true;
  const isContent = (column: Column): boolean => !LINK_COLUMN.test(wordsOf(column)) && !isInForeignKey(column);
  return keys.filter(isRequired).length >= 2 && !table.columns.some(isContent);
}

/** Whether a row there can keep a person from signing in, or ask them for a second factor. */
export const decidesSignIn = (table: Table): boolean =>
  having(words('two_?factor mfa totp passkey identity credential password authenticator ban suspension')).test(
    nounOf(table),
  ) ||
  (endsIn(table, ['account', 'session']) && columnCalled(table, /^provider|token$/) !== undefined);

const grantsRoles = (table: Table): boolean =>
  /(^|_)(users?|members?|profiles?)_(to_|on_)?role$|(^|_)role_(user|member|assignment)$/.test(nounOf(table)) &&
  pointsAt(table, (target) => holdsPeople(target) || endsIn(target, MEMBERS));

const holdsSubscriptions = (table: Table): boolean =>
  endsIn(table, ['subscription']) &&
  columnCalled(table, having(words('status state plan price tier period'))) !== undefined;

/** The first whose test passes wins. The text says why. */
const PURPOSES: readonly (readonly [Purpose, string, (table: Table) => boolean])[] = [
  ['people', 'it is named for users, and is no link to them', holdsPeople],
  ['signing keys', 'it holds signing keys, which the application makes itself', holdsSigningKeys],
  ['credentials', 'its rows let somebody in', (table) => holdsCredentials(table) || decidesSignIn(table)],
  ['role grants', 'it links people to roles', grantsRoles],
  ['roles', 'it is named for roles', (table) => endsIn(table, ['role'])],
  ['memberships', 'it puts people in a group', (table) => endsIn(table, MEMBERS) && pointsAt(table, holdsPeople)],
  ['subscriptions', 'it is named for subscriptions, and has a plan or a status', holdsSubscriptions],
  ['outbound work', 'the application acts on its rows by itself', (table) => switchesOf(table) !== undefined],
  ['link', 'it only links other rows', isLinkTable],
  ['lookup', 'it is named for a list of choices', (table) => endsIn(table, [...CLASSES, ...TRAITS])],
];

export function purposeOf(table: Table): { purpose: Purpose; because: string } {
  const [purpose, because] = PURPOSES.find(([, , test]) => test(table)) ?? [
    'content',
    'nothing marks it as anything else',
  ];
  return { purpose, because };
}
