import { lazy } from '../support/collections.js';
import { FurrowError } from '../support/errors.js';
import { defaultFromSql } from './column-default.js';
import { readColumnType } from './column-type.js';
import type { Dialect } from './dialect.js';
import { DIALECTS, SUPPORTED } from './dialects.js';
import { assertSupportedDrizzle } from './drizzle-version.js';
import { internal, type Internal, isSql, kindsOf, sqlText } from './internals.js';
import type { Behaviour, Column, ColumnDefault, DrizzleTable, ForeignKey, Table, UniqueKey } from './model.js';
import { TableModel } from './table-model.js';

/** Without the catalog, it is safest to have the database return every row. */
export const UNKNOWN_BEHAVIOUR: Behaviour = {
  altersRows: true,
  isSecured: false,
  mayRefuse: false,
  triggerCode: undefined,
  notFillable: undefined,
  undeclaredRequired: [],
};

function dialectOf(table: DrizzleTable): Dialect {
  const kinds = kindsOf(table);
  const dialect = DIALECTS.find(({ tableKind }) => kinds.includes(tableKind));
  if (dialect) return dialect;
  const name = internal(table, 'Name');
  throw new FurrowError('UNSUPPORTED_DATABASE', `"${name}" is a ${kinds[0]}. furrow supports ${SUPPORTED}.`);
}

function readDefault(column: Internal, dialect: Dialect): ColumnDefault | undefined {
  const declared = column.default;
  const call = column.defaultFn ?? (declared ? undefined : column.onUpdateFn);
  if (call) return { kind: 'function', call };
  if (isSql(declared)) return defaultFromSql(sqlText(declared).trim(), dialect, declared);
  if (declared !== undefined && declared !== null) return { kind: 'constant', value: declared };
  return dialect.isSerial(column) ? { kind: 'sequence' } : undefined;
}

function readGenerated({ generated }: Internal): string | undefined {
  if (!generated) return undefined;
  const expression = typeof generated.as === 'function' ? generated.as() : generated.as;
  return isSql(expression) ? sqlText(expression) : String(expression);
}

/** What the table's third argument declares, by kind: `PrimaryKey`, `Index`, `Check`… */
function readExtras(source: DrizzleTable): (kind: string) => Internal[] {
  const declared = internal(source, 'ExtraConfigBuilder')?.(internal(source, 'ExtraConfigColumns')) ?? [];
  const builders: Internal[] = Object.values(declared).flat();
  return (kind) =>
    builders
      .filter((builder) => kindsOf(builder)[0]?.endsWith(`${kind}Builder`))
      .map((builder) => builder.build(source));
}

/** Columns inside table-level keys are copies, so they are matched by name. */
export function ownColumns(table: Table, copies: Internal[]): Column[] {
  return copies.map((copy) => table.columns.find((column) => column.name === copy.name)!);
}

function readUniqueKeys(table: Table, extras: (kind: string) => Internal[]): UniqueKey[] {
  const plain = (name: string | undefined, parts: readonly Column[], nullsCollide = false): UniqueKey => ({
    name: name ?? `${table.name}_${parts.map((column) => column.name).join('_')}_unique`,
    parts,
    where: undefined,
    nullsCollide,
  });
  return [
    ...(table.primaryKey.length > 0
      ? [plain(extras('PrimaryKey')[0]?.getName() ?? `${table.name}_pkey`, table.primaryKey)]
      : []),
    ...table.columns.flatMap((column) => {
      const { isUnique, uniqueName, uniqueType }: Internal = column.drizzle;
      return isUnique ? [plain(uniqueName, [column], uniqueType === 'not distinct')] : [];
    }),
    ...extras('UniqueConstraint').map((key) =>
      plain(key.getName(), ownColumns(table, key.columns), key.nullsNotDistinct),
    ),
    ...extras('Index')
      .filter(({ config }) => config.unique)
      .map(({ config }) => ({
        name: config.name ?? `${table.name}_unique_index`,
        parts: config.columns.map((part: Internal) => (isSql(part) ? sqlText(part) : ownColumns(table, [part])[0])),
        where: config.where ? sqlText(config.where) : undefined,
        nullsCollide: false,
      })),
  ];
}

export interface TableLookup {
  table(source: DrizzleTable): Table;
  /** Adds the links that no constraint declares. */
  withLinks(table: Table, constraints: ForeignKey[]): ForeignKey[];
}

export function readConstraints(table: Table, lookup: Pick<TableLookup, 'table'>): ForeignKey[] {
  const inline = internal(table.drizzle, table.dialect.inlineKeys);
  const keys = new Map<string, ForeignKey>();
  for (const key of [...inline, ...readExtras(table.drizzle)('ForeignKey')]) {
    const { columns, foreignTable, foreignColumns } = key.reference();
    const target = lookup.table(foreignTable);
    const names = [...columns, ...foreignColumns].map((column: Internal) => column.name);
    // A row always satisfies a key from its columns to those very columns.
    const isToItself =
      target.id === table.id && columns.every((column: Internal, i: number) => column.name === foreignColumns[i].name);
    if (isToItself) continue;
    keys.set(JSON.stringify([target.id, names]), {
      table,
      columns: ownColumns(table, columns),
      target,
      targetColumns: ownColumns(target, foreignColumns),
      enforced: true,
    });
  }
  return [...keys.values()];
}

/** Keys are read on first use: while modules still load, a table may refer to one that is not defined yet. */
export function readTable(source: DrizzleTable, lookup: TableLookup): Table {
  assertSupportedDrizzle();
  const dialect = dialectOf(source);
  const name: string = internal(source, 'OriginalName');
  const schema: string | undefined = internal(source, 'Schema');
  const extras = lazy(() => readExtras(source));
  const table: TableModel = new TableModel({ dialect, schema, name, drizzle: source }, UNKNOWN_BEHAVIOUR, {
    primaryKey() {
      const [composite] = extras()('PrimaryKey');
      return composite
        ? ownColumns(table, composite.columns)
        : table.columns.filter((column) => (column.drizzle as Internal).primary);
    },
    uniqueKeys: () => readUniqueKeys(table, extras()),
    foreignKeys: () => lookup.withLinks(table, readConstraints(table, lookup)),
    checks: () => extras()('Check').map((check) => ({ name: check.name, sql: sqlText(check.value) })),
    hasUndeclaredRules: () => false,
  });
  for (const [property, declared] of Object.entries<Internal>(internal(source, 'Columns')))
    table.add(new DeclaredColumn(table, table.columns.length, property, declared));
  return table;
}

class DeclaredColumn implements Column {
  readonly name: string;
  readonly type: Column['type'];
  readonly default: ColumnDefault | undefined;
  readonly onUpdate: (() => unknown) | undefined;
  readonly generated: string | undefined;

  constructor(
    readonly table: Table,
    readonly index: number,
    readonly property: string,
    readonly drizzle: Internal,
  ) {
    this.name = drizzle.name;
    this.type = readColumnType(drizzle, table.dialect);
    this.default = readDefault(drizzle, table.dialect);
    this.onUpdate = drizzle.onUpdateFn;
    this.generated = readGenerated(drizzle);
  }

  // Drizzle reports members of a composite primary key as optional.
  get notNull(): boolean {
    return this.drizzle.notNull || this.table.primaryKey.includes(this);
  }
}
