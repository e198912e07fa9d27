// How many rows each table has for one customer: few parents, and many children.
import { tableMeaningOf } from '../../meaning/meaning.js';
import { eventColumnOf } from '../../meaning/tables/histories.js';
import { holdsFewDetails, isEverydayWork, isSingleton, marksFavourites } from '../../meaning/tables/machinery.js';
import { odometerLogOf } from '../../meaning/tables/odometers.js';
import type { Tenancy } from '../../meaning/tenants/tenancy.js';
import { depthOf } from '../../schema/graph.js';
import { isRequired, isSelfReference, isUniqueOver } from '../../schema/keys.js';
import type { ForeignKey, Table } from '../../schema/model.js';
import { memoized } from '../../support/collections.js';
import { scaled } from '../run-options.js';

/** How many members the login's tenant has, and then each neighbouring tenant. */
export const MEMBERS_OF_TENANTS = [6, 2, 2];
/** The most rows that the login has in a table, unless more parents each need one. */
const MOST_ROWS = 120;
const MOST_PARENTS = 200;
/** Of invitations, share links and the like. */
const SHARED_LINKS = 3;
/** A creation, two comments and a change. */
const EVENTS_OF_EACH = 4;

export interface SizeParts {
  readonly tables: readonly Table[];
  readonly tenancy: Tenancy | undefined;
  /** In place of each table's own size. */
  readonly count: number | undefined;
  readonly counts: ReadonlyMap<Table, number>;
  readonly scale: number | undefined;
}

export class DemoSizes {
  private readonly sizes = new Map<Table, number>();
  private readonly parents: ReadonlySet<Table>;
  private readonly tenancy: Tenancy | undefined;

  constructor(private readonly parts: SizeParts) {
    const { tables, tenancy } = parts;
    this.tenancy = tenancy;
    const content = tables.filter((table) => !tableMeaningOf(table).isLink);
    this.parents = new Set(content.flatMap((table) => this.mainKeyOf(table)?.target ?? []));
  }

  /** The key to the parent that a row is listed under, such as a card's list. */
  readonly mainKeyOf = memoized((table: Table): ForeignKey | undefined => {
    const { tenancy } = this;
    const rank = (key: ForeignKey): number => {
      const { purpose } = tableMeaningOf(key.target);
      const isPlace = tenancy?.binds(key) || (purpose !== 'people' && purpose !== 'lookup');
      return 1000 * Number(tenancy?.binds(key) === true) + 100 * Number(isPlace) + depthOf(key.target);
    };
    return table.foreignKeys
      .filter((key) => isRequired(key) && !isSelfReference(key))
      .sort((a, b) => rank(b) - rank(a))[0];
  });

  /** How many of the table's rows are the login's tenant's. They come first. */
  own(table: Table): number {
    const { count, scale } = this.parts;
    return this.tenancy?.isTenant(table) ? 1 : scaled(count ?? this.of(table), { scale });
  }

  /** The same, or fewer where `counts` says so. */
  planned(table: Table): number {
    return Math.min(this.own(table), this.parts.counts.get(table) ?? Infinity);
  }

  /** On average, under the parent of its main key. */
  perParent(table: Table): number {
    const key = this.mainKeyOf(table);
    return this.planned(table) / (key ? Math.max(1, this.planned(key.target)) : 1);
  }

  /** Whether every parent has the same number of its rows, which form a sequence there. */
  isEven(table: Table): boolean {
    const { subject } = tableMeaningOf(table);
    return subject === 'stage' || eventColumnOf(table) !== undefined || odometerLogOf(table) !== undefined;
  }

  /** In the login's tenant, for a table that has tenants. */
  private of(table: Table): number {
    // A cycle of required keys ends here.
    if (!this.sizes.has(table)) this.sizes.set(table, 1).set(table, this.find(table));
    return this.sizes.get(table)!;
  }

  private find(table: Table): number {
    const { tenancy } = this;
    const { purpose, isLink } = tableMeaningOf(table);
    const key = this.mainKeyOf(table);
    if (tenancy?.isTenant(table)) return 1;
    // A role that is only a word, such as `admin`, is an exception, and the login's alone.
    if (purpose === 'role grants' && table.foreignKeys.filter(isRequired).length === 1) return 1;
    if (purpose === 'credentials' && !(key && isUniqueOver(table, key.columns))) return SHARED_LINKS;
    const parents = key ? Math.min(MOST_PARENTS, this.of(key.target)) : 1;
    if (key && (isUniqueOver(table, key.columns) || isSingleton(table))) return parents;
    const isInTenant = tenancy !== undefined && tenancy.routesOf(table).length > 0;
    if (purpose === 'people' && !isInTenant) return MEMBERS_OF_TENANTS.reduce((sum, size) => sum + size);
    if (purpose === 'people' || table.id === tenancy?.members?.table.id) return MEMBERS_OF_TENANTS[0]!;
    if (isSingleton(table)) return 1;
    if (marksFavourites(table)) return Math.ceil(parents / 4);
    if (eventColumnOf(table) && parents > 1)
      return Math.max(parents, Math.min(2 * MOST_ROWS, parents * EVENTS_OF_EACH));
    const each = isLink && parents > 1 ? 1.5 : this.childrenOfEach(table, parents);
    return Math.max(parents, Math.min(MOST_ROWS, Math.round(parents * each)));
  }

  private childrenOfEach(table: Table, parents: number): number {
    const { subject } = tableMeaningOf(table);
    if (parents > 20) return subject === 'checklist' || subject === 'file' ? 1 : 2;
    if (isEverydayWork(table) || eventColumnOf(table)) return parents === 1 ? 24 : parents <= 6 ? 8 : 4;
    if (holdsFewDetails(table)) return 2;
    if (this.parents.has(table) || tableMeaningOf(table).purpose !== 'content') return parents === 1 ? 4 : 3;
    return parents <= 6 ? 6 : 2;
  }
}
