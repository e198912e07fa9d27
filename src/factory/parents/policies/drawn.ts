import type { ForeignKey } from '../../../schema/model.js';
import type { Draft } from '../../row/draft.js';
import { knownParts } from '../key-values.js';
import type { PickOptions } from '../picker.js';
import type { LinkRequest } from '../policy.js';
import type { Pool } from '../pool.js';
import { pointsIntoBatch, RealParents } from './real-parents.js';

/** For seeders: a parent is drawn from the rows that are there, and made only if there is none. */
export class DrawnParents extends RealParents {
  protected readonly makesOptionalParents: boolean = false;

  protected candidates(draft: Draft, key: ForeignKey): Pool {
    return this.tools.pools.of(key, pointsIntoBatch(draft, key) ? 'earlier and stored' : 'stored');
  }

  protected pickOptions(_draft: Draft, _key: ForeignKey): PickOptions {
    return { isUsual: true };
  }

  protected findUnset({ draft, key }: LinkRequest): boolean {
    const pool = this.candidates(draft, key);
    const options = this.pickOptions(draft, key);
    if (this.tools.picker.pick(draft, key, pool, options)) return true;
    return pool.isSample && knownParts(draft, key) !== undefined && this.pickStored(draft, key, options);
  }
}
