import type { Column, ForeignKey, Table } from '../../../schema/model.js';
import type { SharedColumns } from '../../../schema/shared-columns.js';
import type { Recipe } from '../../define/recipe.js';
import type { Draft } from '../../row/draft.js';
import type { Key } from '../ancestry/lookups.js';
import type { PickOptions } from '../picker.js';
import type { Pool } from '../pool.js';
import type { TenantLinks } from '../tenants/tenant-links.js';
import type { Tenant } from '../tenants/tenant.js';
import { DrawnParents } from './drawn.js';
import type { ParentTools } from './real-parents.js';

/** How many values of a shared column the rows are spread over. */
const MOST_SHARED_VALUES = 8;
const NARROW_ATTEMPTS = 3;

/** What `fill` has worked out about the whole schema. */
export interface FillRules {
  /** Optional keys that close a cycle. They stay null here, and are set once both tables are filled. */
  readonly postponed: ReadonlySet<ForeignKey>;
  readonly sharedColumns: SharedColumns;
  /** The tenant that a row had best be in, so that a few are large. */
  favouredTenant(draft: Draft, attempt: number): Tenant | undefined;
  /** The person who will sign in, if the key points at their table, and whether this row is to be theirs. */
  loginFor(draft: Draft, key: ForeignKey): { readonly key: Key; readonly isOwner: boolean | undefined } | undefined;
  /** How to make a parent where one has to be made. */
  recipeFor(table: Table): Recipe;
}

const toFew = (size: number): number => Math.min(MOST_SHARED_VALUES, Math.ceil(Math.sqrt(size)));

/** For `fill`: as in a seeder, but no table grows past its count for the sake of another. */
export class FillingParents extends DrawnParents {
  protected override readonly addsParents = false;

  constructor(
    tools: ParentTools,
    private readonly rules: FillRules,
  ) {
    super(tools);
  }

  override isPostponed(key: ForeignKey): boolean {
    return this.rules.postponed.has(key);
  }

  override valueGroupOf(column: Column): string | undefined {
    return this.rules.sharedColumns.get(column);
  }

  protected override recipeFor(table: Table): Recipe {
    return this.rules.recipeFor(table);
  }

  protected override minds(): boolean {
    return true;
  }

  protected override favouredTenant(draft: Draft, key: ForeignKey, tenants: TenantLinks): Tenant | undefined {
    const attempt = draft.attempt(key.columns.at(-1)!);
    const own =
      attempt < NARROW_ATTEMPTS && !this.isShared(key) ? this.rules.favouredTenant(draft, attempt) : undefined;
    return super.favouredTenant(draft, key, tenants) ?? own;
  }

  protected override pickOptions(draft: Draft, key: ForeignKey, pool: Pool): PickOptions {
    const attempt = draft.attempt(key.columns.at(-1)!);
    const options = { mayRepeat: true, narrow: this.isShared(key) && attempt < NARROW_ATTEMPTS ? toFew : undefined };
    const login = this.rules.loginFor(draft, key);
    if (!login) return { ...options, isUsual: true };
    const { entries } = pool.matching(login.key);
    if (login.isOwner === false) return { ...options, accepts: (at) => !entries.includes(at) };
    return { ...options, preferred: login.isOwner && attempt === 0 ? entries : undefined };
  }

  private isShared({ columns }: ForeignKey): boolean {
    return columns.some((column) => this.rules.sharedColumns.has(column));
  }
}
