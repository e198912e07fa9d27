// The ways in which applications store an account.
import { isUniqueOver } from '../../schema/keys.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import { invalid } from '../../support/arguments.js';
import { hasSequence, tokenize } from '../../support/sql-tokens.js';
import { SIGNED_UP } from '../../schema/supabase-accounts.js';
import { isAuthJsAccount } from '../libraries/auth-js.js';
import { isBetterAuthAccount } from '../libraries/better-auth.js';
import { columnCalled, columnsCalled, isNamed, wordsOf } from '../names.js';
import { accountTablesIn } from '../tables/people.js';
import { EMAIL, PASSWORD, USERNAME } from '../words.js';

export interface Account {
  readonly email: string;
  /** Empty where there is no password. */
  readonly hash: string;
  readonly now: Date;
}

export interface Scheme {
  readonly users: Table;
  readonly email: Column | undefined;
  readonly username: Column | undefined;
  /** Undefined where people sign in without a password. */
  readonly password: Column | undefined;
  readonly library?: 'Better Auth' | 'Supabase' | 'Auth.js' | undefined;
  /** The usual algorithm of the framework that these columns come from. */
  readonly usualAlgorithm?: 'bcrypt' | 'PBKDF2' | undefined;
  /** Whether the application appends a salt from another column to the password. */
  readonly hasSecondSalt?: boolean;
  readonly isByUsername?: boolean;
  /** What the user's row needs besides its email. */
  user(account: Account): Row;
  /** A second row, without which the first cannot sign in. */
  readonly credential?: { readonly table: Table; row(user: Row, account: Account): Row } | undefined;
}

export const SUPABASE_USERS = { schema: 'auth', name: 'users' };

/** The values, by SQL name in snake case, for those columns that the table has. */
function whereTheyExist(table: Table, values: Row): Row {
  const columns = table.columns.filter((column) => !column.generated && Object.hasOwn(values, wordsOf(column)));
  return Object.fromEntries(columns.map((column) => [column.property, values[wordsOf(column)]]));
}

function pointingAt({ columns, targetColumns }: ForeignKey, row: Row): Row {
  return Object.fromEntries(columns.map(({ property }, i) => [property, row[targetColumns[i]!.property]]));
}

function namesIn(users: Table): Pick<Scheme, 'email' | 'username'> {
  const username = columnsCalled(users, USERNAME).find(({ type, generated }) => type.kind === 'text' && !generated);
  return { email: columnCalled(users, EMAIL), username };
}

function betterAuth(tables: readonly Table[]): Scheme | undefined {
  for (const table of tables) {
    const password = columnCalled(table, /^password$/);
    const toUser = table.foreignKeys.find(({ columns }) => wordsOf(columns[0]!) === 'user_id');
    const email = toUser && columnCalled(toUser.target, EMAIL);
    if (!password || !email || !isBetterAuthAccount(table)) continue;
    const tokens = table.columns.filter((column) => !column.notNull && /token|scope/.test(wordsOf(column)));
    const row = (user: Row, { hash }: Account): Row => ({
      ...Object.fromEntries(tokens.map(({ property }) => [property, null])),
      ...pointingAt(toUser, user),
      ...whereTheyExist(table, {
        provider_id: 'credential',
        account_id: String(user[toUser.targetColumns[0]!.property]),
        password: hash,
        issuer: 'local:credential',
      }),
    });
    return {
      users: toUser.target,
      ...namesIn(toUser.target),
      password,
      library: 'Better Auth',
      user: () => ({}),
      credential: { table, row },
    };
  }
  return undefined;
}

function supabase(registry: LiveRegistry): Scheme | undefined {
  // A schema that declares these tables at all has only some of their columns.
  const [users, identities] = ['users', 'identities'].map((name) => {
    const live = registry.catalog.find({ ...SUPABASE_USERS, name });
    return live && registry.table(registry.catalog.drizzleTable(live));
  });
  const [email, password] = [EMAIL, /^encrypted_password$/].map((name) => users && columnCalled(users, name));
  if (!users || !email || !password) return undefined;
  const user = ({ hash, now }: Account): Row =>
    whereTheyExist(users, {
      ...SIGNED_UP,
      encrypted_password: hash,
      raw_user_meta_data: { email_verified: true },
      updated_at: now,
    });
  const identity =
    (table: Table) =>
    (row: Row, { email, now }: Account): Row =>
      whereTheyExist(table, {
        user_id: row.id,
        provider: 'email',
        provider_id: row.id,
        identity_data: { sub: row.id, email, email_verified: true },
        last_sign_in_at: now,
        created_at: now,
        updated_at: now,
      });
  const credential = identities && { table: identities, row: identity(identities) };
  return {
    users,
    email,
    username: undefined,
    password,
    library: 'Supabase',
    user,
    ...(credential && { credential }),
  };
}

const saltBeside = ({ table }: Column): Column | undefined => columnCalled(table, /^(password_)?salt$/);

/**
 * Some applications also keep a bcrypt hash's salt in a column. If that column has a default, it is instead a second
 * salt, which they append to the password. It then stays empty.
 */
function withHash(password: Column, hash: string): Row {
  const column = saltBeside(password);
  const salt = column && !column.default && /^\$2\w\$/.test(hash) ? hash.slice(0, 29) : '';
  return { ...(column?.type.kind === 'text' && { [column.property]: salt }), [password.property]: hash };
}

/** Devise and `has_secure_password` name their columns so, and Django has `last_login` beside its own. */
function hashingIn(password: Column): Pick<Scheme, 'password' | 'usualAlgorithm' | 'hasSecondSalt'> {
  const { table } = password;
  const isRails = /^(encrypted_password|password_digest)$/.test(password.name);
  const isDjango =
    password.name === 'password' &&
    columnCalled(table, /^last_login$/) &&
    columnCalled(table, /^(is_superuser|is_staff|date_joined)$/);
  const usualAlgorithm = isRails ? 'bcrypt' : isDjango ? 'PBKDF2' : undefined;
  return { password, usualAlgorithm, hasSecondSalt: saltBeside(password)?.default !== undefined };
}

function passwordColumn(tables: readonly Table[], users: Table): Scheme | undefined {
  const { email, username = email ? undefined : columnCalled(users, /^(name|nick_?name|login_name)$/) } =
    namesIn(users);
  if (!email && !username) return undefined;
  // An address that two people may share names no account.
  const isUnique = (column: Column): boolean =>
    users.uniqueKeys.some(({ parts }) =>
      parts.some((part) =>
        typeof part === 'string'
          ? hasSequence(tokenize(part, users.dialect.lexicon), column.name.toLowerCase())
          : part === column,
      ),
    );
  const isByUsername = username !== undefined && (!email || (isUnique(username) && !isUnique(email)));
  const common = { users, email, username, isByUsername };
  const own = columnCalled(users, PASSWORD);
  if (own) return { ...common, ...hashingIn(own), user: ({ hash }) => withHash(own, hash) };
  for (const table of tables) {
    const toUser = table.foreignKeys.find((key) => key.target === users && isUniqueOver(table, key.columns));
    const password =
      columnCalled(table, PASSWORD) ?? (isNamed(table, 'password') && columnCalled(table, /(^|_)hash(ed)?(_value)?$/));
    if (!toUser || !password) continue;
    const row = (user: Row, { hash }: Account): Row => ({ ...pointingAt(toUser, user), ...withHash(password, hash) });
    return { ...common, ...hashingIn(password), user: () => ({}), credential: { table, row } };
  }
  return undefined;
}

/** For people who sign in by a link, or at another service. */
const withoutPasswords = (tables: readonly Table[], users: Table): Scheme => ({
  users,
  ...namesIn(users),
  password: undefined,
  library: tables.some(isAuthJsAccount) ? 'Auth.js' : undefined,
  user: () => ({}),
});

const SERVER =
  /^(?!(is|has)_)(.+_)?(host|hostname|port)$|(^|(^|_)(server|service|instance|base|api|site|login|smtp|imap|[a-z]*dav)_)url$/;

/** A password beside a server's address is for that server, unless only its hash is kept. */
function hasOwnPassword(table: Table): boolean {
  const password = columnCalled(table, PASSWORD);
  return password !== undefined && (/hash|digest/.test(wordsOf(password)) || !columnCalled(table, SERVER));
}

function schemeIn(registry: LiveRegistry, tables: readonly Table[]): Scheme | undefined {
  const hasEmail = (table: Table): boolean => Boolean(columnCalled(table, EMAIL));
  const signsIn = (table: Table): boolean => hasEmail(table) && hasOwnPassword(table);
  const people = accountTablesIn(tables);
  // Where people have only handles, the email may be with the password in a table of its own.
  const candidates = people.some(hasEmail)
    ? [...people.filter(hasEmail), ...people.filter((table) => !hasEmail(table))]
    : [...tables.filter(signsIn), ...people];
  // Every Supabase database has its tables of accounts, also under an application that keeps its own.
  const own = candidates.filter(({ schema }) => schema !== SUPABASE_USERS.schema);
  const firstOf = (some: readonly Table[]): Scheme | undefined =>
    some.map((users) => passwordColumn(tables, users)).find(Boolean);
  const scheme = betterAuth(tables) ?? firstOf(own) ?? supabase(registry) ?? firstOf(candidates);
  return scheme ?? (candidates[0] && withoutPasswords(tables, candidates[0]));
}

/** False where the schema has no people. */
export const canHaveLogin = (registry: LiveRegistry, tables: readonly Table[]): boolean =>
  schemeIn(registry, tables) !== undefined;

export function findScheme(registry: LiveRegistry, tables: readonly Table[]): Scheme {
  const scheme = schemeIn(registry, tables);
  if (scheme) return scheme;
  throw invalid('There is no table of users for the login. Leave it out, and make the account with defineRow.');
}

/** Better Auth keeps a username twice: in lower case, and as it was typed. */
export const shownUsernameOf = (users: Table): Column | undefined =>
  columnsCalled(users, /^display_username$/).find(({ generated }) => !generated);

/** The column that holds a person's id at the service where they sign in. */
export const outsideIdOf = (users: Table): Column | undefined =>
  columnCalled(
    users,
    /^(clerk|auth_0|firebase|work_?os|kinde|cognito|privy|logto|oidc|auth|external)_(user_)?(id|uid|sub)$/,
  );

/** How a second table of people, such as `profiles`, names the account. Under Supabase, its id alone may do so. */
export function profileKeyOf(
  table: Table,
  users: Table,
): Pick<ForeignKey, 'columns' | 'target' | 'targetColumns'> | undefined {
  const key = table.foreignKeys.find(({ target, columns }) => target.id === users.id && isUniqueOver(table, columns));
  const [id, ...others] = table.primaryKey;
  const sharesId =
    users.schema !== table.schema && others.length === 0 && id?.type.kind === 'uuid' && table.foreignKeys.length === 0;
  return key ?? (sharesId ? { columns: [id], target: users, targetColumns: users.primaryKey } : undefined);
}
