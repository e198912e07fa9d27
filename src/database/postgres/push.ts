// What it takes to run drizzle-kit's SQL for a schema in a new database.
import { POSTGRES } from '../../schema/postgres/dialect.js';
import { quote } from '../../schema/internals.js';
import { distinct } from '../../support/collections.js';
import { hasSequenceAt, isToken, type Token, tokenize } from '../../support/sql-tokens.js';
import type { Connection } from '../connection/connection.js';
import type { PushSupport } from '../connector.js';
import type { StandIn } from '../stand-ins.js';

/**
 * drizzle-kit creates no extensions, so a project that pushes created them by hand. Each is recognised by what is
 * missing.
 */
const EXTENSIONS: Readonly<Record<string, string>> = {
  vector: 'type "(vector|halfvec|sparsevec)(\\[\\])?"',
  postgis: 'type "(geometry|geography)(\\[\\])?"',
  citext: 'type "citext(\\[\\])?"',
  hstore: 'type "hstore(\\[\\])?"',
  ltree: 'type "ltree(\\[\\])?"',
  pg_trgm: 'operator class "(gin|gist)_trgm_ops"',
  pgcrypto: 'function (gen_random_bytes|gen_salt|crypt|digest|hmac)\\(.*\\)',
  'uuid-ossp': 'function uuid_generate_v\\w+\\(.*\\)',
};

function extension([name, missed]: [string, string]): StandIn {
  return {
    after: [],
    isUsedBy: () => false,
    failure: new RegExp(`${missed} does not exist`),
    advice: `It needs the extension "${name}", which this Postgres lacks or this role may not create.`,
    make: (connection) =>
      connection.run(`create extension if not exists ${quote(name)}`).then(
        () => {},
        // Ignore a failure: the statement that needs the extension fails again, with advice.
        () => {},
      ),
  };
}

/** The schema of the table, type, view or sequence that a statement creates. */
function schemaOf(tokens: readonly Token[]): string[] {
  const at = tokens.findIndex(({ kind }) => kind === 'name');
  return isToken(tokens[0], 'create') && isToken(tokens[at + 1], '.') ? [tokens[at]!.value] : [];
}

function adapted(statement: string, tokens: readonly Token[], roles: readonly string[]): string[] {
  const starts = (...words: string[]): boolean => hasSequenceAt(tokens, 0, words);
  // Roles belong to the whole server, so the development database may have created this one already.
  if (starts('create', 'role') && roles.includes(tokens[2]!.value)) return [];
  // A stand-in may have made it.
  if ((starts('create', 'schema') || starts('create', 'table')) && !isToken(tokens[2], 'if'))
    return [`${statement.slice(0, tokens[1]!.end)} IF NOT EXISTS${statement.slice(tokens[1]!.end)}`];
  // CONCURRENTLY is not allowed in a transaction.
  const concurrently = tokens.slice(2, 4).find((token) => isToken(token, 'concurrently'));
  return [concurrently ? statement.slice(0, concurrently.start) + statement.slice(concurrently.end) : statement];
}

async function adapt(statements: readonly string[], connection: Connection): Promise<string[]> {
  const rows = await connection.query<{ name: string }>('select rolname::text as name from pg_roles');
  const roles = rows.map(({ name }) => name);
  const tokens = statements.map((statement) => tokenize(statement, POSTGRES.lexicon));
  // drizzle-kit creates a schema only if it is exported.
  const schemas = distinct(tokens.flatMap(schemaOf)).map((name) => `CREATE SCHEMA IF NOT EXISTS ${quote(name)}`);
  return [...schemas, ...statements.flatMap((statement, i) => adapted(statement, tokens[i]!, roles))];
}

export const POSTGRES_PUSH: PushSupport = {
  kits: [
    {
      module: 'drizzle-kit/api',
      snapshot: (kit, exports, casing) => kit.generateDrizzleJson(exports, undefined, undefined, casing),
      difference: (kit, from, to) => kit.generateMigration(from, to),
    },
    {
      module: 'drizzle-kit/api-postgres',
      snapshot: (kit, exports) => kit.generateDrizzleJson(exports),
      difference: (kit, from, to) => kit.generateMigration(from, to),
    },
  ],
  standIns: Object.entries(EXTENSIONS).map(extension),
  adapt,
};
