// Which tenant a row is in.
import type { Database } from '../../../database/database.js';
import { MOST_HOPS, type Tenancy } from '../../../meaning/tenants/tenancy.js';
import { identityOf, valuesIn } from '../../../schema/keys.js';
import type { ForeignKey, Row, Table } from '../../../schema/model.js';
import { entry, groupBy } from '../../../support/collections.js';
import type { Draft } from '../../row/draft.js';
import { type Key, keyText, readRows } from '../ancestry/lookups.js';
import { type Fact, keyOf } from '../ancestry/parent-facts.js';
import type { Pool } from '../pool.js';

export interface Tenant {
  /** The same for one tenant, however it was found. */
  readonly text: string;
  /** The values of its primary key. */
  readonly key: Key;
  /** The row, if this call has made it. */
  readonly draft?: Draft;
}

/** A class for the reason given in row/dependencies.ts: some are kept, and most are not. */
class StoredTenant implements Tenant {
  constructor(
    readonly text: string,
    readonly key: Key,
  ) {}
}

export const tenantWith = (table: Table, key: Key): Tenant => new StoredTenant(keyText(identityOf(table), key), key);

/** Whether the key holds the very values that a tenant is known by. */
export function holdsIdentity({ target, targetColumns }: ForeignKey): boolean {
  const identity = identityOf(target);
  return identity.length === targetColumns.length && identity.every((column, i) => column === targetColumns[i]);
}

const MOST_SHARED = 50_000;
const LASTING = { name: 'tenant', byPool: new WeakMap<Pool, (Tenant | null)[]>() };

/** `null` stands for a row that is in no tenant. `ofParent` finds it for the parent of a row of this call. */
export function tenantFact(
  database: Database,
  tenancy: Tenancy,
  ofParent: (draft: Draft, key: ForeignKey) => Tenant | null | undefined,
): Fact<Tenant | null> {
  const ofKey = (key: ForeignKey, values: Key): Tenant | undefined =>
    tenancy.isTenant(key.target) && holdsIdentity(key) ? tenantWith(key.target, values) : undefined;

  // One object for each, since a pool keeps a tenant for every entry.
  const shared = new Map<string, Tenant>();
  async function read(key: ForeignKey, keys: readonly Key[], hops = 0): Promise<(Tenant | null)[]> {
    const { target, targetColumns } = key;
    if (tenancy.isTenant(target)) {
      const identity = identityOf(target);
      const found = holdsIdentity(key)
        ? keys
        : (await readRows(database, targetColumns, keys, identity)).map((row) => row && valuesIn(row, identity));
      if (shared.size > MOST_SHARED) shared.clear();
      return found.map((values) =>
        values ? entry(shared, keyText(identity, values), () => tenantWith(target, values)) : null,
      );
    }
    const routes = hops < MOST_HOPS ? tenancy.routesOf(target) : [];
    const tenants = keys.map((): Tenant | null => null);
    if (routes.length === 0) return tenants;
    const rows = await readRows(
      database,
      targetColumns,
      keys,
      routes.flatMap(({ columns }) => columns),
    );
    const routeOf = (row: Row | undefined): ForeignKey | undefined =>
      row && routes.find(({ columns }) => !valuesIn(row, columns).includes(null));
    for (const [route, positions] of groupBy(rows.keys(), (position) => routeOf(rows[position]))) {
      if (!route) continue;
      const above = positions.map((position) => valuesIn(rows[position]!, route.columns));
      (await read(route, above, hops + 1)).forEach((tenant, i) => (tenants[positions[i]!] = tenant));
    }
    return tenants;
  }

  const asking = new Set<Draft>();
  function ofDraft(draft: Draft): Tenant | null {
    const { table } = draft;
    if (tenancy.isTenant(table)) return { ...tenantWith(table, draft.valuesOf(identityOf(table))), draft };
    const route = tenancy.routesOf(table).find((key) => keyOf(draft, key));
    // Made rows may point at each other in a circle.
    if (!route || asking.has(draft)) return null;
    asking.add(draft);
    try {
      return ofParent(draft, route) ?? null;
    } finally {
      asking.delete(draft);
    }
  }

  return { isSmall: true, lasting: LASTING, ofKey, read, ofDraft };
}
