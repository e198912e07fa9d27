// Finds the columns whose value lets anyone who knows it sign in or get access.
import { isInForeignKey } from '../../schema/keys.js';
import type { Column, Table } from '../../schema/model.js';
import { memoized } from '../../support/collections.js';
import { nounOf, snakeCase, wordsOf } from '../names.js';
import { isFlag } from './flags.js';

/** What a secret looks like. */
export type SecretForm = 'password' | 'digest' | 'token' | 'code' | 'id' | 'link';

/** What a code, a key or a link is for, where that makes it a secret. */
const PURPOSES =
  'access|activation|auth|authorization|backup|claim|confirm|confirmation|device|invitation|invite|join|login|magic|mfa|2_fa|' +
  'one_time|otp|pairing|pin|recovery|reset|secret|security|session|share|shared|sharing|sign_?in|two_factor|unlock|unsubscribe|' +
  'verification|verify';
const KEY_PURPOSES =
  `${PURPOSES}|admin|api|app|client|deploy|encryption|feed|idempotency|ingest|licen[cs]e|master|private|public|publishable|` +
  'server|signing|stream|webhook|write';

/** The first that matches wins. */
const ANYWHERE: readonly (readonly [RegExp, SecretForm])[] = [
  [/(^|_)(pass(word|wd|phrase)|pwd)(_?(hash|digest|encrypted|enc))?$|^(hashed|encrypted)_pass$/, 'password'],
  [new RegExp(`(^|_)(${PURPOSES}|token|key|code)_(hash|digest)$|^hashed_|(^|_)(signature|hmac)$`), 'digest'],
  [
    /(^|_)(tokens?|secrets?|credentials|salt|nonce|challenge|verifier|jwt|jti|totp|cookie|security_stamp|(t?otp|mfa|2_fa)_seed|seed_phrase|mnemonic)(_(value|enc|encrypted|\d+))?$/,
    'token',
  ],
  [new RegExp(`^encrypted|(^|_)(${KEY_PURPOSES})_?keys?(_(enc|encrypted))?$`), 'token'],
  [new RegExp(`(^|_)((${PURPOSES})_?codes?|otp|pin|passcode)$`), 'code'],
  [/(^|_)(share|shared|sharing|invite|secret)_(id|uuid|slug)$|^sid$/, 'id'],
  [new RegExp(`(^|_)(${PURPOSES})_(link|url)$`), 'link'],
];

/** In a table whose rows are credentials, these plain names hold the secret. */
const IN_CREDENTIALS: readonly (readonly [RegExp, SecretForm])[] = [
  [/^((public|session|link|external|short)_)?(id|uuid|uid)$/, 'id'],
  [/^(key|value|identifier|slug|state|selector|validator|handle)$/, 'token'],
  [/^(hash|digest)$/, 'digest'],
  [/^((user|short)_)?codes?$/, 'code'],
  [/^(link|url)$/, 'link'],
];

const CREDENTIAL_TABLE = new RegExp(
  '(^|_)(token|secret|credential|verification|invitation|invite|share|otp|totp|two_factor|nonce|challenge|password_reset)$|' +
    `(^|_)(${KEY_PURPOSES})_?(key|code|link|request)$|^(key|shared_[a-z]+|oauth_(state|code|grant))$`,
);

/** A chat or a lesson may be called a session too. */
function holdsSessions(table: Table): boolean {
  const noun = nounOf(table);
  const hasSignsOfOne = table.columns.some((column) => /expir|token$|^user_agent$/.test(wordsOf(column)));
  return /^((user|auth|login|admin)_)?session$/.test(noun) || (noun.endsWith('_session') && hasSignsOfOne);
}

export const holdsCredentials = memoized(
  (table: Table): boolean => holdsSessions(table) || CREDENTIAL_TABLE.test(nounOf(table)),
);

export function secretFormOf(column: Column): SecretForm | undefined {
  const { table, type } = column;
  if (isInForeignKey(column)) return undefined;
  const names = [wordsOf(column), snakeCase(column.property)];
  const rules = holdsCredentials(table) ? [...ANYWHERE, ...IN_CREDENTIALS] : ANYWHERE;
  const [, form] = rules.find(([pattern]) => names.some((name) => pattern.test(name))) ?? [];
  // Outside OAuth, `state` is a status.
  if (names[0] === 'state' && !table.name.toLowerCase().includes('oauth')) return undefined;
  const mayHoldIt =
    ['text', 'uuid', 'bytes', 'json'].includes(type.kind) || (type.kind === 'integer' && form === 'code');
  return mayHoldIt ? form : undefined;
}

/** Whether the application decrypts or parses what it holds. A password's hash is only compared. */
export function isEncrypted(column: Column): boolean {
  const name = wordsOf(column);
  const isVaulted = name === 'value' && /(^|_)(secret|credential)$/.test(nounOf(column.table));
  return (
    (isVaulted || /(^|_)(enc|encrypted|ciphertext|private_key)(_|$)/.test(name)) &&
    secretFormOf(column) !== 'password' &&
    !isFlag(column)
  );
}

/** A library signs with the newest key in such a table, and makes its own if there is none. */
export function holdsSigningKeys(table: Table): boolean {
  const names = table.columns.map(wordsOf);
  const isKeyPair = names.includes('public_key') && names.includes('private_key');
  const isBare = names.every((name) => /^(id|kid|alg|algorithm|crv|(public|private)_key|\w+_at)$/.test(name));
  return table.foreignKeys.length === 0 && (/(^|_)(jwk|signing_key)$/.test(nounOf(table)) || (isKeyPair && isBare));
}
