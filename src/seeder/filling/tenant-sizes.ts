// Makes a few tenants large and the rest small, so that an application's lists have something to show.
import type { Database } from '../../database/database.js';
import { type Ancestor, ancestorWith } from '../../factory/parents/ancestor-facts.js';
import type { Key } from '../../factory/parents/store.js';
import type { Draft } from '../../factory/row/draft.js';
import type { Tenancy } from '../../meaning/tenants/tenancy.js';
import { identityOf, valuesIn } from '../../schema/keys.js';

/** The share of the rows that each of the large tenants gets. The rest are spread over all. */
const SHARES = [0.35, 0.18, 0.12, 0.09, 0.06];

export class TenantSizes {
  private own: readonly Ancestor[] = [];

  constructor(private readonly tenancy: Tenancy) {}

  /** The largest first. */
  get large(): readonly Ancestor[] {
    return this.own;
  }

  /** Chooses the large ones, once there are tenants. `largest` is the login's. With `among`, they are those rows. */
  async choose(database: Database, largest: Ancestor | undefined, among?: readonly Key[]): Promise<void> {
    const { tenant: table } = this.tenancy;
    if (this.own.length === SHARES.length && (!largest || this.own[0]!.text === largest.text)) return;
    const identity = identityOf(table);
    const take = (keys: readonly Key[]): void => {
      const others = keys.map((key) => ancestorWith(table, key)).filter(({ text }) => text !== largest?.text);
      this.own = [...(largest ? [largest] : []), ...others].slice(0, SHARES.length);
    };
    if (among) return take(among);
    for await (const page of identity.length > 0 ? database.scan(table, identity) : [])
      return take(page.slice(0, SHARES.length).map((row) => valuesIn(row, identity)));
  }

  favourite(draft: Draft, attempt: number): Ancestor | undefined {
    const { own } = this;
    // Each large tenant gets at least one row of every table, so that dependent tables find a parent in it.
    if (attempt === 0 && draft.index < own.length) return own[draft.index];
    let rest = draft.random('tenant', attempt).next();
    return own.find((_, i) => (rest -= SHARES[i]!) < 0);
  }
}
