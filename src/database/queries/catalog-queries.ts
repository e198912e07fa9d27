import type { Catalog } from '../../schema/catalog.js';
import type { LiveRegistry } from '../../schema/live-registry.js';
import type { Table } from '../../schema/model.js';
import { type DeclaredRegistry, registryOf, remodel, type Schema } from '../../schema/registry.js';
import { invalid } from '../../support/arguments.js';
import { entry } from '../../support/collections.js';
import { CatalogCache } from '../catalog-cache.js';
import { TableQueries } from './table-queries.js';

const catalogCaches = new WeakMap<object, CatalogCache>();

/** What can be asked about the tables themselves: as they are declared, and as the database has them. */
export class CatalogQueries extends TableQueries {
  /** An identity shared by a database and its transactions. */
  get identity(): object {
    return this.connection.db.dialect;
  }

  assertHolds(table: Table): void {
    const { dialect } = this.connection;
    if (table.dialect !== dialect)
      throw invalid(`Table "${table.id}" is defined for ${table.dialect.title}, but the database is ${dialect.title}.`);
  }

  /** Its tables as they are declared. */
  get registry(): DeclaredRegistry {
    return registryOf(this.connection.db);
  }

  protected get catalogCache(): CatalogCache {
    const { adapter } = this;
    return entry(catalogCaches, this.identity, () => new CatalogCache(adapter.readCatalog, adapter.newestRule));
  }

  /** Up to date for these tables and their parents or, with `isWhole`, for all. It needs a transaction. */
  async catalog(tables: readonly Pick<Table, 'schema' | 'name'>[], isWhole = false): Promise<Catalog> {
    const { catalogCache, findings } = this;
    const { last } = catalogCache;
    if (findings?.isCurrent(last) && tables.every((table) => last!.find(table))) return last!;
    const catalog = await catalogCache.current(this.connection, tables, isWhole);
    if (isWhole) findings?.noteCurrent(catalog);
    return catalog;
  }

  /** A far cheaper check than `catalog`. It covers only rules that could fail an insert late, or in part. */
  hasNoNewRule(catalog: Catalog, transactionKey: object | undefined): Promise<boolean> {
    const onceIn = this.adapter.undoesFailedStatement ? transactionKey : undefined;
    return this.catalogCache.hasNoNewRule(this.connection, catalog, onceIn);
  }

  /** Of whole schemas. It fails where `catalog` would fall back on what is declared. */
  freshCatalog(schemas: readonly string[]): Promise<Catalog> {
    return this.catalogCache.fresh(this.connection, schemas);
  }

  /** Tables as the database has them, up to date as `catalog` is. */
  async liveRegistry(declared: DeclaredRegistry, tables: readonly Table[], isWhole = false): Promise<LiveRegistry> {
    for (const table of tables) this.assertHolds(table);
    const { last } = this.catalogCache;
    const catalog = await this.catalog(tables, isWhole);
    if (catalog !== last) await this.adapter.prepareFor?.(this.connection, catalog);
    return this.catalogCache.registry(this.connection, declared, catalog);
  }

  /** The last result of `liveRegistry`, without asking the database. */
  get lastLiveRegistry(): LiveRegistry | undefined {
    const { catalogCache } = this;
    return catalogCache.last && catalogCache.registry(this.connection, this.registry, catalogCache.last);
  }

  async liveSchema(schema: Schema): Promise<Schema<LiveRegistry>> {
    return remodel(schema, await this.liveRegistry(schema.registry, schema.tables, true));
  }
}
