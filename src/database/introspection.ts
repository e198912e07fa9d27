import type { CatalogTable } from '../schema/catalog.js';
import type { DrizzleTable } from '../schema/model.js';
import { assertOptions, invalid, show } from '../support/arguments.js';
import { withCallerStack } from '../support/stacks.js';
import { didYouMean } from '../support/suggestion.js';
import type { DrizzleDatabase } from './connection/connection.js';
import { Database } from './database.js';
import { camelCase } from './declaring.js';
import { isLedger } from './ledgers.js';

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

function exportName({ schema, name }: CatalogTable, defaultSchema: string): string {
  return camelCase(schema === defaultSchema ? name : `${name}_in_${schema}`);
}

/** The application's schemas among those of a search path. As in Postgres, a name that is no schema is passed over. */
export async function schemasOnPath({ adapter, connection }: Database, path: readonly string[]): Promise<string[]> {
  return (await adapter.listSchemas(connection))
    .filter(({ isApplications }) => isApplications)
    .filter(({ name, isNamedAfterRole }) => path.includes(name) || (isNamedAfterRole && path.includes('$user')))
    .map(({ name }) => name);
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
  const isWanted = ({ schema }: CatalogTable): boolean =>
    schemas.includes(schema) && schema !== catalog.dialect.recordTable.schema;
  for (const table of catalog.tables.filter(isWanted)) {
    const isOwn = table.kind === 'table' && !table.behaviour.notFillable && !isLedger(table, catalog.tables);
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
  return withCallerStack(introspect, () => introspectDatabase(Database.of(db), schemas));
}
