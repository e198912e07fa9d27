import { holdsPeople, roleOf } from '../../inference/table-names.js';
import { requiredPath } from '../../schema/graph.js';
import { isRequired, isSelfReference } from '../../schema/keys.js';
import type { ForeignKey } from '../../schema/model.js';
import type { TableRegistry } from '../../schema/registry.js';

const isBranch = (key: ForeignKey): boolean =>
  isSelfReference(key) && key.columns.length === 1 && !isRequired(key) && /^(parent|(in_)?reply_to)/.test(roleOf(key));

/**
 * A reply is under the post of the comment that it answers, and a sub-task in the project of its task. So such a key is
 * widened by the one, among the table's `keys`, that says where the row is. `settled` has keys that are worked out already.
 */
export function inSamePlace(key: ForeignKey, keys: readonly ForeignKey[], settled: TableRegistry): ForeignKey {
  if (!isBranch(key)) return key;
  const places = keys.filter(
    (one) =>
      isRequired(one) &&
      !isSelfReference(one) &&
      one.columns.length === 1 &&
      !holdsPeople(settled.table(one.target.drizzle)),
  );
  const isAbove = ({ target: upper }: ForeignKey, { target: lower }: ForeignKey): boolean =>
    upper !== lower && requiredPath(settled.table(lower.drizzle), settled.table(upper.drizzle)) !== undefined;
  const place = places.find((one) => !places.some((other) => isAbove(one, other)));
  if (!place) return key;
  return {
    ...key,
    columns: [...place.columns, ...key.columns],
    targetColumns: [...place.columns, ...key.targetColumns],
  };
}
