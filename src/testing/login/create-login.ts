import { randomBytes } from 'node:crypto';
import type { DrizzleDatabase } from '../../database/connection/connection.js';
import { Database } from '../../database/database.js';
import { findScheme, SUPABASE_USERS } from '../../meaning/accounts/schemes.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import { holdsPeople } from '../../meaning/tables/people.js';
import { readAuthSource } from '../../project/auth-config.js';
import { sourceFolders } from '../../project/furrow-config.js';
import { orderTables, withParents } from '../../schema/graph.js';
import { identityOf, isRequired } from '../../schema/keys.js';
import type { Table } from '../../schema/model.js';
import { readSchema, type Schema } from '../../schema/registry.js';
import { schemaToFill } from '../../seeder/filling/fill-job.js';
import { recipesByTable } from '../../seeder/filling/options.js';
import { Login } from '../../seeder/login/login.js';
import { assertLogin, type Hash } from '../../seeder/login/options.js';
import type { SignInSettings } from '../../seeder/login/sign-in.js';
import { assertOptions, invalid, show } from '../../support/arguments.js';
import { withCallerStack } from '../../support/stacks.js';
import { currentScope } from '../../values/core/scope.js';
import { assertIsForTests } from '../guards.js';
import { hasRole, LoginRows } from './login-rows.js';

/**
 * The options of `createLogin`.
 *
 * @example
 * const options: CreateLoginOptions = { role: 'member', hash: hashPassword };
 */
export interface CreateLoginOptions {
  /** Default: a new address at example.com. */
  email?: string;
  /** Default: a random one. */
  password?: string;
  /** Default: as the application hashes, where furrow can tell. */
  hash?: Hash;
  /** Its role in its tenant or, where members have none, its account's. Default: the tenant's owner. */
  role?: string;
  /** Factories to make its rows with, in an object or an array. */
  factories?: object;
  /** Folders of the application's source, which is read for how it hashes passwords. Default: none. */
  source?: string | readonly string[] | false;
}

/** The tables are found at run time, so any column is allowed. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the boundary with Drizzle
type AnyRow = any;

/**
 * An account that a test can sign in with.
 *
 * @example
 * const { email, password, tenant }: TestLogin = await createLogin(db, schema);
 */
export interface TestLogin {
  email: string;
  /** Null where people have none. */
  username: string | null;
  /** It opens nothing in an application without passwords. */
  password: string;
  /** The account's stored row. */
  user: AnyRow;
  /** The tenant's stored row. Null in an application without tenants. */
  tenant: AnyRow;
}

export const LOGIN_OPTIONS = ['email', 'password', 'hash', 'role', 'factories', 'source'];

const newEmail = (): string => `user${randomBytes(5).toString('hex')}@example.com`;
/** It has each kind of character that a form may ask for. */
const newPassword = (): string => `${randomBytes(12).toString('base64url')}-aZ9`;

/** The account's further rights: in a table of grants, or in an organization above its tenant. */
async function addRights(database: Database, login: Login, rows: LoginRows, tables: readonly Table[]): Promise<void> {
  for (const table of tables) {
    const values = rows.made.has(table.id) ? undefined : await login.firstRowIn(database, table, false);
    const keys = table.foreignKeys
      .filter(isRequired)
      .filter(({ target }) => tableMeaningOf(target).purpose !== 'roles');
    if (values && keys.every(({ columns }) => columns.every(({ property }) => values[property] !== undefined)))
      await rows.create(database, table, values);
  }
}

type Settings = Omit<CreateLoginOptions, 'source'> & SignInSettings & { email: string; password: string };

async function addLogin(database: Database, declared: Schema, settings: Settings): Promise<TestLogin> {
  const { email, password, role: roleName } = settings;
  const { schema, hierarchy } = await database.undone(async (inner) => {
    // Read Supabase's accounts table explicitly, since no foreign key may lead to it.
    await inner.catalog([SUPABASE_USERS], true);
    return schemaToFill(inner, declared, { ...currentScope().tenantNames, factories: settings.factories });
  });
  const { registry } = schema;
  const { tenancy } = hierarchy;
  const tables = orderTables(withParents(schema.tables)).order;
  const { users } = findScheme(registry, tables);
  const grants = tables.filter((table) => tableMeaningOf(table).purpose === 'role grants');
  const holder = [tenancy?.members?.table ?? [], users, tables.filter(holdsPeople), grants].flat().find(hasRole);
  if (roleName !== undefined && !holder)
    throw invalid(
      `createLogin was given a role, but finds no column for one in "${users.id}" or in a table of members.`,
    );

  // Reading the source and hashing take long, and on SQLite a transaction would keep the application from writing.
  const login = await Login.prepare(database, { ...schema, tables }, tenancy, {
    ...settings,
    untouchable: new Map(),
    ownsNewTenant: true,
  });
  const role = roleName === undefined ? undefined : { name: roleName, table: holder! };
  const rows = new LoginRows({ registry, tenancy, login, role, factories: recipesByTable(schema, settings.factories) });
  const withRights = tables.filter((table) => tableMeaningOf(table).purpose === 'memberships' || table === role?.table);
  const write = async (inner: Database): Promise<void> => {
    await login.lookForAccount(inner, [users]);
    if (!login.isNew)
      throw invalid(`There is an account for ${email} already, and createLogin changes none. Leave out email.`);
    await login.addOwnRows(inner, tables, rows);
    await addRights(inner, login, rows, withRights);
  };
  await database.transaction(write).catch((error: unknown) => Promise.reject(login.concealIn(error)));
  const report = login.report!;
  const [tenant = null] = login.tenant ? await database.findRows(identityOf(tenancy!.tenant), [login.tenant.key]) : [];
  return { email: report.email, username: report.username ?? null, password, user: rows.made.get(users.id), tenant };
}

export async function performLogin(
  db: DrizzleDatabase,
  schema: object,
  { source, ...options }: CreateLoginOptions,
  project: SignInSettings = {},
): Promise<TestLogin> {
  const { email = newEmail(), password = newPassword(), hash = project.hash, role = 'owner' } = options;
  assertLogin({ email, password, hash });
  if (typeof role !== 'string' || role === '')
    throw invalid(`role must be a name such as "member", but is ${show(role)}.`);
  const folders = sourceFolders(source);
  const readAuth = source === undefined ? project.readAuth : folders && (() => readAuthSource(process.cwd(), folders));
  const database = Database.of(db);
  const declared = readSchema(schema, database.registry);
  await assertIsForTests(database, 'createLogin');
  return addLogin(database, declared, { ...project, ...options, email, password, hash, readAuth });
}

/**
 * Makes an account that can sign in, and that owns a new, empty tenant.
 *
 * @example
 * const { email, password, tenant } = await createLogin(db, schema);
 * await projectFactory.create(db, { organizationId: tenant.id });
 */
export async function createLogin(
  db: DrizzleDatabase,
  schema: object,
  options: CreateLoginOptions = {},
): Promise<TestLogin> {
  assertOptions(options, LOGIN_OPTIONS, 'createLogin');
  return withCallerStack(createLogin, () => performLogin(db, schema, options));
}
