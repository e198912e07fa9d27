import type { CatalogTable } from '../schema/catalog.js';
import type { DrizzleTable } from '../schema/model.js';
import { assertOptions, invalid, show } from '../support/arguments.js';
import { didYouMean } from '../support/suggestion.js';
import type { DrizzleDatabase } from './connection/connection.js';
import { Database } from './database.js';
import { camelCase } from './declaring.js';

/** Where the usual tools note which migrations have run, and keep their locks. */
const MIGRATION_TABLES = new RegExp(
  `^(${[
    '_*(drizzle|prisma|sqlx|diesel_schema|knex|kysely|mikro_orm|django|d1|pg|supabase|adonis_schema|payload)_?migrations?(_lock)?',
    '_*(schema_|data_|seaql_)?migrations?(_lock|_history|_versions?)?',
    'ar_internal_metadata|sequelize(meta|data)|typeorm_metadata|flyway_schema_history|schema_version|databasechangelog(lock)?',
    'alembic_version|goose_db_version|gorp_migrations|atlas_schema_revisions|__efmigrationshistory|doctrine_migration_versions',
    'adonis_schema(_versions)?|phinxlog|_cf_\\w+|_litestream_\\w+|libsql_\\w+',
  ].join('|')})$`,
  'i',
);

/**
 * The options of `introspect`.
 *
 * @example
 * const options: IntrospectOptions = { schemas: ['public', 'billing'] };
 */
export interface IntrospectOptions {
  /** The Postgres schemas to read. Default: all but those of Postgres, its extensions and the platform. */
  schemas?: readonly string[];
}

/**
 * A table from `introspect`. Its columns are known only at run time, so any name is allowed.
 *
 * @example
 * const users: IntrospectedTable = (await introspect(db)).users;
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- the boundary with Drizzle
export type IntrospectedTable = any;

/** A home-made ledger goes by any name that ends in this way. Unlike an application's table, it has no foreign key. */
function isLedger({ name, foreignKeys }: CatalogTable): boolean {
  return MIGRATION_TABLES.test(name) || (/(_m|[a-z]M)igrations$/.test(name) && foreignKeys.length === 0);
}

function exportName({ schema, name }: CatalogTable, defaultSchema: string): string {
  return camelCase(schema === defaultSchema ? name : `${name}_in_${schema}`);
}

export async function introspectDatabase(
  database: Database,
  wanted?: readonly string[],
): Promise<Record<string, DrizzleTable | object>> {
  const { adapter, connection } = database;
  const available = await adapter.listSchemas(connection);
  const names = available.map(({ name }) => name);
  const unknown = wanted?.find((schema) => !names.includes(schema));
  if (unknown !== undefined) throw invalid(`The database has no schema "${unknown}".${didYouMean(unknown, names)}`);
  const schemas = wanted ?? available.filter(({ isApplications }) => isApplications).map(({ name }) => name);
  const catalog = await database.undone((inner) => inner.freshCatalog(schemas));

  const exports: Record<string, DrizzleTable | object> = {};
  for (const table of catalog.tables.filter(({ schema }) => schemas.includes(schema))) {
    const isOwn = table.kind === 'table' && !table.behaviour.notFillable && !isLedger(table);
    const declared = isOwn
      ? catalog.drizzleTable(table)
      : table.kind === 'materialised view' && (await adapter.declareView?.(table));
    let name = exportName(table, catalog.dialect.defaultSchema);
    while (Object.hasOwn(exports, name)) name += '_';
    if (declared) exports[name] = declared;
  }
  return exports;
}

/**
 * Drizzle tables for a database that has no Drizzle schema, named as `drizzle-kit pull` names them. It leaves out the
 * tables of migration tools and of extensions.
 *
 * @example
 * const tables = await introspect(db);
 * await fill(db, tables);
 * await defineFactory(tables.orderItems).create(db, { quantity: 2 });
 */
export async function introspect(
  db: DrizzleDatabase,
  options: IntrospectOptions = {},
): Promise<Record<string, IntrospectedTable>> {
  assertOptions(options, ['schemas'], 'introspect');
  const { schemas } = options;
  if (schemas !== undefined && (!Array.isArray(schemas) || schemas.some((schema) => typeof schema !== 'string')))
    throw invalid(`schemas must be an array of names, but is ${show(schemas)}.`);
  return introspectDatabase(Database.of(db), schemas);
}
