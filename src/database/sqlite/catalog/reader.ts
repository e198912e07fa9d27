import {
  Catalog,
  type CatalogColumn,
  type CatalogForeignKey,
  type CatalogKey,
  type CatalogTable,
} from '../../../schema/catalog.js';
import type { OnDelete } from '../../../schema/model.js';
import { SQLITE } from '../../../schema/sqlite/dialect.js';
import { groupBy } from '../../../support/collections.js';
import type { CatalogReading } from '../../catalog-cache.js';
import type { Connection } from '../../connection/connection.js';
import { declareWith } from '../../declaring.js';
import { readStoredTables, reasonToLeave, type StoredTable } from '../table-kinds.js';
import { loadBuilders } from './builders.js';
import { defaultSql, insertTriggerBody, readIndexDdl, readTableDdl } from './ddl.js';

// A rollback resets `schema_version`, so two different schemas can share a version. Their SQL text tells them apart.
const VERSION = `select schema_version || ':' || (select total(length(sql)) from sqlite_master) as version from pragma_schema_version`;
const TEXT = 'select group_concat(sql) as text from sqlite_master';
const NEWEST = `select schema_version || coalesce((select sql from sqlite_master where sql is not null order by rowid desc limit 1), '') as mark
  from pragma_schema_version`;

// A pragma on a virtual table fails if its module is not loaded.
const OWNERS = "(select name as owner from sqlite_master where type = 'table' and rootpage <> 0) as owners";

interface ColumnRow {
  owner: string;
  name: string;
  type: string;
  required: number;
  fallback: string | null;
  pk: number;
}

interface PartRow {
  owner: string;
  index: string;
  origin: string;
  column: string | null;
  collation: string;
  sql: string | null;
}

interface LinkRow {
  owner: string;
  id: number;
  target: string;
  from: string;
  to: string | null;
  on_delete: string;
}

interface Rows {
  readonly columns: Map<string, ColumnRow[]>;
  readonly parts: Map<string, PartRow[]>;
  readonly links: Map<string, LinkRow[]>;
  readonly statements: Map<string, { type: string; sql: string }[]>;
}

async function readRows(connection: Connection): Promise<Rows> {
  const byOwner = async <T>(query: string): Promise<Map<string, T[]>> =>
    groupBy(await connection.query<T & { owner: string }>(query), ({ owner }) => owner.toLowerCase());
  return {
    columns: await byOwner(
      `select owner, name, type, "notnull" as required, dflt_value as fallback, pk from ${OWNERS}, pragma_table_xinfo(owner)`,
    ),
    parts: await byOwner(`select owner, i.name as "index", origin, p.name as "column", coll as collation,
        (select sql from sqlite_master where type = 'index' and name = i.name) as sql
      from ${OWNERS}, pragma_index_list(owner) i, pragma_index_xinfo(i.name) p where i."unique" and p.key order by i.seq desc, p.seqno`),
    links: await byOwner(
      `select owner, id, "table" as target, "from", "to", on_delete from ${OWNERS}, pragma_foreign_key_list(owner) order by id desc, seq`,
    ),
    statements: await byOwner(
      "select tbl_name as owner, type, sql from sqlite_master where type in ('table', 'trigger')",
    ),
  };
}

const primaryKeyOf = (columns: readonly ColumnRow[] = []): string[] =>
  columns
    .filter(({ pk }) => pk > 0)
    .sort((a, b) => Number(a.pk) - Number(b.pk))
    .map(({ name }) => name);

function keyOf(parts: readonly PartRow[], failsInsert: boolean): CatalogKey {
  const { index: name, origin, sql } = parts[0]!;
  const ddl = sql ? readIndexDdl(sql) : undefined;
  return {
    name,
    parts: parts.map(({ column, collation }, i) =>
      column === null ? { sql: ddl!.parts[i]! } : { column, ...(/^binary$/i.test(collation) ? {} : { collation }) },
    ),
    where: ddl?.where,
    nullsCollide: false,
    isPrimary: origin === 'pk',
    failsInsert,
  };
}

const ON_DELETE: Record<string, OnDelete> = { CASCADE: 'delete', 'SET NULL': 'unlink', 'SET DEFAULT': 'unlink' };

/** Names are matched without their case, and a key that names no columns points at the primary key. */
function foreignKeyOf(link: readonly LinkRow[], rows: Rows): CatalogForeignKey[] {
  const target = link[0]!.target.toLowerCase();
  const spelled = (table: string, name: string | null): string | undefined =>
    rows.columns.get(table)?.find((column) => column.name.toLowerCase() === name?.toLowerCase())?.name;
  const targetColumns =
    link[0]!.to === null ? primaryKeyOf(rows.columns.get(target)) : link.flatMap(({ to }) => spelled(target, to) ?? []);
  const columns = link.map(({ owner, from }) => spelled(owner.toLowerCase(), from)!);
  const onDelete = ON_DELETE[link[0]!.on_delete];
  return targetColumns.length === columns.length
    ? [{ columns, target, targetColumns, deferral: undefined, onDelete }]
    : [];
}

function tableOf(id: string, stored: StoredTable, rows: Rows): CatalogTable {
  const statements = rows.statements.get(id) ?? [];
  const columnRows = rows.columns.get(id) ?? [];
  const ddl = readTableDdl(columnRows.length > 0 ? statements.find(({ type }) => type === 'table')!.sql : '');
  const triggers = statements.flatMap(({ type, sql }) => (type === 'trigger' ? (insertTriggerBody(sql) ?? []) : []));
  const failsInsert = !ddl.resolvesConflicts;
  const keys = [...groupBy(rows.parts.get(id) ?? [], ({ index }) => index).values()].map((parts) =>
    keyOf(parts, failsInsert),
  );
  // A primary key without an index is the rowid. One `WITHOUT ROWID` has an index, and is not numbered.
  const [rowid] = keys.some(({ isPrimary }) => isPrimary) ? [] : primaryKeyOf(columnRows);
  if (rowid)
    keys.unshift({
      name: `${stored.name}_pkey`,
      parts: [{ column: rowid }],
      where: undefined,
      nullsCollide: false,
      isPrimary: true,
      failsInsert,
    });
  const columnOf = ({ name, type, required, fallback, pk }: ColumnRow): CatalogColumn => ({
    ...{ name, type, dimensions: 0, values: undefined },
    notNull: required > 0 || pk > 0,
    default: fallback === null ? undefined : defaultSql(fallback),
    isSerial: name === rowid,
    generated: ddl.generated.get(name.toLowerCase()),
  });
  return {
    ...{
      id,
      schema: SQLITE.defaultSchema,
      name: stored.name,
      isVisible: true,
      isReadable: true,
      keys,
      checks: ddl.checks,
    },
    kind: stored.kind === 'table' ? 'table' : 'other',
    columns: columnRows.map(columnOf),
    foreignKeys: [...groupBy(rows.links.get(id) ?? [], (link) => link.id).values()].flatMap((link) =>
      foreignKeyOf(link, rows),
    ),
    behaviour: {
      altersRows: triggers.length > 0 || ddl.resolvesConflicts || stored.kind !== 'table',
      isPlain: stored.kind === 'table',
      reusesIds: !ddl.hasAutoincrement,
      isSecured: false,
      mayRefuse: triggers.length > 0,
      triggerCode: triggers.length > 0 ? triggers.join(' ') : undefined,
      notFillable: reasonToLeave(stored),
    },
  };
}

export async function readCatalog(connection: Connection): Promise<CatalogReading> {
  const valueOf = async (current: Connection, query: string): Promise<unknown> =>
    Object.values((await current.query(query))[0]!)[0];
  // Only a schema that was read inside someone else's transaction can be rolled back.
  const mark = connection.gate?.endsInCommit ? VERSION : TEXT;
  const version = await valueOf(connection, mark);
  const rows = await readRows(connection);
  const tables = [...(await readStoredTables(connection))].map(([id, stored]) => tableOf(id, stored, rows));
  return {
    catalog: new Catalog(
      SQLITE,
      tables.sort((a, b) => (a.id < b.id ? -1 : 1)),
      declareWith(await loadBuilders()),
    ),
    covers: () => true,
    isCurrent: async (current) => (await valueOf(current, mark)) === version,
  };
}

export async function newestRule(connection: Connection): Promise<string> {
  const [row] = await connection.query<{ mark: string }>(NEWEST);
  return row!.mark;
}
