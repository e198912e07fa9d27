import { holdsIdentity, identityOf, isRequired, isSelfReference } from '../../schema/keys.js';
import type { Column, ForeignKey, Table } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import { isOwnership } from '../keys.js';
import { endsIn, nounOf, roleOf } from '../names.js';
import { holdsPeople } from '../tables/people.js';
import { SOCIAL, TENANTS } from '../words.js';

/** The table that says who belongs to which tenant. */
export interface Members {
  readonly table: Table;
  readonly toTenant: ForeignKey;
  readonly toPerson: ForeignKey;
}

/** Where a tenant's people are listed: its members table, or else its own row, which names its owner. */
export interface Roster {
  readonly table: Table;
  /** They hold the tenant's primary key. */
  readonly tenantColumns: readonly Column[];
  readonly toPerson: ForeignKey;
}

function rosterOf(tenant: Table, members: Members | undefined): Roster | undefined {
  if (members)
    return holdsIdentity(members.toTenant) ? { ...members, tenantColumns: members.toTenant.columns } : undefined;
  const toPerson = tenant.foreignKeys.find((key) => isRequired(key) && isOwnership(key) && holdsPeople(key.target));
  return toPerson && endsIn(tenant, TENANTS)
    ? { table: tenant, tenantColumns: identityOf(tenant), toPerson }
    : undefined;
}

/** A table further from the tenant than this is taken to have none. */
export const MOST_HOPS = 6;

const isOtherSide = (key: ForeignKey): boolean =>
  /^(to|recipient|receiver|payee|opponent|other)(_|$)/.test(roleOf(key)) &&
  key.table.foreignKeys.some((other) => other !== key && other.target === key.target);

/** How the tables of a schema lead to its tenant. Two models may stand for one table, so it goes by their ids. */
export class Tenancy {
  readonly isPersonal: boolean;
  readonly roster: Roster | undefined;
  private readonly bound = new WeakMap<ForeignKey, boolean>();
  private readonly keys = new WeakMap<Table, readonly ForeignKey[]>();
  private readonly routes = new WeakMap<Table, readonly ForeignKey[]>();
  private readonly personKeys = new WeakMap<Table, readonly ForeignKey[]>();
  private readonly directKeys = new WeakMap<Table, { key: ForeignKey | undefined }>();
  private readonly distances = new WeakMap<Table, { any: number; required: number }>();

  constructor(
    readonly tenant: Table,
    readonly members?: Members,
  ) {
    this.isPersonal = holdsPeople(tenant);
    this.roster = rosterOf(tenant, members);
  }

  isTenant({ id }: Table): boolean {
    return id === this.tenant.id;
  }

  /** The key that names a row's own tenant. A second one, as in a transfer, is meant to differ. */
  directKeyOf(table: Table): ForeignKey | undefined {
    return entry(this.directKeys, table, () => {
      const all = this.isTenant(table) ? [] : table.foreignKeys.filter(({ target }) => this.isTenant(target));
      const keys = this.isPersonal ? all.filter(isOwnership) : all;
      const rank = (key: ForeignKey): number =>
        2 * Number(isRequired(key)) + Number(nounOf(this.tenant).startsWith(roleOf(key)));
      return { key: keys.toSorted((a, b) => rank(b) - rank(a))[0] };
    }).key;
  }

  /** Whether the parent through this key must be in the row's tenant. */
  binds(key: ForeignKey): boolean {
    return this.bound.get(key) ?? entry(this.bound, key, () => this.leadsToTenant(key));
  }

  keysOf(table: Table): readonly ForeignKey[] {
    return this.keys.get(table) ?? entry(this.keys, table, () => table.foreignKeys.filter((key) => this.binds(key)));
  }

  /** The keys by which a stored row's tenant is found: the first that is set. */
  routesOf(table: Table): readonly ForeignKey[] {
    return entry(this.routes, table, () => {
      const keys = this.keysOf(table).filter((key) => !isSelfReference(key));
      const sure = keys.filter((key) => isRequired(key) && this.distanceOf(key.target).required < Infinity);
      const byDistance = (measure: 'any' | 'required') => (a: ForeignKey, b: ForeignKey) =>
        this.distanceOf(a.target)[measure] - this.distanceOf(b.target)[measure];
      return sure.length > 0 ? sure.sort(byDistance('required')).slice(0, 1) : keys.sort(byDistance('any'));
    });
  }

  /** The keys that should point at members of the row's tenant. */
  personKeysOf(table: Table): readonly ForeignKey[] {
    return (
      this.personKeys.get(table) ??
      entry(this.personKeys, table, () => {
        const { members, roster } = this;
        if (!roster || table.id === roster.table.id || this.routesOf(table).length === 0) return [];
        const namesOf = ({ target, targetColumns }: ForeignKey): string =>
          [target.id, ...targetColumns.map(({ name }) => name)].join();
        const keys = table.foreignKeys.filter((key) => namesOf(key) === namesOf(roster.toPerson));
        // Where only the owner is known, a guest or a buyer is somebody else.
        return members ? keys : keys.filter((key) => isOwnership(key) && !endsIn(table, SOCIAL));
      })
    );
  }

  private leadsToTenant(key: ForeignKey): boolean {
    if (this.isTenant(key.table) || !this.belongs(key.table)) return false;
    // A transfer from one person's wallet goes to another person's.
    if (this.isPersonal && isOtherSide(key)) return false;
    if (!this.isTenant(key.target)) return this.distanceOf(key.target).any < Infinity;
    const direct = this.directKeyOf(key.table);
    return direct ? key === direct : !this.isPersonal;
  }

  /** A person with memberships belongs to no one tenant, whichever they last used. */
  private belongs(table: Table): boolean {
    if (this.isPersonal || !holdsPeople(table)) return true;
    return table.id !== this.members?.toPerson.target.id && this.directKeyOf(table) !== undefined;
  }

  private distanceOf(table: Table): { any: number; required: number } {
    return entry(this.distances, table, () => ({
      any: this.hopsFrom(table, () => true),
      required: this.hopsFrom(table, isRequired),
    }));
  }

  private hopsFrom(start: Table, isUsable: (key: ForeignKey) => boolean): number {
    const seen = new Set([start.id]);
    let level = [start];
    for (let hops = 0; hops < MOST_HOPS && level.length > 0; hops++) {
      if (level.some((table) => this.isTenant(table))) return hops;
      level = level
        .filter((table) => this.belongs(table))
        .flatMap(({ foreignKeys }) => foreignKeys)
        .filter((key) => isUsable(key) && (!this.isTenant(key.target) || key === this.directKeyOf(key.table)))
        .flatMap(({ target }) => (seen.has(target.id) || !seen.add(target.id) ? [] : [target]));
    }
    return Infinity;
  }
}
