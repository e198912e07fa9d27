// A database's catalog is read once. Each call then checks, in one small query, that the tables it concerns are as they were.
import { Catalog, type CatalogTable } from '../schema/catalog.js';
import { LiveRegistry } from '../schema/live-registry.js';
import type { Table } from '../schema/model.js';
import type { DeclaredRegistry } from '../schema/registry.js';
import { entry } from '../support/collections.js';
import { hasCode } from '../support/errors.js';
import { type Connection, realNameIn } from './connection/connection.js';

/** A catalog, and the way to tell that it still holds. */
export interface CatalogReading {
  readonly catalog: Catalog;
  /** For these tables, or for all. */
  isCurrent(connection: Connection, tables?: Iterable<CatalogTable>): Promise<boolean>;
  /** Whether a table of this schema would be in it. */
  covers(schema: string | undefined): boolean;
}

/** Reads the default schemas, these others, and those that their keys lead to. A failure must leave the transaction usable. */
export type CatalogReader = (connection: Connection, schemas: readonly string[]) => Promise<CatalogReading>;

/** For a role that may not read the catalog, which then goes by what is declared. */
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
  /** The mark of the commit's rules under which a catalog was last seen to hold. */
  private readonly commitRules = new WeakMap<Catalog, string>();
  /** The transactions in which `beforeCommit` has looked. */
  private lookedIn = new WeakSet<object>();

  constructor(
    private readonly read: CatalogReader,
    private readonly readCommitRules?: (connection: Connection) => Promise<string>,
  ) {}

  /** As it was when it was last looked at. */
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
    if (reading && tables.every(({ schema }) => reading.covers(schema))) {
      const found = tables.flatMap((table) => reading.catalog.find(table) ?? []);
      const concerned = isWhole || found.length < tables.length ? undefined : reading.catalog.withParents(found);
      if (await reading.isCurrent(connection, concerned)) return reading.catalog;
    }
    try {
      this.reading = await this.read(connection, [...this.schemas]);
    } catch (error) {
      // A table that is locked will be free again, and a right that is missing will not be.
      if (hasCode(error, 'LOCK_TIMEOUT')) return (reading ?? unreadable(connection)).catalog;
      if (!hasCode(error, 'PERMISSION_DENIED')) throw error;
      this.reading = unreadable(connection);
    }
    return this.reading.catalog;
  }

  /** Up to date in the rules that a commit checks. With a `transaction`, it looks only once in that. */
  async beforeCommit(connection: Connection, transaction: object | undefined): Promise<Catalog> {
    const { last, readCommitRules } = this;
    if (!last || !readCommitRules || last.tables.length === 0) return this.current(connection, [], true);
    if (transaction && this.lookedIn.has(transaction)) return last;
    const rules = await readCommitRules(connection);
    const catalog = rules === this.commitRules.get(last) ? last : await this.current(connection, [], true);
    this.commitRules.set(catalog, rules);
    if (transaction) this.lookedIn.add(transaction);
    return catalog;
  }

  /** For a statement of the user's, which may change a table in the middle of a transaction. */
  noteStatement(text: string): void {
    if (!/^\s*(select|insert|update|delete|with)\b[^;]*$/i.test(text)) this.lookedIn = new WeakSet();
  }

  registry({ db: { dialect } }: Connection, declared: DeclaredRegistry, catalog: Catalog): LiveRegistry {
    return entry(
      entry(this.registries, catalog, () => new WeakMap()),
      declared,
      () => new LiveRegistry(declared, catalog, (column) => realNameIn(dialect, column)),
    );
  }
}
