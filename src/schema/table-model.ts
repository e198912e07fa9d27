import type { Dialect } from './dialect.js';
import type { Behaviour, Check, Column, DrizzleTable, ForeignKey, Table, UniqueKey } from './model.js';

/** Each is worked out when it is first asked for, since tables point at each other. */
export interface TableRules {
  primaryKey(): readonly Column[];
  uniqueKeys(): readonly UniqueKey[];
  foreignKeys(): readonly ForeignKey[];
  checks(): readonly Check[];
  hasUndeclaredRules(): boolean;
}

/** A class, so that all tables have one shape. Objects with getters of their own are slow to read. */
export class TableModel implements Table {
  readonly dialect: Dialect;
  readonly schema: string | undefined;
  readonly name: string;
  readonly id: string;
  readonly drizzle: DrizzleTable;
  readonly columns: Column[] = [];
  readonly columnsByProperty = new Map<string, Column>();
  private ownPrimaryKey: readonly Column[] | undefined;
  private ownUniqueKeys: readonly UniqueKey[] | undefined;
  private ownForeignKeys: readonly ForeignKey[] | undefined;
  private ownChecks: readonly Check[] | undefined;
  private addsRules: boolean | undefined;

  constructor(
    { dialect, schema, name, drizzle }: Pick<Table, 'dialect' | 'schema' | 'name' | 'drizzle'>,
    readonly behaviour: Behaviour,
    private readonly rules: TableRules,
  ) {
    this.dialect = dialect;
    this.schema = schema;
    this.name = name;
    this.id = schema ? `${schema}.${name}` : name;
    this.drizzle = drizzle;
  }

  get primaryKey(): readonly Column[] {
    return (this.ownPrimaryKey ??= this.rules.primaryKey());
  }

  get uniqueKeys(): readonly UniqueKey[] {
    return (this.ownUniqueKeys ??= this.rules.uniqueKeys());
  }

  get foreignKeys(): readonly ForeignKey[] {
    return (this.ownForeignKeys ??= this.rules.foreignKeys());
  }

  get checks(): readonly Check[] {
    return (this.ownChecks ??= this.rules.checks());
  }

  get hasUndeclaredRules(): boolean {
    return (this.addsRules ??= this.rules.hasUndeclaredRules());
  }

  add(column: Column): void {
    this.columns.push(column);
    this.columnsByProperty.set(column.property, column);
  }
}
