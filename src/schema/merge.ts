// A declared table, completed from the catalog. The database decides what is allowed; Drizzle decides names, modes and
// encoders. A rule that only the schema declares still holds, since the application counts on it.
import { isDeepStrictEqual } from 'node:util';
import { calledNames, isName, isToken, tokenize } from '../support/sql-tokens.js';
import type { CatalogColumn, CatalogForeignKey, CatalogKey, CatalogTable } from './catalog.js';
import { defaultFromSql, literalDefault } from './column-default.js';
import { narrowType } from './column-type.js';
import { quote } from './internals.js';
import type { Check, Column, ColumnDefault, ColumnType, ForeignKey, Table, UniqueKey } from './model.js';
import { TableModel } from './table-model.js';

export interface MergeContext {
  /** The column's name in the database, after Drizzle's `casing`. */
  realName(column: Column): string;
  /** The merged model of a declared table, and of one in the catalog. */
  merged(declared: Table): Table;
  target(id: string): Table | undefined;
  reviseKeys(table: Table, keys: ForeignKey[]): ForeignKey[];
  isReadable(id: string): boolean;
}

function mergeDefault(declared: Column, live: CatalogColumn, type: ColumnType): ColumnDefault | undefined {
  const own = declared.default;
  const { dialect } = declared.table;
  const isSentByDrizzle = own?.kind === 'function' || (own && own.kind !== 'sequence' && dialect.sendsDefaults);
  if (own?.kind === 'sql' && live.default !== undefined) return literalDefault(own.text, type, dialect) ?? own;
  if (isSentByDrizzle) return own;
  if (live.isSerial && type.kind === 'integer' && !type.custom)
    return live.default ? defaultFromSql(live.default, dialect) : { kind: 'sequence' };
  // A column that the schema requires gets a value, as it does from the application.
  if (live.default === undefined || (!own && declared.notNull)) return undefined;
  return own?.kind === 'constant'
    ? own
    : (literalDefault(live.default, type, dialect) ?? defaultFromSql(live.default, dialect));
}

function mergeColumn(table: Table, declared: Column, name: string, live: CatalogColumn | undefined): Column {
  const { index, property, onUpdate, drizzle } = declared;
  const type = live && table.dialect.hasSizedTypes ? narrowType(declared.type, live, table.dialect) : declared.type;
  const generated = live?.generated ?? declared.generated;
  return {
    table,
    index,
    property,
    name,
    type,
    notNull: declared.notNull || (live?.notNull ?? false),
    default: generated ? undefined : live ? mergeDefault(declared, live, type) : declared.default,
    storedDefault: live?.isSerial ? 'null' : live?.default,
    storedType: live?.type,
    onUpdate,
    generated,
    drizzle,
  };
}

const sameList = <T>(a: readonly T[], b: readonly T[]): boolean =>
  a.length === b.length && a.every((item) => b.includes(item));

class Merge {
  readonly table: Table;
  private readonly byName = new Map<string, Column>();
  private readonly undeclared: ReadonlyMap<string, CatalogColumn>;

  constructor(
    private readonly declared: Table,
    private readonly live: CatalogTable,
    private readonly context: MergeContext,
  ) {
    const liveColumns = new Map(live.columns.map((column) => [this.fold(column.name), column]));
    const [undeclaredRequired, undeclaredNull]: [string[], string[]] = [[], []];
    const behaviour = { ...live.behaviour, undeclaredRequired, undeclaredNull };
    const table = new TableModel(declared, behaviour, {
      primaryKey: () => this.primaryKey(),
      uniqueKeys: () => this.uniqueKeys(),
      foreignKeys: () => context.reviseKeys(this.table, this.foreignKeys()),
      checks: () => this.checks(),
      hasUndeclaredRules: () => this.addsRules(),
    });

    this.table = table;
    for (const own of declared.columns) {
      const realName = context.realName(own);
      const column = mergeColumn(this.table, own, realName, liveColumns.get(this.fold(realName)));
      table.add(column);
      this.byName.set(this.fold(realName), column);
    }
    this.undeclared = new Map([...liveColumns].filter(([folded]) => !this.byName.has(folded)));
    for (const column of this.undeclared.values())
      if (!column.isSerial && !column.generated && column.default === undefined)
        (column.notNull ? undeclaredRequired : undeclaredNull).push(column.name);
  }

  private fold(name: string): string {
    return this.declared.dialect.namesIgnoreCase ? name.toLowerCase() : name;
  }

  private own(declared: readonly Column[]): Column[] {
    return declared.map(({ index }) => this.table.columns[index]!);
  }

  /** Undefined if the schema lacks one of them. */
  private named(names: readonly (string | undefined)[], table = this.table): Column[] | undefined {
    const columns = names.map((name) =>
      table.columns.find((column) => this.fold(column.name) === this.fold(name ?? '')),
    );
    return columns.includes(undefined) ? undefined : (columns as Column[]);
  }

  /** Replaces each column that the schema lacks with what the database will store there. */
  private withoutUndeclared(sql: string): string {
    if (this.undeclared.size === 0) return sql;
    const tokens = tokenize(sql, this.declared.dialect.lexicon);
    return tokens.reduceRight((text, token, i) => {
      const mayBeColumn = isName(token) && !isToken(tokens[i + 1], '(') && !isToken(tokens[i - 1], '::');
      const column = mayBeColumn ? this.undeclared.get(this.fold(token.value)) : undefined;
      if (!column) return text;
      const stored = column.isSerial
        ? '1'
        : (column.generated ??
          column.default ??
          `cast(null as ${column.type || 'text'}${'[]'.repeat(column.dimensions)})`);
      return `${text.slice(0, token.start)}(${stored})${text.slice(token.end)}`;
    }, sql);
  }

  private primaryKey(): Column[] {
    const parts = this.live.keys.find(({ isPrimary }) => isPrimary)?.parts;
    return (parts && this.named(parts.map(({ column }) => column))) ?? this.own(this.declared.primaryKey);
  }

  private liveKey({ name, parts: stored, where, nullsCollide, failsInsert }: CatalogKey): UniqueKey[] {
    // A generated column that the schema lacks stands for its expression.
    const all = stored.map((part): CatalogKey['parts'][number] => {
      const sql = this.undeclared.get(this.fold(part.column ?? ''))?.generated;
      return sql === undefined ? part : { sql, collation: part.collation };
    });
    const missing = all.flatMap(({ column }) => this.undeclared.get(this.fold(column ?? '')) ?? []);
    // A column that the schema lacks is null or drawn by the database, and so keeps rows apart, unless its default is fixed.
    const isFixed = (sql?: string): boolean =>
      sql !== undefined && calledNames(tokenize(sql, this.declared.dialect.lexicon)).length === 0;
    if (!missing.every((column) => isFixed(column.default))) return [];
    const kept = all.filter(({ column }) => column === undefined || this.byName.has(this.fold(column)));
    const parts = kept.map(({ column, sql }) =>
      column === undefined ? this.withoutUndeclared(sql!) : this.byName.get(this.fold(column))!,
    );
    const collations = kept.map(({ collation }) => collation);
    return [
      {
        name,
        parts,
        collations,
        where: where && this.withoutUndeclared(where),
        nullsCollide,
        failsInsert,
        isLive: true,
      },
    ];
  }

  private uniqueKeys(): UniqueKey[] {
    const live = this.live.keys.flatMap((key) => this.liveKey(key));
    const declared = this.declared.uniqueKeys.map((key) => ({
      ...key,
      parts: key.parts.map((part) => (typeof part === 'string' ? part : this.table.columns[part.index]!)),
    }));
    const isSame = (a: UniqueKey, b: UniqueKey): boolean =>
      a.name === b.name || (!a.where && !b.where && sameList(a.parts, b.parts));
    return [
      ...live.map((key) => ({ ...key, declaredName: declared.find((other) => isSame(key, other))?.name })),
      ...declared.filter((key) => !live.some((other) => isSame(key, other))),
    ];
  }

  private liveForeignKey(key: CatalogForeignKey, declared: readonly ForeignKey[]): ForeignKey[] {
    const columns = this.named(key.columns);
    const found = key.target === this.live.id ? this.table : this.context.target(key.target);
    // The schema may declare that table itself, and the user's factories know it by that object.
    const target = declared.find((other) => other.target.id === found?.id)?.target ?? found;
    const targetColumns = target && this.named(key.targetColumns, target);
    if (!this.context.isReadable(key.target) && !declared.some((other) => other.target === target)) return [];
    if (!columns || !targetColumns || columns.every((column, i) => column === targetColumns[i])) return [];
    const { deferral, onDelete } = key;
    return [{ table: this.table, columns, target, targetColumns, enforced: true, deferral, onDelete }];
  }

  private foreignKeys(): ForeignKey[] {
    const declared = this.declared.foreignKeys.map((key): ForeignKey => {
      const target = this.context.merged(key.target);
      const targetColumns = key.targetColumns.map(({ index }) => target.columns[index]!);
      return { table: this.table, columns: this.own(key.columns), target, targetColumns, enforced: key.enforced };
    });
    const live = this.live.foreignKeys.flatMap((key) => this.liveForeignKey(key, declared));
    const isSame = (a: ForeignKey, b: ForeignKey): boolean =>
      sameList(a.columns, b.columns) && a.target.name === b.target.name;
    // A link from `relations()` says less than a constraint that covers its columns.
    const isCovered = (link: ForeignKey): boolean =>
      !link.enforced && live.some((key) => link.columns.every((column) => key.columns.includes(column)));
    const all = [
      ...declared.flatMap((key) => live.find((other) => isSame(key, other)) ?? (isCovered(key) ? [] : [key])),
      ...live,
    ];
    return all.filter((key, position) => all.findIndex((other) => isSame(key, other)) === position);
  }

  private checks(): Check[] {
    const live = this.live.checks.map((check) => ({ ...check, sql: this.withoutUndeclared(check.sql) }));
    const declared = this.declared.checks.filter(({ name }) => !live.some((check) => check.name === name));
    return [...live, ...declared, ...this.live.foreignKeys.flatMap((key) => this.staysNull(key))];
  }

  /**
   * furrow cannot find a parent in a table that the role may not read, so an optional key to such a table stays null.
   */
  private staysNull(key: CatalogForeignKey): Check[] {
    const columns = this.context.isReadable(key.target) ? [] : (this.named(key.columns) ?? []);
    const optional = columns.find(({ notNull, default: fallback }) => !notNull && !fallback);
    if (!optional || this.table.foreignKeys.some((known) => known.columns.includes(optional))) return [];
    return [{ name: 'its key to a table that this role may not read', sql: `${quote(optional.name)} is null` }];
  }

  private addsRules(): boolean {
    const { table, declared } = this;
    const limitsOf = ({
      notNull,
      generated,
      default: fallback,
      type: { kind, length, max, values },
    }: Column): unknown[] => [notNull, generated === undefined, fallback === undefined, { kind, length, max, values }];
    return (
      table.checks.length > declared.checks.length ||
      table.uniqueKeys.length > declared.uniqueKeys.length ||
      table.foreignKeys.length > declared.foreignKeys.length ||
      !isDeepStrictEqual(table.columns.map(limitsOf), declared.columns.map(limitsOf))
    );
  }
}

export function mergeTable(declared: Table, live: CatalogTable, context: MergeContext): Table {
  return new Merge(declared, live, context).table;
}

/** For a table that the catalog does not have, or may not show. Only its keys change, to lead to merged tables. */
export function unknownTable({ schema, name, behaviour }: Table): CatalogTable {
  const nothing = { columns: [], keys: [], foreignKeys: [], checks: [] };
  return {
    id: '',
    schema: schema ?? '',
    name,
    isVisible: false,
    isReadable: true,
    kind: 'table',
    behaviour,
    ...nothing,
  };
}
