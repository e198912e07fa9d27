// Which row of some table, such as the tenant's, a row is under.
import type { Hierarchy } from '../../meaning/tenants/hierarchy.js';
import { MOST_HOPS } from '../../meaning/tenants/tenancy.js';
import { holdsIdentity, identityOf, valuesIn } from '../../schema/keys.js';
import type { ForeignKey, Row, Table } from '../../schema/model.js';
import { entry, groupBy } from '../../support/collections.js';
import type { Draft } from '../row/draft.js';
import type { Fact } from './facts.js';
import { keyOf } from './key-values.js';
import { type Key, keyText, type Store } from './store.js';

export interface Ancestor {
  /** The same for one row, however it was found. */
  readonly text: string;
  /** The values of its primary key. */
  readonly key: Key;
  /** The row, if this call has made it. */
  readonly draft?: Draft;
}

/** A class, not a literal, for the reason given in row/dependencies.ts: a few of these live long, and most do not. */
class StoredAncestor implements Ancestor {
  constructor(
    readonly text: string,
    readonly key: Key,
  ) {}
}

export const ancestorWith = (table: Table, key: Key): Ancestor =>
  new StoredAncestor(keyText(identityOf(table), key), key);

const MOST_REUSED = 50_000;

/**
 * The fact of which ancestor a row is under, or `null` for none. `ofParent` answers for a parent of a row of this call.
 */
export function ancestorFact(
  store: Store,
  hierarchy: Hierarchy,
  top: Table,
  ofParent: (draft: Draft, key: ForeignKey) => Ancestor | null | undefined,
): Fact<Ancestor | null> {
  // One object for each, since a pool keeps an ancestor for every entry.
  const reused = new Map<string, Ancestor>();

  async function read(key: ForeignKey, keys: readonly Key[], hops = 0): Promise<(Ancestor | null)[]> {
    const { target, targetColumns } = key;
    if (target.id === top.id) {
      const identity = identityOf(target);
      const found = holdsIdentity(key)
        ? keys
        : (await store.rowsWith(targetColumns, keys, identity)).map((row) => row && valuesIn(row, identity));
      if (reused.size > MOST_REUSED) reused.clear();
      return found.map((values) =>
        values ? entry(reused, keyText(identity, values), () => ancestorWith(target, values)) : null,
      );
    }
    const routes = hops < MOST_HOPS ? hierarchy.routesOf(target, top) : [];
    const ancestors = keys.map((): Ancestor | null => null);
    if (routes.length === 0) return ancestors;
    const rows = await store.rowsWith(
      targetColumns,
      keys,
      routes.flatMap(({ columns }) => columns),
    );
    const routeOf = (row: Row | undefined): ForeignKey | undefined =>
      row && routes.find(({ columns }) => !valuesIn(row, columns).includes(null));
    for (const [route, positions] of groupBy(rows.keys(), (position) => routeOf(rows[position]))) {
      if (!route) continue;
      const above = positions.map((position) => valuesIn(rows[position]!, route.columns));
      (await read(route, above, hops + 1)).forEach((ancestor, i) => (ancestors[positions[i]!] = ancestor));
    }
    return ancestors;
  }

  const asking = new Set<Draft>();
  function ofDraft(draft: Draft): Ancestor | null {
    const { table } = draft;
    if (table.id === top.id) return { ...ancestorWith(table, draft.valuesOf(identityOf(table))), draft };
    const route = hierarchy.routesOf(table, top).find((key) => keyOf(draft, key));
    // Made rows may point at each other in a circle.
    if (!route || asking.has(draft)) return null;
    asking.add(draft);
    try {
      return ofParent(draft, route) ?? null;
    } finally {
      asking.delete(draft);
    }
  }

  return {
    name: `ancestor in ${top.id}`,
    ofKey: (key, values) =>
      key.target.id === top.id && holdsIdentity(key) ? ancestorWith(key.target, values) : undefined,
    read,
    ofDraft,
  };
}
