import {
  Catalog,
  type CatalogColumn,
  type CatalogForeignKey,
  type CatalogKey,
  type CatalogTable,
} from '../../../schema/catalog.js';
import { defaultFromSql } from '../../../schema/column-default.js';
import { quote } from '../../../schema/internals.js';
import type { Check, OnDelete } from '../../../schema/model.js';
import { POSTGRES } from '../../../schema/postgres/dialect.js';
import { distinct, groupBy } from '../../../support/collections.js';
import { tokenize } from '../../../support/sql-tokens.js';
import type { CatalogReading } from '../../catalog-cache.js';
import type { Connection } from '../../connection/connection.js';
import { declareWith } from '../../declaring.js';
import { queryApart, queryIfPermitted } from '../batch.js';
import { withDistributions } from '../citus.js';
import { oidArray, OTHER_KINDS } from '../relations.js';
import { loadBuilders } from './builders.js';
import { type CalledCode, calledCodeIn, type FunctionRow, FUNCTIONS_QUERY } from './functions.js';
import {
  type ColumnRow,
  columnsQuery,
  type ConstraintRow,
  constraintsQuery,
  type KeyRow,
  keysQuery,
  type RelationRow,
  relationsIn,
  relationsQuery,
  schemasQuery,
} from './queries.js';
import { SHARED, versionsQuery, type VersionSum, versionSumQuery } from './versions.js';

// Printing an expression waits for its table's lock. Compiling these queries would take longer than running them.
const SETTINGS = `select set_config('lock_timeout', '5s', true), set_config('jit', 'off', true), set_config('intervalstyle', 'postgres', true),
  set_config('datestyle', 'iso', true)`;

const ON_DELETE: Record<string, OnDelete> = { c: 'delete', n: 'unlink', d: 'unlink' };

function columnOf(row: ColumnRow): CatalogColumn {
  const { name, type, dimensions, notNull, isIdentity, isGenerated } = row;
  const expression = row.expression ?? undefined;
  return {
    ...{ name, type, dimensions, notNull },
    values: row.values ? (JSON.parse(row.values) as string[]) : undefined,
    default: isGenerated ? undefined : expression,
    generated: isGenerated ? expression : undefined,
    isSerial: isIdentity || (expression !== undefined && defaultFromSql(expression, POSTGRES)?.kind === 'sequence'),
  };
}

function withValueAs(subject: string, sql: string): string {
  return tokenize(sql, POSTGRES.lexicon).reduceRight(
    (text, { kind, value, start, end }) =>
      kind === 'word' && value === 'VALUE' ? text.slice(0, start) + subject + text.slice(end) : text,
    sql,
  );
}

function domainChecksOf({ name: column, domainChecks }: ColumnRow): Check[] {
  return (JSON.parse(domainChecks ?? '[]') as [string, string, boolean][]).map(([name, sql, isForElements]) => ({
    name,
    sql: isForElements
      ? `not exists (select from unnest(${quote(column)}) as furrow_element where not ${withValueAs('furrow_element', `(${sql})`)})`
      : withValueAs(quote(column), sql),
  }));
}

function foreignKeyOf(row: ConstraintRow): CatalogForeignKey {
  return {
    columns: JSON.parse(row.columns!) as string[],
    target: row.target,
    targetColumns: JSON.parse(row.targetColumns!) as string[],
    deferral: row.isDeferrable ? { constraint: row.qualifiedName, isInitial: row.isDeferred } : undefined,
    onDelete: ON_DELETE[row.onDelete],
  };
}

function keyOf({ name, parts, where, nullsCollide, isPrimary, failsInsert }: KeyRow): CatalogKey {
  return {
    name,
    parts: JSON.parse(parts) as CatalogKey['parts'],
    where: where ?? undefined,
    nullsCollide,
    isPrimary,
    failsInsert,
  };
}

function tableOf(
  row: RelationRow,
  calledBy: CalledCode,
  columns: ColumnRow[] = [],
  constraints: ConstraintRow[] = [],
  keys: KeyRow[] = [],
): CatalogTable {
  const { id, schema, name, kind, isVisible, isReadable, extension, isSecured, triggerCode } = row;
  const wholeCode = (code: string): string => `${code}\n${calledBy(code)}`.toLowerCase();
  const deferred = JSON.parse(row.deferredTriggers ?? '[]') as [string, string][];
  const isTable = kind === 'r' || kind === 'p';
  const reason = extension ? `part of the extension "${extension}"` : OTHER_KINDS[kind];
  return {
    ...{ id, schema, name, isVisible, isReadable },
    kind: kind === 'm' ? 'materialised view' : !isTable ? 'other' : row.isPartition ? 'partition' : 'table',
    // A view reports every column as optional and without a default, whatever the table behind it does.
    columns: isTable ? columns.map(columnOf) : [],
    keys: keys.map(keyOf),
    foreignKeys: constraints.filter(({ check }) => check === null).map(foreignKeyOf),
    checks: [
      ...constraints.flatMap(({ name, check }) => (check === null ? [] : [{ name, sql: check }])),
      ...columns.flatMap(domainChecksOf),
      ...(row.bounds ? [{ name: 'the bounds of its partitions', sql: row.bounds }] : []),
    ].map((check) => ({ ...check, calledCode: calledBy(check.sql) })),
    behaviour: {
      altersRows: !isTable || row.hasRules || row.hasBeforeTrigger === true,
      isPlain: kind === 'r' && !row.isPartition && !row.hasChildren && !row.hasRules,
      isSecured,
      mayRefuse: isSecured || row.hasExclusion || triggerCode !== null,
      triggerCode: triggerCode === null ? undefined : wholeCode(triggerCode),
      deferredTriggers: deferred.map(([constraint, code]) => ({ constraint, code: wholeCode(code) })),
      notFillable: reason && `it is ${reason}`,
    },
  };
}

interface CatalogRows {
  schemas: { id: string; name: string }[];
  versions: ({ id: string } & VersionSum)[];
  relations: RelationRow[];
  columns: ColumnRow[];
  constraints: ConstraintRow[];
  keys: KeyRow[];
  functions: FunctionRow[];
}

/** In one statement, which costs one round trip and sees the catalog at one moment. */
async function readRows(connection: Connection, named: readonly string[]): Promise<CatalogRows> {
  const oids = '(select oids from furrow_listed)::oid[]';
  const queries: Record<keyof CatalogRows, string> = {
    schemas: 'select * from furrow_schemas',
    versions: versionsQuery(oids),
    relations: relationsQuery(oids),
    columns: columnsQuery(oids),
    constraints: constraintsQuery(oids),
    keys: keysQuery(oids),
    functions: FUNCTIONS_QUERY,
  };
  const lists = Object.entries(queries).map(
    ([name, query]) => `'${name}', (select coalesce(json_agg(found), '[]') from (${query}) as found)`,
  );
  const [row] = await queryApart<{ catalog: string }>(
    connection,
    `with furrow_schemas as materialized (${schemasQuery(named)}),
        furrow_listed as materialized (select ${relationsIn('array(select id::oid from furrow_schemas)')} as oids)
      select json_build_object(${lists.join(', ')})::text as catalog`,
    [SETTINGS],
  );
  return JSON.parse(row!.catalog) as CatalogRows;
}

const byRelation = <T extends { relation: string }>(rows: T[]): Map<string, T[]> =>
  groupBy(rows, ({ relation }) => relation);

export async function readCatalog(connection: Connection, named: readonly string[]): Promise<CatalogReading> {
  const { schemas, relations, ...rows } = await readRows(connection, named);
  const all = relationsIn(oidArray(schemas.map(({ id }) => id)));
  const versions = new Map(rows.versions.map(({ id, version }) => [id, Number(version)]));
  const [columns, constraints, keys] = [byRelation(rows.columns), byRelation(rows.constraints), byRelation(rows.keys)];
  const calledBy = calledCodeIn(rows.functions);
  const tables = relations.map((row) =>
    tableOf(row, calledBy, columns.get(row.id), constraints.get(row.id), keys.get(row.id)),
  );
  const partitions = new Map(relations.map((row) => [row.id, row.partitions?.split(',') ?? []]));
  // A partition has triggers and partitions of its own.
  const idsOf = ({ id }: CatalogTable): string[] => [id, ...partitions.get(id)!.filter((part) => versions.has(part))];

  return {
    catalog: new Catalog(
      POSTGRES,
      relations[0]?.hasCitus ? await withDistributions(connection, tables) : tables,
      declareWith(await loadBuilders(connection.driver)),
    ),
    covers: (schema) => schema === undefined || schemas.some(({ name }) => name === schema),
    async isCurrent(current, concerned) {
      const ids = concerned ? distinct([SHARED, ...[...concerned].flatMap(idsOf)]) : [...versions.keys()];
      const expected = ids.reduce((sum, id) => sum + versions.get(id)!, 0);
      // No savepoint here, since it would double the cost of a small call. If the role has lost its right, the call is
      // retried.
      const [row] = concerned
        ? await current.query<VersionSum>(versionSumQuery(oidArray(ids)))
        : ((await queryIfPermitted<VersionSum>(current, versionSumQuery(all))) ?? []);
      return Number(row?.version) === expected;
    },
  };
}
