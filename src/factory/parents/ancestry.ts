// Which ancestors, such as its tenant, a key's parent must have, and which of a pool's entries have them.
import type { Hierarchy, Level } from '../../meaning/tenants/hierarchy.js';
import { holdsIdentity, identityOf, isRequired, propertiesOf, valuesIn } from '../../schema/keys.js';
import type { Column, ForeignKey, Table } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import { UNLINKED } from '../row/cell.js';
import type { Draft, Origin } from '../row/draft.js';
import type { Plan } from '../row/plan.js';
import { type Ancestor, ancestorFact } from './ancestor-facts.js';
import { Facts } from './facts.js';
import { orderKeys } from './key-order.js';
import { knownParts, linkTo, takeValues } from './key-values.js';
import type { Entries, Pool } from './pool.js';
import type { Key, Question, Store } from './store.js';

/** A pool's entries by the text of their ancestor. Those that have none are under `undefined`. */
interface Index {
  readonly entries: Map<string | undefined, number[]>;
  size: number;
  widest: number;
}

const NO_LEVELS: readonly Level[] = [];
const NO_KEYS: readonly ForeignKey[] = [];

/** Whether the row, or one that it is made for, has two parents that could disagree. */
function hasSeveralParents(draft: Draft): boolean {
  const { length } = draft.table.foreignKeys;
  return (
    length > 1 ||
    length + draft.plan.looseLinks.length > 1 ||
    (draft.origin !== undefined && hasSeveralParents(draft.origin.row))
  );
}

/** Whether the row's keys come from its plan alone, as they do for every row with that plan. */
const hasPlannedKeys = (draft: Draft): boolean =>
  !draft.origin && draft.plan === draft.basePlan && !draft.plan.computesKeys;

/** Any method may pause. */
export class Ancestry {
  private readonly facts = new Map<string, Facts<Ancestor | null>>();
  private readonly orders = new WeakMap<Plan, readonly ForeignKey[]>();
  /** Cached, since a load asks a dozen times for each row, and all its rows have one plan. */
  private lastOrder: { readonly plan: Plan; readonly keys: readonly ForeignKey[] } | undefined;
  private readonly identityQuestions = new Map<ForeignKey, Question<Key | undefined>>();

  /** `getHierarchy` looks at every table, so it is not called for a row that has one parent. */
  constructor(
    private readonly store: Store,
    private readonly getHierarchy: () => Hierarchy,
  ) {}

  get hierarchy(): Hierarchy {
    return this.getHierarchy();
  }

  /** The keys whose parents have to agree with another's, in the order in which they are linked. */
  keysInOrder(draft: Draft): readonly ForeignKey[] {
    const { plan } = draft;
    if (this.lastOrder?.plan === plan && plan === draft.basePlan && !draft.origin) return this.lastOrder.keys;
    return hasSeveralParents(draft) || plan.looseLinks.length > 0 ? this.orderFor(draft) : NO_KEYS;
  }

  private orderFor(draft: Draft): readonly ForeignKey[] {
    const { plan } = draft;
    if (!hasPlannedKeys(draft)) return orderKeys(this.hierarchy, draft);
    this.lastOrder = { plan, keys: entry(this.orders, plan, () => orderKeys(this.hierarchy, draft)) };
    return this.lastOrder.keys;
  }

  /**
   * The tables on which the key's parent must agree with others. A made parent also inherits those of the key that it
   * is for.
   */
  levelsOf(draft: Draft, key: ForeignKey): readonly Level[] {
    if (!hasSeveralParents(draft) && key.table.foreignKeys.includes(key)) return NO_LEVELS;
    const own = this.hierarchy.levelsOf(key);
    return draft.origin?.as === 'parent' ? this.withLevelsAbove(draft, key, draft.origin, own) : own;
  }

  private withLevelsAbove(draft: Draft, key: ForeignKey, origin: Origin, own: readonly Level[]): Level[] {
    const { hierarchy } = this;
    const isPassedOn = ({ top }: Level): boolean =>
      hierarchy.routesOf(draft.table, top).includes(key) && !own.some((level) => level.top.id === top.id);
    const passedOn = this.levelsOf(origin.row, origin.key).filter(isPassedOn);
    return [...own, ...passedOn.map((level) => ({ ...level, partners: [] }))];
  }

  /** The ancestor that the key has to follow, if another key or a row further up has decided one. */
  decidedFor(draft: Draft, key: ForeignKey, { top, isTenant, partners }: Level): Ancestor | undefined {
    if (isTenant && key.columns.length > 1 && this.sharesTenantColumn(draft, key)) return undefined;
    const { tenancy } = this.hierarchy;
    for (const other of this.keysInOrder(draft)) {
      // Most keys are not linked yet, which is the cheapest thing to ask.
      if (other === key || draft.peek(other.columns[0]!) === UNLINKED) continue;
      const isPartner = isTenant ? tenancy!.binds(other) : partners.includes(other);
      const ancestor = isPartner ? this.factsIn(top).ofParent(draft, other) : undefined;
      if (!ancestor) continue;
      for (const column of key.columns) draft.noteRead(column, other.columns.at(-1)!);
      return ancestor;
    }
    return draft.origin || draft.basePlan.recipe.recycled ? this.decidedAbove(draft, top, isTenant) : undefined;
  }

  private decidedAbove(draft: Draft, top: Table, isTenant: boolean): Ancestor | undefined {
    const { origin } = draft;
    const above =
      origin?.as === 'parent' && this.levelsOf(origin.row, origin.key).find((level) => level.top.id === top.id);
    const inherited = above
      ? this.decidedFor(origin.row, origin.key, above)
      : isTenant && origin
        ? this.tenantAbove(draft)
        : undefined;
    return inherited ?? (isTenant ? this.tenantOfRecycled(draft) : undefined);
  }

  /** The row's tenant, as far as its other keys have decided it. */
  tenantFor(draft: Draft, key: ForeignKey): Ancestor | undefined {
    const top = this.hierarchy.tenancy?.tenant;
    return top && this.decidedFor(draft, key, { top, isTenant: true, partners: NO_KEYS });
  }

  /** Points a key straight at the ancestor. False if that lacks a value for the key. */
  linkTo(draft: Draft, key: ForeignKey, ancestor: Ancestor): boolean {
    if (ancestor.draft) return linkTo(draft, key, ancestor.draft);
    if (holdsIdentity(key)) return takeValues(draft, key, ancestor.key);
    const columns = identityOf(key.target);
    const question = entry(this.identityQuestions, key, () => ({
      name: `values of ${propertiesOf(key.targetColumns)}`,
      columns,
      read: async (keys) =>
        (await this.store.rowsWith(columns, keys, key.targetColumns)).map(
          (row) => row && valuesIn(row, key.targetColumns),
        ),
    }));
    const values = this.store.ask(question, ancestor.key);
    return values !== undefined && !values.includes(null) && takeValues(draft, key, values);
  }

  /** The values that all of a table's rows under this ancestor have, if they name it themselves. */
  valuesUnder(table: Table, top: Table, ancestor: Ancestor): Map<Column, unknown> | undefined {
    const [route] = this.hierarchy.routesOf(table, top);
    const isDirect = route?.target.id === top.id && isRequired(route) && holdsIdentity(route);
    const columns = table.id === top.id ? identityOf(table) : isDirect ? route.columns : undefined;
    return columns && new Map(columns.map((column, i) => [column, ancestor.key[i]]));
  }

  /** By entry. */
  ancestorsIn(key: ForeignKey, pool: Pool, top: Table): readonly (Ancestor | null)[] {
    return this.factsIn(top).ofPool(key, pool);
  }

  /** The entries under an ancestor or, if it has none, those under no ancestor, such as built-in labels. */
  entriesUnder(key: ForeignKey, pool: Pool, top: Table, ancestor: Ancestor): Entries {
    if (key.target.id === top.id && holdsIdentity(key) && pool.shared === 0) return pool.matching(ancestor.key);
    const ancestors = this.ancestorsIn(key, pool, top);
    const index = entry(pool.notes, top.id, () => ({ entries: new Map(), size: 0, widest: 0 })) as Index;
    for (; index.size < ancestors.length; index.size++) {
      const entries = entry(index.entries, ancestors[index.size]?.text, () => []);
      index.widest = Math.max(index.widest, entries.push(index.size));
    }
    return { entries: index.entries.get(ancestor.text) ?? index.entries.get(undefined) ?? [], widest: index.widest };
  }

  /** A key that shares a column with another that leads to the tenant agrees with it already. */
  private sharesTenantColumn(draft: Draft, key: ForeignKey): boolean {
    const overlaps = (other: ForeignKey): boolean =>
      other !== key &&
      this.hierarchy.tenancy!.binds(other) &&
      other.columns.some((column) => key.columns.includes(column));
    return knownParts(draft, key)?.includes(undefined) === true && this.keysInOrder(draft).some(overlaps);
  }

  private factsIn(top: Table): Facts<Ancestor | null> {
    return this.facts.get(top.id) ?? this.openFactsIn(top);
  }

  private openFactsIn(top: Table): Facts<Ancestor | null> {
    const fact = ancestorFact(this.store, this.hierarchy, top, (draft, key) => this.factsIn(top).ofParent(draft, key));
    return entry(this.facts, top.id, () => new Facts(fact, this.store));
  }

  /** The tenant of the nearest row above this one through `has`. */
  private tenantAbove({ origin }: Draft): Ancestor | undefined {
    const tenancy = this.hierarchy.tenancy!;
    for (let step = origin; step; step = step.row.origin) {
      // The other side of a transfer is not the row's own tenant.
      if (tenancy.isTenant(step.key.target) && !tenancy.binds(step.key)) return undefined;
      const tenant = step.as === 'child' ? this.factsIn(tenancy.tenant).fact.ofDraft(step.row) : null;
      if (tenant) return tenant;
    }
    return undefined;
  }

  /** Rows that the row's children must draw from decide its tenant too. */
  private tenantOfRecycled(draft: Draft): Ancestor | undefined {
    const { recycled, children } = draft.basePlan.recipe;
    if (!recycled || children.length === 0) return undefined;
    const tenancy = this.hierarchy.tenancy!;
    for (const [source, rows] of recycled) {
      const table = draft.environment.registry.table(source);
      const route = tenancy.routesOf(table)[0];
      if (!route || !rows?.length || draft.table.foreignKeys.some(({ target }) => target.id === table.id)) continue;
      const values = valuesIn(draft.random('tenant').pick(rows), route.columns);
      const isSet = values.every((value) => value !== null && value !== undefined);
      const tenant = isSet && this.factsIn(tenancy.tenant).ofKey(route, values);
      if (tenant) return tenant;
    }
    return undefined;
  }
}
