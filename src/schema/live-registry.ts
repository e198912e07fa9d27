import { entry } from '../support/collections.js';
import type { Catalog, CatalogTable } from './catalog.js';
import { type MergeContext, mergeTable, unknownTable } from './merge.js';
import type { Column, DrizzleTable, ForeignKey, Table } from './model.js';
import type { DeclaredRegistry, TableRegistry } from './registry.js';

/** Models tables as the database has them. */
export class LiveRegistry implements TableRegistry, MergeContext {
  private readonly models = new WeakMap<DrizzleTable, Table>();
  private all: Table[] | undefined;
  private known: Map<CatalogTable | undefined, DrizzleTable> | undefined;

  constructor(
    readonly declared: DeclaredRegistry,
    readonly catalog: Catalog,
    readonly realName: (column: Column) => string,
    /** May change the keys that the schema and the catalog give a table. */
    readonly reviseKeys: (table: Table, keys: ForeignKey[]) => ForeignKey[] = (_table, keys) => keys,
  ) {}

  /** All of the application's, each once. */
  get tables(): readonly Table[] {
    if (this.all) return this.all;
    const { catalog, declared } = this;
    const own = declared.known
      .map((drizzle) => declared.table(drizzle))
      .filter(({ dialect }) => dialect === catalog.dialect);
    const live = catalog.tables.filter(({ kind, behaviour }) => kind === 'table' && !behaviour.notFillable);
    const byId = new Map<string, Table>();
    for (const table of [...own.map((one) => this.merged(one)), ...live.map(({ id }) => this.target(id)!)])
      entry(byId, table.id, () => table);
    return (this.all = [...byId.values()].sort((a, b) => (a.id < b.id ? -1 : 1)));
  }

  table(drizzle: DrizzleTable): Table {
    return this.models.get(drizzle) ?? this.merged(this.declared.table(drizzle));
  }

  column(drizzle: object): Column {
    const { table, index } = this.declared.column(drizzle);
    return this.merged(table).columns[index]!;
  }

  merged(declared: Table): Table {
    const live = declared.dialect === this.catalog.dialect ? this.catalog.find(declared) : undefined;
    return entry(this.models, declared.drizzle, () => mergeTable(declared, live ?? unknownTable(declared), this));
  }

  /** Whether these tables, with their parents, include all the others. */
  covers(tables: readonly Table[], others: readonly Table[]): boolean {
    const { catalog } = this;
    const covered = catalog.withParents(tables.flatMap((table) => catalog.find(table) ?? []));
    return others.every((table) => tables.some(({ id }) => id === table.id) || covered.has(catalog.find(table)!));
  }

  isReadable(id: string): boolean {
    return this.catalog.get(id)?.isReadable ?? true;
  }

  /** The table with this catalog id, as the user's schema declares it if that is known. */
  target(id: string): Table | undefined {
    const { catalog, declared } = this;
    const live = catalog.get(id);
    this.known ??= new Map(
      declared.known.toReversed().map((drizzle) => [catalog.find(declared.table(drizzle)), drizzle]),
    );
    return live && this.table(this.known.get(live) ?? catalog.drizzleTable(live));
  }
}
