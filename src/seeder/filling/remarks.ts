// What the report says about a table.
import type { Hierarchy } from '../../meaning/tenants/hierarchy.js';
import { isRequired } from '../../schema/keys.js';
import type { Table } from '../../schema/model.js';
import { distinct } from '../../support/collections.js';

export function whyShort(table: Table, hierarchy: Hierarchy, metDeadEnd: boolean): string {
  const limits = table.behaviour.mayRefuse ? 'keys, triggers or policies' : metDeadEnd ? 'keys' : 'unique keys';
  const { tenancy } = hierarchy;
  const binding = hierarchy.commonAncestorsOf(table).filter((pair) => pair.every(([key]) => isRequired(key!)));
  const ancestors = distinct(binding.map(([path]) => `"${path.at(-1)!.target.id}"`)).join(' and ');
  const isNarrowed = tenancy && tenancy.keysOf(table).length + tenancy.personKeysOf(table).length > 1;
  const condition = ancestors
    ? ` whose parents agree on ${ancestors}`
    : isNarrowed
      ? ' whose parents are in one tenant'
      : '';
  return `its ${limits} allow no more rows${condition}`;
}
