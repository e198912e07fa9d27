// The login's email, username and password.
import { randomBytes } from 'node:crypto';
import type { Database } from '../../database/database.js';
import { constraintsOf } from '../../inference/constraints.js';
import { type Scheme, shownUsernameOf } from '../../meaning/accounts/schemes.js';
import type { Column, Row } from '../../schema/model.js';
import { hashWith } from './hashers.js';
import { type LoginOptions, type LoginReport, withoutPassword } from './options.js';
import { findSignIn, type SignIn, type SignInSettings } from './sign-in.js';
import { storedAccount } from './stored-rows.js';

export type AccountSettings = LoginOptions & SignInSettings;

interface Secret {
  readonly password: string;
  readonly isMadeUp: boolean;
  readonly hash: string;
}

/** Better Auth refuses a shorter username, a longer one, and one with a hyphen. */
const [SHORTEST, LONGEST] = [3, 30];

/** `ada` for ada@example.com, and `me_example` for me@example.com. */
function usernameFor(email: string, { type }: Column): string {
  const [local, domain] = email.split('@').map((part, i) => (i === 0 ? part : part.split('.')[0]!));
  const name = local!.length >= SHORTEST ? local! : `${local}_${domain}`;
  return name.replace(/\W/g, '_').slice(0, Math.min(LONGEST, type.length ?? LONGEST));
}

export class Account {
  private constructor(
    readonly scheme: Scheme,
    readonly email: string,
    private readonly signIn: SignIn,
    private readonly secret: Secret | undefined,
  ) {}

  static async prepare(database: Database, scheme: Scheme, settings: AccountSettings): Promise<Account> {
    const { password = randomBytes(12).toString('base64url') } = settings;
    // Applications look an address up in lower case.
    const email = settings.email.toLowerCase();
    const signIn = await findSignIn(database, scheme, settings);
    const { hasher } = signIn;
    if (!hasher)
      return new Account({ ...scheme, password: undefined, credential: undefined }, email, signIn, undefined);
    return new Account(scheme, email, signIn, {
      password,
      isMadeUp: settings.password === undefined,
      hash: await hashWith(hasher.hash, password),
    });
  }

  get hash(): string {
    return this.secret?.hash ?? '';
  }

  /** The stored account. Where people have neither an email nor a username, the first person counts as the login. */
  async stored(database: Database): Promise<Row | undefined> {
    const { users, email, username } = this.scheme;
    if (email) return storedAccount(database, email, this.email);
    if (username) return storedAccount(database, username, usernameFor(this.email, username));
    return (await database.firstRows(users, {}, 1))[0];
  }

  /** Its email and its username. Beside an email, a username that is taken or has a CHECK is left to be drawn. */
  async names(database: Database): Promise<Row> {
    const { users, email, username } = this.scheme;
    const names: Row = email ? { [email.property]: this.email } : {};
    if (!username) return names;
    const name = usernameFor(this.email, username);
    const isChecked = constraintsOf(users).checks.some(({ columns }) => columns.includes(username));
    if (email && (isChecked || (await storedAccount(database, username, name)))) return names;
    const shown = shownUsernameOf(users);
    return { ...names, [username.property]: name, ...(shown && { [shown.property]: name }) };
  }

  reportOn(row: Row, created: boolean): LoginReport {
    const { email, scheme } = this;
    const secret = created ? this.secret : undefined;
    const { hasher, isByUsername, isGuess, note } = this.signIn;
    const stored = scheme.username && row[scheme.username.property];
    const username = typeof stored === 'string' ? stored : null;
    return {
      email,
      created,
      method: scheme.password ? 'password' : 'none',
      username,
      hashedWith: secret ? hasher!.name : null,
      signInAs: !secret || isGuess ? null : isByUsername ? username : email,
      ...(note !== undefined && (created || !hasher) && { note }),
      ...(secret?.isMadeUp && { password: secret.password }),
    };
  }

  /** The error itself, unless it quotes the password. */
  concealIn(error: unknown): unknown {
    return this.secret ? withoutPassword(error, this.secret.password) : error;
  }
}
