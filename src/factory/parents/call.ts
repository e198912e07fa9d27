// What the filters of a call that writes can ask.
import type { Hierarchy } from '../../meaning/tenants/hierarchy.js';
import type { ForeignKey, Table } from '../../schema/model.js';
import type { SharedColumns } from '../../schema/shared-columns.js';
import type { RunRules } from '../calls/run-rules.js';
import type { Recipe } from '../define/recipe.js';
import type { Draft } from '../row/draft.js';
import type { Ancestor } from './ancestor-facts.js';
import { Ancestry } from './ancestry.js';
import { Memberships } from './memberships.js';
import type { Pools } from './pools.js';
import type { Key, Store } from './store.js';

/** What `fill` has worked out about the whole schema, and about the table at hand. */
export interface FillPlan {
  /** Optional keys that close a cycle. They stay null at first, and are set once both tables are filled. */
  readonly postponed: ReadonlySet<ForeignKey>;
  readonly sharedColumns: SharedColumns;
  /** Keys whose rows use only some of the parents, so that a dependent table finds enough pairs under one of them. */
  readonly gathered: ReadonlySet<ForeignKey>;
  /** The tenant that a row should preferably be in, so that a few tenants are large. */
  favouredTenant(draft: Draft, attempt: number): Ancestor | undefined;
  /** Only for a demo, whose rows never leave their tenant. */
  readonly demo: DemoPlan | undefined;
  /** The login's row in the key's table, and whether this row is to point at it. */
  loginFor(draft: Draft, key: ForeignKey): LoginShare | undefined;
  /** How to make a parent where one has to be made. */
  recipeFor(table: Table): Recipe;
  /** Called when a link that is only guessed has left the row's tenant. */
  onLeftTenant(key: ForeignKey): void;
  /**
   * If set, it is called when no stored parents fit together, and the table ends there. If not, a parent is made to
   * fit.
   */
  readonly onDeadEnd: (() => void) | undefined;
}

export interface DemoPlan {
  /** The keys of the demo's own rows in a table that has others' too. */
  ownRowsIn(table: Table): readonly Key[] | undefined;
  /** Which of its parents the row takes, if they get children in turn. */
  turnOf(draft: Draft, key: ForeignKey): number | undefined;
}

export interface LoginShare {
  readonly key: Key;
  readonly preference: 'yes' | 'either' | 'rather not' | 'never';
}

export class Call {
  readonly ancestry: Ancestry;
  private ownMemberships: Memberships | undefined;

  constructor(
    readonly store: Store,
    readonly pools: Pools,
    hierarchy: () => Hierarchy,
    /** Whether its policy adds parents for a unique key. */
    readonly addsParents: boolean,
    /** In a seeder. */
    readonly run: RunRules | undefined,
    readonly fill: FillPlan | undefined,
  ) {
    this.ancestry = new Ancestry(store, hierarchy);
  }

  /** Undefined where tenants have no people. */
  get memberships(): Memberships | undefined {
    const { tenancy } = this.ancestry.hierarchy;
    return (this.ownMemberships ??= tenancy?.roster && new Memberships(this.store, tenancy.tenant, tenancy.roster));
  }

  /** The row's keys that should point at members of its tenant. */
  personKeysOf(draft: Draft): readonly ForeignKey[] {
    return this.ancestry.keysInOrder(draft).length > 1
      ? (this.ancestry.hierarchy.tenancy?.personKeysOf(draft.table) ?? [])
      : [];
  }
}
