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
  password: string;
  /** Default: the project's own library, or pgcrypto. */
  hash?: Hash | undefined;
}

export interface LoginReport {
  email: string;
  /** False if the account was there already. It then keeps the password that it had. */
  created: boolean;
}

/** No message shows what was given, which may be the password. */
export function assertLogin(login: LoginOptions): void {
  if (!isPlainObject(login)) throw invalid("login must be an object such as { email: 'me@example.com', password: … }.");
  assertOptions(login, ['email', 'password', 'hash'], 'login');
  const { email, password, hash } = login;
  if (typeof email !== 'string' || !/^[^\s@]+@[^\s@]+$/.test(email))
    throw invalid(
      `The login needs an email address, such as me@example.com, but got ${email === password ? 'the password' : show(email)}.`,
    );
  if (typeof password !== 'string' || password === '')
    throw invalid('login.password must be a text that is not empty.');
  if (hash !== undefined && typeof hash !== 'function')
    throw invalid('login.hash must be a function from a password to its hash.');
}

/** The error itself, unless it or one of its causes quotes the password. */
export function withoutPassword(error: unknown, password: string): unknown {
  if (!inspect(error, { depth: 6, maxStringLength: null }).includes(password)) return error;
  // A short password also occurs in ordinary words.
  const escaped = password.replace(/[^\w]/g, '\\$&');
  const message = messageOf(error).replace(new RegExp(`(?<!\\w)${escaped}(?!\\w)`, 'g'), '***');
  return new FurrowError(
    error instanceof FurrowError ? error.code : 'SEEDER_FAILED',
    password.length < 8 ? message : message.replaceAll(password, '***'),
  );
}
