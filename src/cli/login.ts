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
  return { fields: {}, line: [...sentencesOn(report), ...(report.note ? [report.note] : [])].join('\n') };
}

function sentencesOn({ email, created, method, username, signInAs, password }: LoginReport): string[] {
  if (!created)
    return [`${email} already had an account, and ${method === 'none' ? 'is left as it is' : 'keeps its password'}.`];
  if (method === 'none') return [`${email} has an account, with no password.`];
  const secret = `the password ${password ?? 'in FURROW_PASSWORD'}`;
  const first = signInAs === null ? `${email} has an account, with ${secret}` : `Sign in as ${signInAs} with ${secret}`;
  return username === null || username === signInAs ? [first] : [first, `Its username is ${username}.`];
}
