// When a throw-away database gets each of Supabase's roles and schemas, and how.
import { quoteText } from '../../../schema/internals.js';
import { hasSequence, hasSequenceAt } from '../../../support/sql-tokens.js';
import type { Connection } from '../../connection/connection.js';
import type { StandIn } from '../../stand-ins.js';
import { AUTH, EXTENSIONS, REALTIME, STORAGE } from './definitions.js';

/** The comment on each schema that is made here. */
export const STAND_IN_COMMENT = "furrow's stand-in for Supabase's schema";

const API_ROLES = ['anon', 'authenticated', 'service_role'];
const OTHER_ROLES = [
  ...['authenticator', 'dashboard_user', 'postgres', 'supabase_admin', 'supabase_read_only_user'],
  ...['auth', 'storage', 'realtime', 'functions'].map((service) => `supabase_${service}_admin`),
];

const steps = (statements: readonly string[]): string => statements.map((statement) => `${statement};`).join('\n');

/** One statement, so that all of it is made or none. */
async function runUnless(connection: Connection, found: string, statements: readonly string[]): Promise<void> {
  await connection.run(`do $stand_in$ begin if not exists (${found}) then ${steps(statements)} end if; end $stand_in$`);
}

const findRole = (name: string): string => `select from pg_roles where rolname = '${name}'`;

/**
 * Roles are server-wide, so a stand-in role cannot log in. Failing to create one matters only if a migration names it.
 */
function role(name: string): StandIn {
  const create = `create role ${name} nologin`;
  const attempt = (...statements: string[]): string =>
    // Another run may be making it too.
    `begin ${steps(statements)} exception when insufficient_privilege or duplicate_object or unique_violation then null; end`;
  const bypass = name === 'service_role' ? ' bypassrls' : '';
  return {
    after: [],
    isUsedBy: () => false,
    failure: new RegExp(`role "${name}" does not exist`),
    advice: `furrow may not create it with this role. As a superuser, run: ${create}${bypass}`,
    make: (connection) =>
      runUnless(connection, findRole(name), [
        attempt(
          create,
          ...(bypass ? [attempt(`alter role ${name}${bypass}`)] : []),
          // So that a test can SET ROLE.
          `if current_setting('is_superuser') = 'off' then execute format('grant ${name} to %I', current_user); end if`,
        ),
      ]),
  };
}

const apiRoles = API_ROLES.map(role);

const grantedToApi = (grants: readonly string[]): string[] =>
  API_ROLES.map(
    (name) => `if exists (${findRole(name)}) then ${steps(grants.map((grant) => `${grant} to ${name}`))} end if`,
  );

interface SchemaDefinition {
  readonly after: readonly StandIn[];
  /** A pattern for those of its objects that show the schema to be Supabase's. */
  readonly objects: string;
  readonly statements: readonly string[];
  readonly grants: readonly string[];
}

function schema(name: string, { after, objects, statements, grants }: SchemaDefinition): StandIn {
  const object = new RegExp(`^(${objects})$`, 'i');
  return {
    after,
    isUsedBy: (tokens) =>
      tokens.some(({ value }, at) => hasSequenceAt(tokens, at - 2, [name, '.']) && object.test(value)) &&
      !hasSequence(tokens, 'create', 'schema', name) &&
      !hasSequence(tokens, 'create', 'schema', 'if', 'not', 'exists', name),
    failure: new RegExp(
      `schema "${name}" does not exist|(relation "|function )${name}\\.(${objects})\\b.* does not exist`,
    ),
    make: (connection) =>
      runUnless(connection, `select from pg_namespace where nspname = '${name}'`, [
        `create schema ${name}`,
        `comment on schema ${name} is ${quoteText(STAND_IN_COMMENT)}`,
        ...statements,
        ...grantedToApi([`grant usage on schema ${name}`, ...grants]),
      ]),
  };
}

const extensions = schema('extensions', {
  after: [],
  objects: 'uuid_generate_v\\d|gen_random_\\w+|gen_salt|crypt|digest|hmac',
  statements: EXTENSIONS,
  grants: [],
});

const auth = schema('auth', {
  after: [...apiRoles, extensions],
  objects: 'users|identities|sessions|mfa_factors|uid|jwt|role|email',
  statements: AUTH,
  // On Supabase the API's roles may use every table, and policies alone hold them back.
  grants: ['tables', 'sequences', 'functions'].map(
    (kind) => `alter default privileges in schema public grant all on ${kind}`,
  ),
});

const storage = schema('storage', {
  after: [auth],
  objects: 'buckets|objects|foldername|filename|extension',
  statements: STORAGE,
  grants: ['grant all on all tables in schema storage'],
});

const realtime = schema('realtime', {
  after: [auth],
  objects: 'messages|topic',
  statements: REALTIME,
  grants: ['grant all on all tables in schema realtime'],
});

const publication: StandIn = {
  after: [],
  isUsedBy: (tokens) =>
    hasSequence(tokens, 'alter', 'publication', 'supabase_realtime') &&
    !hasSequence(tokens, 'create', 'publication', 'supabase_realtime'),
  failure: /publication "supabase_realtime" does not exist/,
  make: (connection) =>
    runUnless(connection, "select from pg_publication where pubname = 'supabase_realtime'", [
      'create publication supabase_realtime',
    ]),
};

export const SUPABASE_STAND_INS = [
  ...apiRoles,
  ...OTHER_ROLES.map(role),
  extensions,
  auth,
  storage,
  realtime,
  publication,
];
