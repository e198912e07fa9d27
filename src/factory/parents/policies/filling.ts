import { isRequired, isSelfReference } from '../../../schema/keys.js';
import type { Column, ForeignKey, Table } from '../../../schema/model.js';
import type { SharedColumns } from '../../../schema/shared-columns.js';
import { FurrowError } from '../../../support/errors.js';
import type { Recipe } from '../../define/recipe.js';
import { COMPUTING } from '../../row/cell.js';
import type { Draft } from '../../row/draft.js';
import { givenFor, keyGroup } from '../../row/foreign-keys.js';
import { pause } from '../../row/pause.js';
import { RowNotes } from '../../row/row-notes.js';
import type { Key } from '../ancestry/lookups.js';
import { unlinkedColumns } from '../key-values.js';
import type { Among, PickOptions } from '../picker.js';
import type { LinkRequest } from '../policy.js';
import type { Pool } from '../pool.js';
import type { AgreeingParents } from '../tenants/agreeing-parents.js';
import type { TenantLinks } from '../tenants/tenant-links.js';
import type { Tenant } from '../tenants/tenant.js';
import { DrawnParents } from './drawn.js';
import type { ParentTools } from './real-parents.js';

/** How many values of a shared column the rows are spread over. */
const MOST_SHARED_VALUES = 8;
const NARROW_ATTEMPTS = 3;
/** How often a row starts over at a dead end, before the table is taken to have room for no more. */
const MOST_RESTARTS = 30;

/** What `fill` has worked out about the whole schema. */
export interface FillRules {
  /** Optional keys that close a cycle. They stay null here, and are set once both tables are filled. */
  readonly postponed: ReadonlySet<ForeignKey>;
  readonly sharedColumns: SharedColumns;
  /** Keys whose rows keep to some of the parents, so that a table further down finds enough pairs under one of them. */
  readonly gathered: ReadonlySet<ForeignKey>;
  /** The tenant that a row had best be in, so that a few are large. */
  favouredTenant(draft: Draft, attempt: number): Tenant | undefined;
  /** The login's row in the key's table, and whether this row is to point at it. */
  loginFor(draft: Draft, key: ForeignKey): { readonly key: Key; readonly isOwner: boolean | undefined } | undefined;
  /** How to make a parent where one has to be made. */
  recipeFor(table: Table): Recipe;
}

/** What holds for one attempt at a table's rows. */
export interface PassRules {
  readonly agreeing?: AgreeingParents | undefined;
  /** Keys that take any tenant's row, where the row's own tenant has none. */
  readonly mayLeaveTenant?: readonly ForeignKey[];
  /** With it, the rows end where no stored parents fit together, and it is told. Without it, a parent is made to fit. */
  readonly onDeadEnd?: (() => void) | undefined;
}

const toFew = (size: number): number => Math.min(MOST_SHARED_VALUES, Math.ceil(Math.sqrt(size)));
const toQuarter = (size: number): number => Math.ceil(size / 4);

/** For `fill`: as in a seeder, but no table grows past its count for the sake of another. */
export class FillingParents extends DrawnParents {
  protected override readonly addsParents = false;
  private readonly notes = new RowNotes(() => ({ restarts: 0, mayDisagree: false }));

  constructor(
    tools: ParentTools,
    private readonly rules: FillRules,
    private readonly pass: PassRules,
  ) {
    super(tools);
  }

  override isPostponed(key: ForeignKey): boolean {
    return this.rules.postponed.has(key);
  }

  override valueGroupOf(column: Column): string | undefined {
    return this.rules.sharedColumns.get(column);
  }

  override linkEarlierKeys(draft: Draft, column: Column): void {
    super.linkEarlierKeys(draft, column);
    const { agreeing } = this.pass;
    if (!agreeing) return;
    const group = keyGroup(column);
    // The keys that lead to the tenant have their order, and the others follow them.
    const rank = (key: ForeignKey): number =>
      this.tools.ancestry.tenants?.tenancy.binds(key) ? 0 : isRequired(key) ? 1 : 2;
    const first = Math.min(...group.map(rank));
    for (const partner of group.flatMap((key) => agreeing.partnersOf(key))) {
      if (group.includes(partner) || partner.columns.some((member) => draft.own(member) === COMPUTING)) continue;
      if (rank(partner) < first) for (const member of unlinkedColumns(draft, partner)) draft.value(member);
    }
  }

  override verify(request: LinkRequest): boolean {
    if (request.mayRetry || !this.mayGiveUp(request.draft)) return super.verify(request);
    return super.verify({ ...request, mayRetry: true }) || this.startOver(request);
  }

  protected override findUnset(request: LinkRequest, tenant: Tenant | undefined): boolean {
    const { draft, key, isNeeded, mayRetry } = request;
    if (super.findUnset(request, tenant)) return true;
    if (!isNeeded || mayRetry || isSelfReference(key)) return false;
    const pool = this.candidates(draft, key);
    if (pool.beganEmpty) return false;
    if (this.mayLeaveTenant(key) && this.tools.picker.pick(draft, key, pool, { mayRepeat: true })) return true;
    if (this.mayGiveUp(draft)) return this.startOver(request);
    if (!this.pass.agreeing?.has(key)) return false;
    this.notes.of(draft).mayDisagree = true;
    return super.findUnset(request, tenant);
  }

  protected override recipeFor(table: Table): Recipe {
    return this.rules.recipeFor(table);
  }

  protected override minds(): boolean {
    return true;
  }

  protected override mayLeaveTenant(key: ForeignKey): boolean {
    return this.pass.mayLeaveTenant?.includes(key) === true;
  }

  protected override favouredTenant(draft: Draft, key: ForeignKey, tenants: TenantLinks): Tenant | undefined {
    const attempt = draft.attempt(key.columns.at(-1)!);
    const own =
      attempt < NARROW_ATTEMPTS && !this.isShared(key) ? this.rules.favouredTenant(draft, attempt) : undefined;
    return super.favouredTenant(draft, key, tenants) ?? own;
  }

  protected override pickOptions(draft: Draft, key: ForeignKey, pool: Pool, among?: Among): PickOptions {
    const attempt = draft.attempt(key.columns.at(-1)!);
    const narrow = this.isShared(key) ? toFew : this.rules.gathered.has(key) ? toQuarter : undefined;
    const isTied = this.pass.agreeing?.has(key) === true;
    const agreeing = isTied ? this.agreeingAmong(draft, key, pool, among) : undefined;
    const login = this.rules.loginFor(draft, key);
    const entries = login && pool.matching(login.key).entries;
    return {
      among: agreeing,
      mayRepeat: !agreeing,
      narrow: attempt < NARROW_ATTEMPTS ? narrow : undefined,
      accepts: login?.isOwner === false ? (at) => !entries!.includes(at) : undefined,
      preferred: login?.isOwner && attempt === 0 ? entries : undefined,
      isUsual: !login && !isTied,
    };
  }

  protected override candidates(draft: Draft, key: ForeignKey): Pool {
    // A sample may lack the few rows that are under one ancestor.
    if (this.pass.agreeing?.has(key)) this.tools.pools.readWhole(key.target);
    return super.candidates(draft, key);
  }

  private agreeingAmong(draft: Draft, key: ForeignKey, pool: Pool, among: Among | undefined): Among | undefined {
    if (pool.beganEmpty && pool.shared === pool.size) return undefined;
    if (this.notes.find(draft)?.mayDisagree) return undefined;
    return this.pass.agreeing!.narrow(draft, key, pool, among, (partner) => {
      const supply = givenFor(draft, partner) ? undefined : this.candidates(draft, partner);
      return supply?.beganEmpty ? undefined : supply;
    });
  }

  private mayGiveUp(draft: Draft): boolean {
    return this.pass.onDeadEnd !== undefined && !draft.origin;
  }

  /** Draws all of the row's parents anew. The pause is only to get out of the cells that are being computed. */
  private startOver({ draft, key }: LinkRequest): never {
    if (++this.notes.of(draft).restarts > MOST_RESTARTS) {
      this.pass.onDeadEnd!();
      throw new FurrowError(
        'UNIQUE_EXHAUSTED',
        `No row of "${key.target.id}" agrees with the other parents of a row of "${draft.table.id}". Ask for fewer rows, or add some to "${key.target.id}".`,
      );
    }
    return pause(async () => {
      for (const { columns } of draft.table.foreignKeys) draft.countAttempt(columns.at(-1)!);
      draft.restart();
    });
  }

  private isShared({ columns }: ForeignKey): boolean {
    const { sharedColumns } = this.rules;
    return sharedColumns.size > 0 && columns.some((column) => sharedColumns.has(column));
  }
}
