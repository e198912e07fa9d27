import type { Tenancy } from '../../../meaning/tenants/tenancy.js';
import { isRequired, isSelfReference } from '../../../schema/keys.js';
import type { ForeignKey, Table } from '../../../schema/model.js';
import { entry } from '../../../support/collections.js';
import type { RunRules } from '../../calls/run-rules.js';
import type { Draft } from '../../row/draft.js';
import { givenFor } from '../../row/foreign-keys.js';
import type { Plan } from '../../row/plan.js';
import { keyOf } from '../ancestry/parent-facts.js';
import { knownParts } from '../key-values.js';
import type { Among, PickOptions } from '../picker.js';
import type { LinkRequest } from '../policy.js';
import type { Pool } from '../pool.js';
import { hasPlannedKeys } from '../tenants/key-order.js';
import type { TenantLinks } from '../tenants/tenant-links.js';
import type { Tenant } from '../tenants/tenant.js';
import { type ParentTools, pointsIntoBatch, RealParents } from './real-parents.js';

/** A parent that a row must draw from its tenant, and how many the tenant had best have: two keys want two rows. */
interface Need {
  readonly key: ForeignKey;
  readonly rows: number;
}

function needsOf(tenancy: Tenancy, draft: Draft): Need[] {
  const isDrawn = (key: ForeignKey): boolean =>
    key.columns.every((column) => draft.cell(column).kind === 'parent' && !draft.isPreset(column)) &&
    !givenFor(draft, key);
  const keys = [...tenancy.keysOf(draft.table), ...tenancy.personKeysOf(draft.table)].filter(
    (key) => isRequired(key) && !isSelfReference(key) && !tenancy.isTenant(key.target) && isDrawn(key),
  );
  return keys.map((key) => ({ key, rows: keys.filter(({ target }) => target === key.target).length }));
}

/** For seeders: a parent is drawn from the rows that are there, and made only if there is none. */
export class DrawnParents extends RealParents {
  protected readonly makesOptionalParents: boolean = false;
  private readonly needs = new WeakMap<Plan, Need[]>();

  constructor(
    tools: ParentTools,
    private readonly run?: RunRules,
  ) {
    super(tools);
  }

  protected override hasOwnSeeder(table: Table): boolean {
    return this.run?.hasSeeder(table) === true;
  }

  override loosen(draft: Draft, key: ForeignKey): boolean {
    if (!super.loosen(draft, key)) return false;
    this.run?.onRemark(`some rows of "${draft.table.id}" cross tenants, which have too few rows of "${key.target.id}"`);
    return true;
  }

  protected candidates(draft: Draft, key: ForeignKey): Pool {
    return this.tools.pools.of(key, pointsIntoBatch(draft, key) ? 'earlier and stored' : 'stored');
  }

  protected pickOptions(_draft: Draft, _key: ForeignKey, _pool: Pool, _among?: Among): PickOptions {
    return { isUsual: true };
  }

  protected mayLeaveTenant(_key: ForeignKey): boolean {
    return false;
  }

  /** The tenant that a row had best be in, when none of its keys has decided: one that a named person belongs to. */
  protected favouredTenant(draft: Draft, key: ForeignKey, { tenancy, memberships }: TenantLinks): Tenant | undefined {
    const isNamed = ({ columns }: ForeignKey): boolean =>
      columns.every(
        (column) => (draft.isPreset(column) || draft.cell(column).kind === 'constant') && draft.own(column),
      );
    const named = tenancy.personKeysOf(draft.table).find(isNamed);
    const person = named && keyOf(draft, named);
    const tenants = person && memberships?.tenantsOf(person);
    if (!tenants?.length) return undefined;
    const { random } = draft.environment.scope;
    random.seek(draft.stream('tenant'), draft.seq, draft.attempt(key.columns.at(-1)!));
    return random.pick(tenants);
  }

  protected findUnset({ draft, key, isNeeded }: LinkRequest, tenant: Tenant | undefined): boolean {
    const tenants = this.tenantsAround(draft, key);
    if (tenants?.isPersonKey(key) && !knownParts(draft, key)) {
      const { memberships } = tenants;
      const among = tenant && memberships?.of(tenant);
      if (among && this.pickAmong(draft, key, memberships!.pool, { among })) return true;
      // No membership is added unasked, so a tenant without members has to do with a stranger.
      return (isNeeded || !among) && this.pickAmong(draft, key, this.candidates(draft, key), {});
    }
    if (tenants && (tenant || !knownParts(draft, key)))
      return tenant ? this.pickWithin(draft, key, tenants, tenant) : this.pickFirst(draft, key, tenants);

    const pool = this.candidates(draft, key);
    const options = this.pickOptions(draft, key, pool);
    if (this.tools.picker.pick(draft, key, pool, options)) return true;
    return pool.isSample && knownParts(draft, key) !== undefined && this.pickStored(draft, key, options);
  }

  private pickAmong(
    draft: Draft,
    key: ForeignKey,
    pool: Pool,
    options: Pick<PickOptions, 'among' | 'accepts' | 'mayRepeat'>,
  ): boolean {
    const own = this.pickOptions(draft, key, pool, options.among);
    const accepts: PickOptions['accepts'] =
      own.accepts && options.accepts
        ? (at) => own.accepts!(at) && options.accepts!(at)
        : (own.accepts ?? options.accepts);
    const { narrow, preferred, among = options.among } = own;
    const mayRepeat = options.mayRepeat ?? own.mayRepeat;
    return this.tools.picker.pick(draft, key, pool, { mayRepeat, narrow, preferred, among, accepts });
  }

  private pickWithin(draft: Draft, key: ForeignKey, tenants: TenantLinks, tenant: Tenant): boolean {
    const pickIn = (pool: Pool): boolean =>
      this.pickAmong(draft, key, pool, { among: tenants.within(key, pool, tenant), mayRepeat: false });
    const pool = this.candidates(draft, key);
    if (pickIn(pool)) return true;
    if (!pool.isSample) return false;
    // The sample may just have missed the tenant's rows.
    const { pools } = this.tools;
    const values = tenants.valuesNaming(key.target, tenant);
    if (!values) pools.readWhole(key.target);
    return pickIn(values ? pools.having(key, values) : this.candidates(draft, key));
  }

  /** For the key that decides the row's tenant. */
  private pickFirst(draft: Draft, key: ForeignKey, tenants: TenantLinks): boolean {
    const hasRoom = this.roomTest(draft, key, tenants);
    const favoured = isSelfReference(key) ? undefined : this.favouredTenant(draft, key, tenants);
    if (favoured && (hasRoom?.(favoured) ?? true)) {
      const isDirect = tenants.tenancy.isTenant(key.target);
      if (isDirect ? tenants.linkToTenant(draft, key, favoured) : this.pickWithin(draft, key, tenants, favoured))
        return true;
    }
    const pool = this.candidates(draft, key);
    return this.pickAmong(draft, key, pool, { accepts: hasRoom && ((at) => hasRoom(tenants.tenantAt(key, pool, at))) });
  }

  /** Whether a tenant has the other parents that the row needs. Nothing if it needs none. */
  private roomTest(
    draft: Draft,
    first: ForeignKey,
    tenants: TenantLinks,
  ): ((tenant: Tenant | null) => boolean) | undefined {
    const find = (): Need[] => needsOf(tenants.tenancy, draft).filter(({ key }) => !this.mayLeaveTenant(key));
    const needs = hasPlannedKeys(draft) ? entry(this.needs, draft.plan, find) : find();
    if (needs.every(({ key }) => key === first)) return undefined;
    const { memberships } = tenants;
    const supplyOf = (key: ForeignKey, tenant: Tenant): number => {
      if (tenants.isPersonKey(key))
        return !memberships || memberships.areNone ? Infinity : memberships.of(tenant).entries.length;
      const pool = this.candidates(draft, key);
      return pool.isSample || pool.size === 0 ? Infinity : tenants.within(key, pool, tenant).entries.length;
    };
    return (tenant) => !tenant || needs.every(({ key, rows }) => key === first || supplyOf(key, tenant) >= rows);
  }
}
