import {
  Catalog,
  type CatalogColumn,
  type CatalogForeignKey,
  type CatalogKey,
  type CatalogTable,
} from '../../../schema/catalog.js';
import { defaultFromSql } from '../../../schema/column-default.js';
import { quote } from '../../../schema/internals.js';
import type { Check } from '../../../schema/model.js';
import { POSTGRES } from '../../../schema/postgres/dialect.js';
import { distinct, groupBy } from '../../../support/collections.js';
import { tokenize } from '../../../support/sql-tokens.js';
import type { CatalogReading } from '../../catalog-cache.js';
import type { Connection } from '../../connection/connection.js';
import { declareWith } from '../../declaring.js';
import { oidArray } from '../relations.js';
import { inUndoneSavepoint, queryIfPermitted } from '../transaction.js';
import { loadBuilders } from './builders.js';
import { type CalledCode, readFunctions } from './functions.js';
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
import { readVersions, SHARED, type VersionSum, versionSumQuery } from './versions.js';

// Printing an expression waits for its table's lock. Compiling these queries would take longer than running them.
const SETTINGS = `select set_config('lock_timeout', '5s', true), set_config('jit', 'off', true), set_config('intervalstyle', 'postgres', true),
  set_config('datestyle', 'iso', true)`;

const KINDS: Record<string, string> = { v: 'a view', m: 'a materialised view', f: 'a foreign table' };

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
  const reason = extension ? `part of the extension "${extension}"` : KINDS[kind];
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
      isSecured,
      mayRefuse: isSecured || row.hasExclusion || triggerCode !== null,
      triggerCode: triggerCode === null ? undefined : wholeCode(triggerCode),
      deferredTriggers: deferred.map(([constraint, code]) => ({ constraint, code: wholeCode(code) })),
      notFillable: reason && `it is ${reason}`,
    },
  };
}

async function readWithin(connection: Connection, named: readonly string[]): Promise<CatalogReading> {
  await connection.query(SETTINGS);
  const schemas = await connection.query<{ id: string; name: string }>(schemasQuery(named));
  const all = relationsIn(oidArray(schemas.map(({ id }) => id)));
  // First, so that a change in the middle of the reading shows as a change later.
  const versions = await readVersions(connection, all);
  const oids = oidArray(versions.keys());
  const byRelation = async <T extends { relation: string }>(query: string): Promise<Map<string, T[]>> =>
    groupBy(await connection.query<T>(query), ({ relation }) => relation);
  const relations = await connection.query<RelationRow>(relationsQuery(oids));
  const columns = await byRelation<ColumnRow>(columnsQuery(oids));
  const constraints = await byRelation<ConstraintRow>(constraintsQuery(oids));
  const keys = await byRelation<KeyRow>(keysQuery(oids));
  const calledBy = await readFunctions(connection);
  const tables = relations.map((row) =>
    tableOf(row, calledBy, columns.get(row.id), constraints.get(row.id), keys.get(row.id)),
  );
  const partitions = new Map(relations.map((row) => [row.id, row.partitions?.split(',') ?? []]));
  // A partition has triggers and partitions of its own.
  const idsOf = ({ id }: CatalogTable): string[] => [id, ...partitions.get(id)!.filter((part) => versions.has(part))];

  return {
    catalog: new Catalog(POSTGRES, tables, declareWith(await loadBuilders(connection.driver))),
    covers: (schema) => schema === undefined || schemas.some(({ name }) => name === schema),
    async isCurrent(current, concerned) {
      const ids = concerned ? distinct([SHARED, ...[...concerned].flatMap(idsOf)]) : [...versions.keys()];
      const expected = ids.reduce((sum, id) => sum + versions.get(id)!, 0);
      // The savepoint that survives a lost right would double the cost of a small call, which is made again instead.
      const [row] = concerned
        ? await current.query<VersionSum>(versionSumQuery(oidArray(ids)))
        : ((await queryIfPermitted<VersionSum>(current, versionSumQuery(all))) ?? []);
      return Number(row?.version) === expected;
    },
  };
}

export function readCatalog(connection: Connection, schemas: readonly string[]): Promise<CatalogReading> {
  return inUndoneSavepoint(connection, (inner) => readWithin(inner, schemas));
}
