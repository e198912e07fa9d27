// Tables that run the application, and are no part of what its customer sees.
import { isRequired } from '../../schema/keys.js';
import type { Column, Table } from '../../schema/model.js';
import { isSearchIndex } from '../columns/derivations.js';
import { isFlag } from '../columns/flags.js';
import { secretFormOf } from '../columns/secrets.js';
import { endsIn, nounOf, snakeCase, words, wordsOf } from '../names.js';
import { GONE } from '../words.js';
import { isLinkTable, purposeOf } from './purposes.js';
import { listsAddresses, type Subject, subjectOf } from './subjects.js';

const MACHINERY: readonly (readonly [string, RegExp])[] = [
  [
    'it is a queue, which the application would work off',
    /(^|_)(queue|outbox|dead_letter)(_(item|entry|job|message|event|task))?$/,
  ],
  [
    'it is a cache or a rate limit',
    /(^|_)(cache(_(entry|item))?|rate_?limit(_\w+)?|throttle|(?<!smart_|door_)lock|idempotency(_key)?|kv(_store|_entry)?)$/,
  ],
  ['its rows would change what people are entitled to', /(^|_)entitlement$/],
  ['it holds OAuth clients or their grants', /^(oauth|o_auth|oidc|sso|saml|scim)_/],
];

/** Why a demo leaves the table empty, if it is such a table. An invitation or a share is something that a customer sees. */
export function machineryOf(table: Table): string | undefined {
  const { purpose, because } = purposeOf(table);
  const isShown = /invit|(^|_)shared?(_|$)/.test(nounOf(table)) && !/token|verification/.test(nounOf(table));
  if (purpose === 'signing keys' || (purpose === 'credentials' && !isShown)) return because;
  if (/verification/.test(nounOf(table))) return 'its rows let somebody in';
  if (switchesBehaviour(table) && table.columns.some((column) => secretFormOf(column) && column.notNull))
    return 'the application would use its secrets at another service';
  return MACHINERY.find(([, noun]) => noun.test(nounOf(table)))?.[0];
}

const SETTINGS = words('setting config configuration preference');
const SWITCHES = [
  ...SETTINGS,
  ...words('permission policy rule flag feature plan subscription integration connection provider role license quota'),
];

/** Whether a row of it changes what the application does, or allows. */
export const switchesBehaviour = (table: Table): boolean => endsIn(table, SWITCHES);

/** Whether its parent has one row of it, whatever its keys allow. */
export const isSingleton = (table: Table): boolean =>
  endsIn(table, [...SETTINGS, 'subscription']) || isSearchIndex(table);

/** For a flag by which a row of permissions grants or denies: the value that grants. */
export function grantingValueOf(column: Column): boolean | undefined {
  const [, word] = /^(?:is_)?(granted|allowed|allow|denied|deny)$/.exec(wordsOf(column)) ?? [];
  return word && isFlag(column) ? !word.startsWith('den') : undefined;
}

export const holdsPermissions = (table: Table): boolean => endsIn(table, words('permission policy rule grant acl'));

const GRANTS = /^(allow(ed)?|grant(ed)?|permit(ted)?)$/i;
const DENIES = /^(deny|denied|disallow(ed)?|forbid(den)?|prohibit(ed)?|block(ed)?|reject(ed)?|revoked?)$/i;

/**
 * Whether the word denies access, given all the words that its column takes. Beside `done` and `open`, `blocked` does
 * not.
 */
export const isDenial = (word: string, all: readonly string[]): boolean =>
  /^deny$/i.test(word) || (DENIES.test(word) && all.some((other) => GRANTS.test(other)));

/** Whether the word says that its row is gone, as the status `archived` does. */
export const saysGone = (word: string): boolean => GONE.includes(snakeCase(word).replace(/^soft_/, ''));

/** Whether its rows mark a few of their parents out for one person. */
export const marksFavourites = (table: Table): boolean =>
  /(^|_)(favou?rites?|stars?|starred|pins?|pinned|saved)(_|$)/.test(nounOf(table)) && isLinkTable(table);

/** Whether its rows are details of a set-up, of which people enter a few: a rule's conditions, or their own addresses. */
export const holdsFewDetails = (table: Table): boolean =>
  listsAddresses(table) ||
  table.foreignKeys.some((key) => isRequired(key) && endsIn(key.target, words('rule webhook trigger filter')));

const NUMEROUS: readonly (Subject | undefined)[] = [
  ...(['task', 'document', 'article', 'file', 'message', 'comment', 'chat', 'review', 'notification'] as const),
  ...(['incident', 'event', 'product', 'person', 'book', 'song', 'dish'] as const),
];

/** Whether people make many of its rows in their everyday work, as they do tasks and not projects. */
export const isEverydayWork = (table: Table): boolean =>
  NUMEROUS.includes(subjectOf(table)) || endsIn(table, words('order invoice transaction expense payment entry'));
