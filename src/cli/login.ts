// `--login`, which `fill` and `export` share.
import { Option } from 'commander';
import type { Project } from '../project/project.js';
import { assertLogin, type LoginOptions, type LoginReport } from '../seeder/login/options.js';

export const loginFlag = (): Option =>
  new Option('--login <email>', 'make an account to sign in with (password: FURROW_PASSWORD, or a random one)');

export function loginOf(email: string | undefined, { config }: Project): LoginOptions | undefined {
  if (email === undefined) return undefined;
  const password = process.env.FURROW_PASSWORD || undefined;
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
  return { fields: {}, line: lineFor(report) };
}

function lineFor({ email, created, method, username, password }: LoginReport): string {
  if (!created)
    return `${email} already had an account, and ${method === 'none' ? 'is left as it is' : 'keeps its password'}.`;
  if (method === 'none')
    return `${email} has an account, with no password. Get in as the application's people do: by a link, or at its identity provider.`;
  const name = username === null ? email : `${email} (username ${username})`;
  return `Sign in as ${name} with the password ${password ?? 'in FURROW_PASSWORD'}`;
}
