import { inspect } from 'node:util';
import { assertOptions, invalid, isPlainObject, show } from '../../support/arguments.js';
import { FurrowError, messageOf } from '../../support/errors.js';

/** Turns a password into what the application stores. */
export type Hash = (password: string) => string | Promise<string>;

/**
 * The account that `fill` makes for a person to sign in with.
 *
 * @example
 * const login: LoginOptions = { email: 'me@example.com', password: 'sesame', hash: hashPassword };
 */
export interface LoginOptions {
  email: string;
  /** Default: a random one, which the report gives. It is not used where people have no password. */
  password?: string | undefined;
  /** Default: as the application hashes, where furrow can tell. */
  hash?: Hash | undefined;
}

export interface LoginReport {
  email: string;
  /** False if the account was there already. It then keeps the password that it had. */
  created: boolean;
  /** With `'none'`, people get in without a password, as by a link or at another service. */
  method?: 'password' | 'none';
  /** The account's, where people have one. */
  username?: string | null;
  /** The library that hashed the password, or `'hash'` for your own function. Null if none was stored. */
  hashedWith?: string | null;
  /** The email or the username that goes with the password. Null unless furrow set one that it expects to work. */
  signInAs?: string | null;
  /** How people get in without a password, or what the password depends on. */
  note?: string;
  /** Only if furrow made it up, and the account has it. */
  password?: string;
}

/** No message quotes the given value, since it may be the password. */
export function assertLogin(login: LoginOptions): void {
  if (!isPlainObject(login)) throw invalid("login must be an object such as { email: 'me@example.com', password: … }.");
  assertOptions(login, ['email', 'password', 'hash'], 'login');
  const { email, password, hash } = login;
  if (typeof email !== 'string' || !/^[^\s@]+@[^\s@]+$/.test(email))
    throw invalid(
      `The login needs an email address, such as me@example.com, but got ${email === password ? 'the password' : show(email)}.`,
    );
  if (password !== undefined && (typeof password !== 'string' || password === ''))
    throw invalid('login.password must be a text that is not empty.');
  if (hash !== undefined && typeof hash !== 'function')
    throw invalid('login.hash must be a function from a password to its hash.');
}

export function concealed(text: string, password: string): string {
  const spellings = [password, JSON.stringify(password).slice(1, -1), inspect(password).slice(1, -1)];
  const any = spellings.map((spelling) => spelling.replace(/[^\w]/g, '\\$&')).join('|');
  // A short password also occurs inside ordinary words.
  return text.replace(new RegExp(password.length < 8 ? `(?<!\\w)(${any})(?!\\w)` : any, 'g'), '***');
}

/** The error itself, unless it or one of its causes quotes the password. */
export function withoutPassword(error: unknown, password: string): unknown {
  const whole = inspect(error, { depth: 6, maxStringLength: null });
  if (concealed(whole, password) === whole) return error;
  return new FurrowError(
    error instanceof FurrowError ? error.code : 'SEEDER_FAILED',
    concealed(messageOf(error), password),
  );
}
