import { isRequired, isSelfReference, isUniqueOver } from '../../../schema/keys.js';
import type { Column, ForeignKey, Table } from '../../../schema/model.js';
import { entry } from '../../../support/collections.js';
import { isExisting } from '../../define/existing.js';
import { blankRecipe, type Recipe } from '../../define/recipe.js';
import { type GivenParent, UNLINKED } from '../../row/cell.js';
import { settleDefault } from '../../row/cells.js';
import type { Draft } from '../../row/draft.js';
import { givenFor, recycledFor } from '../../row/foreign-keys.js';
import { Plan } from '../../row/plan.js';
import { RowNotes } from '../../row/row-notes.js';
import type { Ancestry } from '../ancestry/ancestry.js';
import type { Cycles } from '../cycles.js';
import { isUsedBySibling, knownParts, linkTo, pointAtItself, unlinkedColumns } from '../key-values.js';
import { findAncestor } from '../lineage.js';
import type { ParentMaker, Use } from '../parent-maker.js';
import type { Picker, PickOptions } from '../picker.js';
import type { Alternatives, KeyShape, LinkRequest, ParentPolicy } from '../policy.js';
import type { Pool } from '../pool.js';
import type { Pools } from '../pools.js';
import { RecycledPools } from '../recycled-pools.js';
import { hasSeveralParents, type TenantLinks } from '../tenants/tenant-links.js';
import type { Tenant } from '../tenants/tenant.js';
import { linkAmong, optionsOf, recycledUnless } from './confined.js';

/** What a policy works with. Each belongs to one call. */
export interface ParentTools {
  readonly pools: Pools;
  readonly picker: Picker;
  readonly maker: ParentMaker;
  readonly cycles: Cycles;
  readonly ancestry: Ancestry;
}

const FEW_PARENTS = 3;
/** Parents that a CHECK refuses, before it is taken to forbid those of the row's tenant. */
const DRAWS_IN_TENANT = 16;

const blankRecipes = new WeakMap<Table, Recipe>();

/** A made parent is written before the batch, so it cannot point at a row of it. */
export const pointsIntoBatch = (draft: Draft, key: ForeignKey): boolean =>
  isSelfReference(key) && draft.origin?.as !== 'parent';

/** What holds wherever rows are written. A subclass says where a key gets its parent when the user has said nothing. */
export abstract class RealParents implements ParentPolicy, Alternatives {
  readonly makesParents = true;
  readonly alternatives = this;
  readonly randomDraws = 3;
  private readonly loosened = new RowNotes(() => new Set<ForeignKey>());
  private readonly recycledPools = new RecycledPools();

  constructor(protected readonly tools: ParentTools) {}

  /** The rows that an unset key chooses among. */
  protected abstract candidates(draft: Draft, key: ForeignKey): Pool;
  /** Gives an unset key a row that is there already, in the tenant if there is one. False if there is none. */
  protected abstract findUnset(request: LinkRequest, tenant: Tenant | undefined): boolean;
  /** Whether a parent is made for a key that could stay null. */
  protected abstract readonly makesOptionalParents: boolean;
  /** Whether a unique key gets a new parent once the stored ones are used up. */
  protected readonly addsParents: boolean = true;

  protected recipeFor(table: Table): Recipe {
    return entry(blankRecipes, table, () => blankRecipe(table.drizzle));
  }

  protected hasOwnSeeder(_table: Table): boolean {
    return false;
  }

  isPostponed(_key: ForeignKey): boolean {
    return false;
  }

  valueGroupOf(_column: Column): string | undefined {
    return undefined;
  }

  linkAsUsual(draft: Draft, column: Column): boolean {
    return this.tools.picker.pickAsUsual(draft, column);
  }

  linkEarlierKeys(draft: Draft, column: Column): void {
    if (draft.table.foreignKeys.length + draft.plan.looseLinks.length > 1)
      this.tools.ancestry.tenants?.linkEarlierKeys(draft, column);
  }

  link(request: LinkRequest, given: GivenParent | undefined): boolean {
    const { draft, key } = request;
    const { picker, maker } = this.tools;
    const tenants = this.tenantsAround(draft, key);
    const tenant = this.isLoose(draft, key) ? undefined : tenants?.tenantFor(draft, key);
    const confined = this.confinedPool(request, given, tenant);
    if (confined)
      return linkAmong(picker, confined, request, given, tenants && this.narrowed(request, confined, tenants, tenant));
    const requested = maker.requested(draft, key);
    // A factory of tenants gives way too, or naming a project would not be enough.
    if (tenant && !requested && tenants!.tenancy.isTenant(key.target) && tenants!.linkToTenant(draft, key, tenant))
      return true;
    if (given && !isExisting(given)) return maker.make(draft, key, Plan.of(draft.environment.registry, given), 'own');
    return requested ? this.makeDefault(draft, key, requested) : this.linkUnset(request, tenant);
  }

  followDefault(draft: Draft, key: ForeignKey): void {
    const unlinked = unlinkedColumns(draft, key);
    const isLeftAlone = (column: Column): boolean =>
      column.default?.kind === 'constant' && draft.presence(column) !== false;
    if (!key.enforced || isSelfReference(key) || this.isPostponed(key) || !unlinked.every(isLeftAlone)) return;
    for (const column of unlinked) draft.put(column, settleDefault(draft, column));
    try {
      if (!this.pickStored(draft, key, { mayRepeat: true })) this.makeDefault(draft, key, 'shared');
    } catch (error) {
      for (const column of unlinked) draft.put(column, UNLINKED);
      throw error;
    }
  }

  verify({ draft, key, mayRetry }: LinkRequest): boolean {
    if (this.pickStored(draft, key, { mayRepeat: true })) return true;
    const own = isSelfReference(key) ? draft.valuesOf(key.targetColumns) : undefined;
    if (own && knownParts(draft, key)!.every((value, i) => value === own[i])) return true;
    if (mayRetry && !this.candidates(draft, key).beganEmpty) return false;
    return this.makeDefault(draft, key, 'shared');
  }

  newParents(draft: Draft, key: ForeignKey, shape: KeyShape): 'none' | 'only' | 'more' {
    if (givenFor(draft, key) || recycledFor(draft, key.target) || isSelfReference(key)) return 'none';
    if (this.candidates(draft, key).beganEmpty) return 'only';
    if (this.addsParents && this.isHeldToTenant(draft, key)) return 'none';
    // A join table links the rows that there are, unless tenants rule most pairs out. A one-to-one row is owed a parent.
    const tenants = shape === 'pair' ? this.tenantsAround(draft, key) : undefined;
    const isNarrowed =
      tenants?.tenancy.binds(key) && !tenants.tenancy.isTenant(key.target) && tenants.tenantFor(draft, key);
    return (shape === 'one to one' || (isNarrowed && !this.hasOwnSeeder(key.target))) && this.addsParents
      ? 'more'
      : 'none';
  }

  hasFew(draft: Draft, key: ForeignKey): boolean {
    const isFree = !givenFor(draft, key) && !recycledFor(draft, key.target) && !isSelfReference(key);
    return isFree && (isRequired(key) || this.makesOptionalParents) && this.candidates(draft, key).size < FEW_PARENTS;
  }

  isAtRoot(draft: Draft, key: ForeignKey): boolean {
    return isSelfReference(key) && this.candidates(draft, key).size === 0;
  }

  requestNew(draft: Draft, key: ForeignKey, use: Use): void {
    this.tools.maker.request(draft, key, use);
  }

  widen(key: ForeignKey): boolean {
    return this.tools.pools.readWhole(key.target);
  }

  loosen(draft: Draft, key: ForeignKey): boolean {
    if (!this.addsParents || !this.isHeldToTenant(draft, key)) return false;
    this.loosened.of(draft).add(key);
    return true;
  }

  choiceCount(draft: Draft, key: ForeignKey): number | undefined {
    return this.tools.picker.choiceCount(draft, key);
  }

  offer(draft: Draft, key: ForeignKey, position: number): void {
    this.tools.picker.offer(draft, key, position);
  }

  /** Looks for a stored row, or a shared one, that agrees with the parts of the key that the row has. */
  protected pickStored(draft: Draft, key: ForeignKey, options?: PickOptions): boolean {
    const { pools, picker } = this.tools;
    const stored = pools.lookUp(key, knownParts(draft, key)!);
    return picker.pick(draft, key, stored, options) || picker.pick(draft, key, pools.of(key, 'shared'), options);
  }

  /** The call's tenants, if they bear on this key of this row. */
  protected tenantsAround(draft: Draft, key: ForeignKey): TenantLinks | undefined {
    const tenants = this.minds(draft, key) ? this.tools.ancestry.tenants : undefined;
    return tenants?.tenancy.binds(key) || tenants?.isPersonKey(key) ? tenants : undefined;
  }

  /** Whether it could matter which tenant the key leads to. */
  protected minds(draft: Draft, key: ForeignKey): boolean {
    return hasSeveralParents(draft) || !key.table.foreignKeys.includes(key);
  }

  /** Whether the tenant narrows a key for which no parent would be made: a person, or one that the user has confined. */
  private isHeldToTenant(draft: Draft, key: ForeignKey): boolean {
    const tenants = this.isLoose(draft, key) ? undefined : this.tenantsAround(draft, key);
    const isSeeded =
      this.hasOwnSeeder(key.target) && !isUniqueOver(key.table, key.columns) && !tenants?.tenancy.isTenant(key.target);
    const isConfined = isSeeded || isExisting(givenFor(draft, key)) || recycledFor(draft, key.target) !== undefined;
    const isNarrowed = isConfined ? tenants !== undefined : !this.makesOptionalParents && tenants?.isPersonKey(key);
    return isNarrowed === true && tenants!.tenantFor(draft, key) !== undefined;
  }

  private isLoose(draft: Draft, key: ForeignKey): boolean {
    if (!draft.isRevised) return false;
    const isRefused = (column: Column): boolean =>
      draft.attempt(column) > DRAWS_IN_TENANT &&
      draft.plan.constraints.checks.some(({ columns }) => columns.includes(column));
    return this.loosened.find(draft)?.has(key) === true || key.columns.some(isRefused);
  }

  /** The rows that the user confined a key to win over its tenant, if that has none of them. */
  private narrowed(
    { draft, key }: LinkRequest,
    pool: Pool,
    tenants: TenantLinks,
    tenant: Tenant | undefined,
  ): PickOptions {
    const among =
      tenant &&
      (tenants.tenancy.binds(key) ? tenants.within(key, pool, tenant) : tenants.memberships?.within(pool, tenant));
    const isFree = (at: number): boolean =>
      !isUsedBySibling(draft, key, (value, i) => pool.same(i, value, pool.value(at, i)));
    return among?.entries.some(isFree) ? { among } : {};
  }

  private linkUnset(request: LinkRequest, tenant: Tenant | undefined): boolean {
    const { draft, key, isNeeded, mayRetry } = request;
    const ancestor = findAncestor(draft, key);
    if (ancestor) return linkTo(draft, key, ancestor);
    const hasStored = (): boolean => !this.candidates(draft, key).beganEmpty;
    if ((isNeeded && this.tools.cycles.close(draft, key, hasStored)) || this.findUnset(request, tenant)) return true;
    if (!isNeeded && (!this.makesOptionalParents || isSelfReference(key))) return true;
    if (isSelfReference(key) && isRequired(key)) return pointAtItself(draft, key);
    return mayRetry && hasStored() ? false : this.makeDefault(draft, key, 'shared');
  }

  private makeDefault(draft: Draft, key: ForeignKey, use: Use): true {
    return this.tools.maker.make(draft, key, Plan.of(draft.environment.registry, this.recipeFor(key.target)), use);
  }

  /** The pool that `existing()` or `recycle` confines the key to, if one does. */
  private confinedPool(
    request: LinkRequest,
    given: GivenParent | undefined,
    tenant: Tenant | undefined,
  ): Pool | undefined {
    const { draft, key } = request;
    const { pools } = this.tools;
    const recycled = recycledUnless(request, given);
    if (recycled?.rows) return this.recycledPools.of(key, recycled.table, recycled.rows);
    if (!recycled && !isExisting(given)) return undefined;
    const { where, distribution } = optionsOf(given);
    // A distribution ranks all the rows, and a sample may lack the one that agrees with the row's other columns.
    if (distribution || tenant || knownParts(draft, key)) pools.readWhole(key.target);
    return where
      ? pools.where(key, where)
      : pools.of(key, pointsIntoBatch(draft, key) ? 'earlier and stored' : 'stored');
  }
}
