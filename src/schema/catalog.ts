// What a database says about its own tables. All names and SQL here are the database's own.
import { entry } from '../support/collections.js';
import type { Dialect } from './dialect.js';
import type { Behaviour, Check, Deferral, DrizzleTable, OnDelete } from './model.js';

export interface CatalogColumn {
  readonly name: string;
  /** The type of one element. For a domain, its base type. */
  readonly type: string;
  readonly dimensions: number;
  /** Of an enum. */
  readonly values: readonly string[] | undefined;
  readonly notNull: boolean;
  readonly default: string | undefined;
  /** Whether the database numbers it. */
  readonly isSerial: boolean;
  readonly generated: string | undefined;
}

export interface CatalogKey {
  readonly name: string;
  /** `collation` is given only if it treats different texts as equal. */
  readonly parts: readonly { readonly column?: string; readonly sql?: string; readonly collation?: string }[];
  readonly where: string | undefined;
  readonly nullsCollide: boolean;
  readonly isPrimary: boolean;
  readonly failsInsert: boolean;
}

export interface CatalogForeignKey {
  readonly columns: readonly string[];
  /** The `id` of a `CatalogTable`. */
  readonly target: string;
  readonly targetColumns: readonly string[];
  readonly deferral: Deferral | undefined;
  readonly onDelete?: OnDelete;
}

export interface CatalogTable {
  /** Means something only to the dialect's reader. */
  readonly id: string;
  readonly schema: string;
  readonly name: string;
  /** Whether its name finds it without a schema. */
  readonly isVisible: boolean;
  /** Whether this role may select from it. */
  readonly isReadable: boolean;
  readonly kind: 'table' | 'partition' | 'materialised view' | 'other';
  readonly columns: readonly CatalogColumn[];
  readonly keys: readonly CatalogKey[];
  readonly foreignKeys: readonly CatalogForeignKey[];
  /** Includes the CHECKs of its domains and the bounds of its partitions. */
  readonly checks: readonly Check[];
  readonly behaviour: Omit<Behaviour, 'undeclaredRequired'>;
}

/** Makes the Drizzle table for one that no schema declares. `targetOf` gives those that it points at. */
export type Declare = (
  table: CatalogTable,
  targetOf: (id: string) => [CatalogTable, DrizzleTable] | undefined,
) => DrizzleTable;

const fromCatalog = new WeakSet<DrizzleTable>();

/** Whether furrow made this Drizzle table, and not the user. */
export function isFromCatalog(table: DrizzleTable): boolean {
  return fromCatalog.has(table);
}

export class Catalog {
  private readonly byId: ReadonlyMap<string, CatalogTable>;
  private readonly byName = new Map<string, CatalogTable>();
  private readonly declared = new Map<CatalogTable, DrizzleTable>();

  constructor(
    readonly dialect: Dialect,
    readonly tables: readonly CatalogTable[],
    private readonly declare: Declare,
  ) {
    this.byId = new Map(tables.map((table) => [table.id, table]));
    for (const table of tables) {
      this.byName.set(this.nameOf(table.schema, table.name), table);
      if (table.isVisible) this.byName.set(this.nameOf(undefined, table.name), table);
    }
  }

  find({ schema, name }: { readonly schema: string | undefined; readonly name: string }): CatalogTable | undefined {
    return this.byName.get(this.nameOf(schema, name));
  }

  get(id: string): CatalogTable | undefined {
    return this.byId.get(id);
  }

  /** The tables, and all those that they point at, however far. */
  withParents(tables: Iterable<CatalogTable>): Set<CatalogTable> {
    const found = new Set(tables);
    for (const table of found)
      for (const { target } of table.foreignKeys) if (this.byId.has(target)) found.add(this.byId.get(target)!);
    return found;
  }

  drizzleTable(table: CatalogTable): DrizzleTable {
    return entry(this.declared, table, () => {
      const declared = this.declare(table, (id) => {
        const target = this.byId.get(id);
        return target?.isReadable ? [target, this.drizzleTable(target)] : undefined;
      });
      fromCatalog.add(declared);
      return declared;
    });
  }

  private nameOf(schema: string | undefined, name: string): string {
    return JSON.stringify([schema, this.dialect.namesIgnoreCase ? name.toLowerCase() : name]);
  }
}
