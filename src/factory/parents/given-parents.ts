// A key that `existing()` or `recycle` confines to certain rows. No parent is ever made for it.
import { isRequired, isSelfReference, propertiesOf } from '../../schema/keys.js';
import { FurrowError } from '../../support/errors.js';
import { type GivenParent, optionsOf } from '../row/cell.js';
import { recycledFor } from '../row/foreign-keys.js';
import type { LinkRequest } from './choice.js';
import { pointAtItself } from './key-values.js';
import type { Pool } from './pool.js';

/** The `recycle` that applies to the key. A condition of its own wins over it. */
export const recycleFor = (
  { draft, key }: LinkRequest,
  given: GivenParent | undefined,
): ReturnType<typeof recycledFor> => (optionsOf(given).where ? undefined : recycledFor(draft, key.target));

/** For a key to which none of the pool's rows could be given. */
export function linkWithNoneLeft(
  { draft, key, isNeeded, mayRetry }: LinkRequest,
  pool: Pool,
  given: GivenParent | undefined,
): boolean {
  const { where } = optionsOf(given);
  if (!isNeeded) return true;
  if (isSelfReference(key) && !where) return !isRequired(key) || pointAtItself(draft, key);
  if (pool.size > 0 && mayRetry) return false;
  const none = where ? 'none matches the condition of existing()' : 'there is none to draw from';
  const why = pool.size > 0 ? "none agrees with the row's other columns" : none;
  throw new FurrowError(
    'NO_PARENT',
    `${key.table.id}.${propertiesOf(key.columns)} needs a row of "${key.target.id}", but ${why}. Create or seed one first, or give the key a factory.`,
  );
}
