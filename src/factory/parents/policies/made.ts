import { isUniqueOver } from '../../../schema/keys.js';
import type { ForeignKey } from '../../../schema/model.js';
import { UNLINKED } from '../../row/cell.js';
import type { Draft } from '../../row/draft.js';
import { knownParts } from '../key-values.js';
import type { LinkRequest } from '../policy.js';
import type { Pool } from '../pool.js';
import type { Tenant } from '../tenants/tenant.js';
import { pointsIntoBatch, RealParents } from './real-parents.js';

/** Whether the user named the parent by part of its key, which leaves the rest to be looked up. */
function isNamedInPart(draft: Draft, key: ForeignKey): boolean {
  return key.columns.some((column, i) => {
    const isGiven = ['constant', 'function'].includes(draft.cell(column).kind) && draft.peek(column) !== UNLINKED;
    return isGiven && (i === key.columns.length - 1 || isUniqueOver(key.target, [key.targetColumns[i]!]));
  });
}

/** Whether a CHECK has left the key a value that only one parent can have, which may be stored already. */
function isNarrowedToOne(draft: Draft, key: ForeignKey): boolean {
  const parts = draft.isRevised ? knownParts(draft, key) : undefined;
  const known = key.targetColumns.filter((_, i) => parts?.[i] !== undefined);
  return known.length > 0 && isUniqueOver(key.target, known);
}

/** For `create` and `load`: one parent is made for the call, and shared by its whole graph. */
export class MadeParents extends RealParents {
  protected readonly makesOptionalParents = true;

  protected candidates(draft: Draft, key: ForeignKey): Pool {
    return this.tools.pools.of(key, pointsIntoBatch(draft, key) ? 'earlier' : 'shared');
  }

  protected findUnset({ draft, key }: LinkRequest, tenant: Tenant | undefined): boolean {
    if ((isNamedInPart(draft, key) || isNarrowedToOne(draft, key)) && this.pickStored(draft, key)) return true;
    const pool = this.candidates(draft, key);
    const tenants = this.tenantsAround(draft, key);
    const among = tenant && tenants!.tenancy.binds(key) ? tenants!.within(key, pool, tenant) : undefined;
    return this.tools.picker.pick(draft, key, pool, { among, isUsual: !tenants });
  }
}
