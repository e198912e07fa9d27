// `--login`, which `fill` and `export` share.
import { randomBytes } from 'node:crypto';
import { Option } from 'commander';
import type { Project } from '../project/project.js';
import { assertLogin, type LoginOptions, type LoginReport } from '../seeder/login/options.js';

export const loginFlag = (): Option =>
  new Option('--login <email>', 'make an account to sign in with (password: FURROW_PASSWORD, or a random one)');

export function loginOf(email: string | undefined, { config }: Project): LoginOptions | undefined {
  if (email === undefined) return undefined;
  const password = process.env.FURROW_PASSWORD || randomBytes(12).toString('base64url');
  const login = { email, password, hash: config.hash };
  assertLogin(login);
  return login;
}

/** A password is shown only if furrow made it up, and the account has it. */
export function shownLogin(
  login: LoginOptions | undefined,
  report: LoginReport | undefined,
): { fields: object; line: string } | undefined {
  if (!login || !report) return undefined;
  const { email, created } = report;
  if (!created) return { fields: {}, line: `${email} already had an account, and keeps its password.` };
  const { password } = login;
  return password === process.env.FURROW_PASSWORD
    ? { fields: {}, line: `Sign in as ${email} with the password in FURROW_PASSWORD` }
    : { fields: { login: { ...report, password } }, line: `Sign in as ${email} with the password ${password}` };
}
