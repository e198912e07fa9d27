// Keeps all of a row's parents in one tenant.
import type { Database } from '../../../database/database.js';
import type { Tenancy } from '../../../meaning/tenants/tenancy.js';
import { identityOf, isRequired, valuesIn } from '../../../schema/keys.js';
import type { Column, ForeignKey, Table } from '../../../schema/model.js';
import { entry } from '../../../support/collections.js';
import { COMPUTING } from '../../row/cell.js';
import type { Draft } from '../../row/draft.js';
import { keyGroup } from '../../row/foreign-keys.js';
import { type Key, type Lookups, type Read, readRows } from '../ancestry/lookups.js';
import { ParentFacts } from '../ancestry/parent-facts.js';
import { knownParts, linkTo, takeValues, unlinkedColumns } from '../key-values.js';
import type { ParentMemory } from '../parent-memory.js';
import type { Among } from '../picker.js';
import type { Pool } from '../pool.js';
import { KeyOrder } from './key-order.js';
import { Memberships } from './memberships.js';
import { holdsIdentity, type Tenant, tenantFact } from './tenant.js';

/** A pool's entries by the text of their tenant. Those in no tenant are under `undefined`. */
interface Index {
  readonly entries: Map<string | undefined, number[]>;
  size: number;
  widest: number;
}

const indexes = new WeakMap<Pool, Index>();

/** Whether the row, or one that it is made for, has two parents that could disagree. If not, no tenant is looked for. */
export const hasSeveralParents = ({ table, plan, origin }: Draft): boolean =>
  table.foreignKeys.length + plan.looseLinks.length > 1 || (origin !== undefined && hasSeveralParents(origin.row));

/** Any method may pause. */
export class TenantLinks {
  readonly memberships: Memberships | undefined;
  private readonly tenants: ParentFacts<Tenant | null>;
  private readonly ofDraft: (draft: Draft) => Tenant | null;
  private readonly order: KeyOrder;
  private readonly keyReads = new Map<ForeignKey, Read<Key | undefined>>();

  constructor(
    readonly tenancy: Tenancy,
    private readonly database: Database,
    private readonly lookups: Lookups,
    memory: ParentMemory,
    expected: () => number,
  ) {
    const fact = tenantFact(database, tenancy, (draft, key) => this.tenants.ofParent(draft, key));
    this.tenants = new ParentFacts(fact, lookups, expected);
    this.ofDraft = fact.ofDraft;
    this.order = new KeyOrder(tenancy);
    const { members } = tenancy;
    this.memberships =
      members && holdsIdentity(members.toTenant)
        ? new Memberships(database, members, lookups, memory, expected)
        : undefined;
  }

  isPersonKey(key: ForeignKey): boolean {
    return this.tenancy.personKeysOf(key.table).includes(key);
  }

  /** Links the keys that have a say before this column's. */
  linkEarlierKeys(draft: Draft, column: Column): void {
    const { tenancy } = this;
    const keys = tenancy.keysOf(draft.table);
    const group = keyGroup(column);
    if (!group.some((key) => keys.includes(key) || this.isPersonKey(key))) return;
    for (const { columns } of keys) for (const member of columns) draft.own(member);
    for (const member of draft.plan.looseLinks) draft.own(member);
    for (const key of this.order.of(draft)) {
      if (group.includes(key)) return;
      if (key.columns.some((member) => draft.peek(member) === COMPUTING)) continue;
      for (const member of unlinkedColumns(draft, key)) draft.value(member);
    }
  }

  /** The tenant that the key has to follow, if another key or a row further up has decided one. */
  tenantFor(draft: Draft, key: ForeignKey): Tenant | undefined {
    // A key that shares a column with another that leads to the tenant agrees with it already.
    const overlaps = (other: ForeignKey): boolean =>
      other !== key && other.columns.some((column) => key.columns.includes(column));
    const isPartlySet = knownParts(draft, key)?.includes(undefined);
    if (isPartlySet && (this.isPersonKey(key) || this.tenancy.keysOf(draft.table).some(overlaps))) return undefined;
    for (const other of this.order.of(draft)) {
      const tenant = other === key ? undefined : this.tenants.ofParent(draft, other);
      if (!tenant) continue;
      for (const column of key.columns) draft.noteRead(column, other.columns.at(-1)!);
      return tenant;
    }
    return this.inherited(draft) ?? this.ofRecycled(draft);
  }

  /** Points a key straight at the tenant. */
  linkToTenant(draft: Draft, key: ForeignKey, tenant: Tenant): boolean {
    if (tenant.draft) return linkTo(draft, key, tenant.draft);
    if (holdsIdentity(key)) return takeValues(draft, key, tenant.key);
    const identity = identityOf(key.target);
    const read = entry(this.keyReads, key, () => async (keys: readonly Key[]) => {
      const rows = await readRows(this.database, identity, keys, key.targetColumns);
      return rows.map((row) => row && valuesIn(row, key.targetColumns));
    });
    const values = this.lookups.ask(read, identity, tenant.key);
    return values !== undefined && !values.includes(null) && takeValues(draft, key, values);
  }

  /** The values that a table's rows in this tenant have, if they all name it themselves. */
  valuesNaming(table: Table, tenant: Tenant): Map<Column, unknown> | undefined {
    const direct = this.tenancy.directKeyOf(table);
    if (!direct || !isRequired(direct) || !holdsIdentity(direct)) return undefined;
    return new Map(direct.columns.map((column, i) => [column, tenant.key[i]]));
  }

  tenantAt(key: ForeignKey, pool: Pool, at: number): Tenant | null {
    return this.tenants.ofPool(key, pool)[at]!;
  }

  /** The entries in a tenant or, if it has none, those in no tenant, such as built-in labels. */
  within(key: ForeignKey, pool: Pool, { text }: Tenant): Among {
    const tenants = this.tenants.ofPool(key, pool);
    const index = indexes.get(pool) ?? entry(indexes, pool, () => ({ entries: new Map(), size: 0, widest: 0 }));
    for (; index.size < tenants.length; index.size++) {
      const entries = entry(index.entries, tenants[index.size]?.text, () => []);
      index.widest = Math.max(index.widest, entries.push(index.size));
    }
    return { entries: index.entries.get(text) ?? index.entries.get(undefined) ?? [], widest: index.widest };
  }

  /** Rows that the row's children must draw from decide its tenant too. */
  private ofRecycled(draft: Draft): Tenant | undefined {
    const { recycled, children } = draft.basePlan.recipe;
    const { registry, scope } = draft.environment;
    for (const [source, rows] of children.length > 0 ? (recycled ?? []) : []) {
      const table = registry.table(source);
      const route = this.tenancy.routesOf(table)[0];
      if (!route || !rows?.length || draft.table.foreignKeys.some(({ target }) => target.id === table.id)) continue;
      scope.random.seek(draft.stream('tenant'), draft.seq);
      const values = valuesIn(scope.random.pick(rows), route.columns);
      const tenant =
        values.every((value) => value !== null && value !== undefined) && this.tenants.ofKey(route, values);
      if (tenant) return tenant;
    }
    return undefined;
  }

  /** The tenant of the row that this one is made for, or of the nearest above it through `has`. */
  private inherited({ origin }: Draft): Tenant | undefined {
    const { tenancy } = this;
    if (origin?.as === 'parent') {
      const { row, key } = origin;
      if (tenancy.binds(key)) return this.tenantFor(row, key);
    }
    for (let step = origin; step; step = step.row.origin) {
      // The other side of a transfer is not the row's own tenant.
      if (tenancy.isTenant(step.key.target) && !tenancy.binds(step.key)) return undefined;
      const tenant = step.as === 'child' ? this.ofDraft(step.row) : null;
      if (tenant) return tenant;
    }
    return undefined;
  }
}
