// A key that `existing()` or `recycle` confines to certain rows. No parent is ever made for it.
import { isRequired, isSelfReference, propertiesOf } from '../../../schema/keys.js';
import { FurrowError } from '../../../support/errors.js';
import { type Existing, isExisting } from '../../define/existing.js';
import type { GivenParent } from '../../row/cell.js';
import { recycledFor } from '../../row/foreign-keys.js';
import { pointAtItself } from '../key-values.js';
import type { Picker, PickOptions } from '../picker.js';
import type { LinkRequest } from '../policy.js';
import type { Pool } from '../pool.js';

export const optionsOf = (given: GivenParent | undefined): Existing['options'] =>
  isExisting(given) ? given.options : {};

/** The `recycle` that applies to the key. A condition of its own wins over it. */
export function recycledUnless(
  { draft, key }: LinkRequest,
  given: GivenParent | undefined,
): ReturnType<typeof recycledFor> {
  return optionsOf(given).where ? undefined : recycledFor(draft, key.target);
}

/** `tenants` says which of the pool's rows the row's tenant leaves. */
export function linkAmong(
  picker: Picker,
  pool: Pool,
  request: LinkRequest,
  given: GivenParent | undefined,
  tenants: PickOptions = { isUsual: true },
): boolean {
  const { draft, key, isNeeded, mayRetry } = request;
  const { where, distribution } = optionsOf(given);
  if (picker.pick(draft, key, pool, { mayRepeat: true, distribution, ...tenants }) || !isNeeded) return true;
  if (isSelfReference(key) && !where) return !isRequired(key) || pointAtItself(draft, key);
  if (pool.size > 0 && mayRetry) return false;
  const none = where ? 'none matches the condition of existing()' : 'there is none to draw from';
  const why = pool.size > 0 ? "none agrees with the row's other columns" : none;
  throw new FurrowError(
    'NO_PARENT',
    `${key.table.id}.${propertiesOf(key.columns)} needs a row of "${key.target.id}", but ${why}. Create or seed one first, or give the key a factory.`,
  );
}
