// A demo is the data that one customer would have after some months. In a database that has rows, it stays apart from
// those.
import type { Database } from '../../database/database.js';
import type { Ancestor } from '../../factory/parents/ancestor-facts.js';
import type { Key } from '../../factory/parents/store.js';
import type { Draft } from '../../factory/row/draft.js';
import { followsName } from '../../inference/evidence.js';
import { inferenceFor } from '../../inference/inference.js';
import { textOfRow } from '../../inference/sql-value.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import { holdsPeople } from '../../meaning/tables/people.js';
import { requiredPath } from '../../schema/graph.js';
import { identityOf, isRequired, valuesIn } from '../../schema/keys.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import { memoized } from '../../support/collections.js';
import { History } from './histories.js';
import { observeForDemo } from './observations.js';
import { DemoSizes, MEMBERS_OF_TENANTS, type SizeParts } from './sizes.js';

export const DEMO_EMAIL = 'demo@example.com';

/** The most rows that each neighbouring tenant has in a table. */
const NEIGHBOUR_ROWS = 2;

export class Demo {
  readonly sizes: DemoSizes;
  /** Of the tables that had rows: how many, and for some their keys. */
  private readonly stored = new Map<Table, { count: number; keys: Set<string> | undefined }>();
  private readonly added = new Map<string, Key[]>();
  private readonly historyOf = memoized((table: Table) => History.of(table, this.sizes));

  constructor(private readonly parts: SizeParts) {
    this.sizes = new DemoSizes(parts);
    for (const table of parts.tables) observeForDemo(table, this.sizes, parts.tenancy);
  }

  /** Before anything is written. `filled` are the tables that have rows, and `hasTallies` says which are updated at the end. */
  async noteStored(database: Database, filled: readonly Table[], hasTallies: (table: Table) => boolean): Promise<void> {
    for (const table of filled.filter((one) => this.growsWithLogin(one))) {
      const keys = this.isSetApart(table) || hasTallies(table) ? new Set<string>() : undefined;
      for await (const page of keys ? database.scan(table, identityOf(table)) : [])
        for (const row of page) keys!.add(textOfRow(row, identityOf(table)));
      this.stored.set(table, { count: await database.count(table), keys });
    }
  }

  /** Whether a new login gets rows in the table, even where that has others'. */
  growsWithLogin(table: Table): boolean {
    const { tenancy } = this.parts;
    const [route] = tenancy?.routesOf(table) ?? [];
    const isOwned = route !== undefined && isRequired(route) && requiredPath(table, tenancy!.tenant) !== undefined;
    return identityOf(table).length > 0 && this.isSetApart(table) ? true : isOwned;
  }

  storedCount(table: Table): number {
    return this.stored.get(table)?.count ?? 0;
  }

  /** Whether this run has written the row. */
  isNew(table: Table, row: Row): boolean {
    return this.stored.get(table)?.keys?.has(textOfRow(row, identityOf(table))) !== true;
  }

  /** For one of the login's rows, as it is stored. */
  noteCreated(table: Table, row: Row): void {
    if (this.isBesideOthers(table))
      this.added.set(table.id, [...(this.added.get(table.id) ?? []), valuesIn(row, identityOf(table))]);
  }

  /** Call after a table is filled. The database may have chosen the keys, and a trigger may have added rows. */
  async noteFilled(database: Database, table: Table): Promise<void> {
    if (!this.isBesideOthers(table)) return;
    const keys: Key[] = [];
    for await (const page of database.scan(table, identityOf(table)))
      for (const row of page) if (this.isNew(table, row)) keys.push(valuesIn(row, identityOf(table)));
    if (keys.length > 0) this.added.set(table.id, keys);
  }

  /** The demo's own people or tenants, where the table has others too. */
  ownRowsIn({ id }: Table): readonly Key[] | undefined {
    return this.added.get(id);
  }

  /** The table's row count, including the neighbouring tenants', which exist only in a database that had no tenants. */
  countOf(table: Table): number {
    const { tenancy } = this.parts;
    const own = this.sizes.own(table);
    const hasNeighbours =
      tenancy && !this.stored.has(tenancy.tenant) && (tenancy.isTenant(table) || tenancy.routesOf(table).length > 0);
    return own + (hasNeighbours ? (MEMBERS_OF_TENANTS.length - 1) * Math.min(own, NEIGHBOUR_ROWS) : 0);
  }

  /** `tenants` are the demo's, the login's first. `before` of the table's rows were made apart from this call. */
  tenantOf({ table, index, origin }: Draft, tenants: readonly Ancestor[], before: number): Ancestor | undefined {
    const past = origin ? -1 : index + before - this.sizes.own(table);
    const isOwn = past < 0 || tenants.length === 1 || past >= this.countOf(table) - this.sizes.own(table);
    return isOwn ? tenants[0] : tenants[1 + (past % (tenants.length - 1))];
  }

  /** The first rows go to their parents in turn, so that each of those has children. */
  turnOf({ table, index, origin }: Draft, key: ForeignKey): number | undefined {
    const mainKey = this.sizes.mainKeyOf(table);
    if (origin || !mainKey) return undefined;
    // Each round of a history's rows records the next of their parents' comments.
    if (key === this.historyOf(table)?.toComment)
      return Math.floor(index / Math.max(1, this.sizes.planned(mainKey.target)));
    if (key !== mainKey) return undefined;
    return this.sizes.isEven(table) || index < 2 * this.sizes.own(key.target) ? index : undefined;
  }

  /** The columns in which two rows should differ: a name, under one parent. */
  siblingColumnsOf(table: Table): Column[] | undefined {
    const { title, names, purpose } = tableMeaningOf(table);
    const name = names.whole[0] ?? title;
    const isInferred = name && purpose !== 'people' && !name.generated && followsName(inferenceFor(name).evidence);
    return isInferred ? [...(this.sizes.mainKeyOf(table)?.columns ?? []), name] : undefined;
  }

  private isBesideOthers(table: Table): boolean {
    return this.stored.has(table) && this.isSetApart(table);
  }

  private isSetApart(table: Table): boolean {
    return holdsPeople(table) || this.parts.tenancy?.isTenant(table) === true;
  }
}
