// A database's catalog is read once. Each call then checks, in one small query, that the tables it concerns are as they were.
import { Catalog, type CatalogTable } from '../schema/catalog.js';
import { LiveRegistry } from '../schema/live-registry.js';
import type { Table } from '../schema/model.js';
import type { DeclaredRegistry } from '../schema/registry.js';
import { entry } from '../support/collections.js';
import { hasCode } from '../support/errors.js';
import { verbOf } from '../support/sql-statements.js';
import { type Connection, realNameIn } from './connection/connection.js';

const KEEPS_TABLES = ['select', 'insert', 'update', 'delete', 'with'];

/** A catalog, with a check of whether it is still current. */
export interface CatalogReading {
  readonly catalog: Catalog;
  /** For these tables, or for all. */
  isCurrent(connection: Connection, tables?: Iterable<CatalogTable>): Promise<boolean>;
  /** Whether the catalog would include a table of this schema. */
  covers(schema: string | undefined): boolean;
}

/** Reads the default schemas, these others, and those that their keys lead to. A failure must leave the transaction usable. */
export type CatalogReader = (connection: Connection, schemas: readonly string[]) => Promise<CatalogReading>;

/** An empty catalog for a role that may not read the real one. Calls then rely on the declared schema. */
function unreadable({ dialect }: Connection): CatalogReading {
  const catalog = new Catalog(dialect, [], () => {
    throw new Error('An empty catalog has no table to declare.');
  });
  return { catalog, isCurrent: async () => true, covers: () => true };
}

export class CatalogCache {
  private reading: CatalogReading | undefined;
  private readonly schemas = new Set<string>();
  private readonly registries = new WeakMap<Catalog, WeakMap<DeclaredRegistry, LiveRegistry>>();
  /** For each catalog, the value of `newestRule` when the catalog was last known to be current. */
  private readonly newestRules = new WeakMap<Catalog, string>();
  private readonly outdated = new WeakSet<Catalog>();
  /** The transactions in which `hasNoNewRule` has asked. */
  private askedIn = new WeakSet<object>();

  constructor(
    private readonly read: CatalogReader,
    private readonly readNewestRule: (connection: Connection) => Promise<string>,
  ) {}

  /** The catalog as it was last read, without checking that it is current. */
  get last(): Catalog | undefined {
    return this.reading?.catalog;
  }

  /** For work that has no declared schema to fall back on, and so fails if the catalog cannot be read. */
  async fresh(connection: Connection, schemas: readonly string[]): Promise<Catalog> {
    for (const schema of schemas) this.schemas.add(schema);
    const { reading } = this;
    const isWhole = reading && reading.catalog.tables.length > 0 && schemas.every((schema) => reading.covers(schema));
    if (isWhole && (await reading.isCurrent(connection))) return reading.catalog;
    return (this.reading = await this.read(connection, [...this.schemas])).catalog;
  }

  /** Up to date for these tables and those that they point at or, with `isWhole`, for every table. */
  async current(
    connection: Connection,
    tables: readonly Pick<Table, 'schema' | 'name'>[],
    isWhole: boolean,
  ): Promise<Catalog> {
    const { reading } = this;
    for (const { schema } of tables) if (schema !== undefined) this.schemas.add(schema);
    if (reading && !this.outdated.has(reading.catalog) && tables.every(({ schema }) => reading.covers(schema))) {
      const found = tables.flatMap((table) => reading.catalog.find(table) ?? []);
      const concerned = isWhole || found.length < tables.length ? undefined : reading.catalog.withParents(found);
      if (await reading.isCurrent(connection, concerned)) return reading.catalog;
    }
    try {
      this.reading = await this.read(connection, [...this.schemas]);
    } catch (error) {
      // A lock timeout is temporary, so it is not remembered. A missing right is.
      if (hasCode(error, 'LOCK_TIMEOUT')) return (reading ?? unreadable(connection)).catalog;
      if (!hasCode(error, 'PERMISSION_DENIED')) throw error;
      this.reading = unreadable(connection);
    }
    return this.reading.catalog;
  }

  /** Whether no trigger or deferred constraint was added since the catalog was read. Asks only once per transaction. */
  async hasNoNewRule(connection: Connection, catalog: Catalog, transaction: object | undefined): Promise<boolean> {
    const { reading } = this;
    if (reading?.catalog !== catalog || this.outdated.has(catalog)) return false;
    if (catalog.tables.length === 0 || (transaction && this.askedIn.has(transaction))) return true;
    const newest = await this.readNewestRule(connection);
    if (newest !== this.newestRules.get(catalog) && !(await reading.isCurrent(connection))) {
      this.outdated.add(catalog);
      return false;
    }
    this.newestRules.set(catalog, newest);
    if (transaction) this.askedIn.add(transaction);
    return true;
  }

  /** For a statement of the user's, which may change a table in the middle of a transaction. */
  noteStatement(text: string): void {
    const verb = this.reading && verbOf(text, this.reading.catalog.dialect.lexicon);
    if (!KEEPS_TABLES.includes(verb ?? '')) this.askedIn = new WeakSet();
  }

  registry({ db: { dialect } }: Connection, declared: DeclaredRegistry, catalog: Catalog): LiveRegistry {
    return entry(
      entry(this.registries, catalog, () => new WeakMap()),
      declared,
      () => new LiveRegistry(declared, catalog, (column) => realNameIn(dialect, column)),
    );
  }
}
