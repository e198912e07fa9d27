// In which order a row's keys are linked. The first that leads to an ancestor decides it, and the others follow.
import type { Hierarchy } from '../../meaning/tenants/hierarchy.js';
import type { Tenancy } from '../../meaning/tenants/tenancy.js';
import { depthOf } from '../../schema/graph.js';
import { isRequired, isSelfReference, isUniqueOver } from '../../schema/keys.js';
import type { ForeignKey } from '../../schema/model.js';
import type { TableRegistry } from '../../schema/registry.js';
import { isExisting } from '../define/existing.js';
import type { Recipe } from '../define/recipe.js';
import type { Draft } from '../row/draft.js';
import { givenFor, keysAround, recycledFor } from '../row/foreign-keys.js';
import { Plan } from '../row/plan.js';
import { siblingsOf } from './key-values.js';
import { hasRowAboveIn } from './lineage.js';

const RANKS = [
  'named',
  'row above',
  'factory that names a tenant',
  'confined',
  'factory of the ancestor',
  'factory',
  'one to one',
  'required',
  'the ancestor',
  'optional',
  'required person',
  'required, outside the tenant',
  'optional, outside the tenant',
  'own table',
] as const;
const MOST_DEPTH = 4;

function namesTenant(tenancy: Tenancy, registry: TableRegistry, recipe: Recipe, depth = 0): boolean {
  const { table, cells } = Plan.of(registry, recipe);
  return tenancy.keysOf(table).some(({ columns }) => {
    const { kind, given } = cells[columns.at(-1)!.index]!;
    if (!given) return kind === 'constant' || kind === 'function';
    return isExisting(given) || (depth < MOST_DEPTH && namesTenant(tenancy, registry, given, depth + 1));
  });
}

function rankOf(hierarchy: Hierarchy, draft: Draft, key: ForeignKey): (typeof RANKS)[number] {
  const { tenancy } = hierarchy;
  if (key.columns.every((column) => draft.isPreset(column) || draft.cell(column).kind !== 'parent')) return 'named';
  if (isSelfReference(key)) return 'own table';
  if (tenancy?.personKeysOf(draft.table).includes(key))
    return isRequired(key) ? 'required person' : 'optional, outside the tenant';
  const given = givenFor(draft, key);
  const isDirect = hierarchy.levelsOf(key).some(({ top }) => top.id === key.target.id);
  if (isExisting(given) || recycledFor(draft, key.target)) return 'confined';
  if (given && tenancy && namesTenant(tenancy, draft.environment.registry, given)) return 'factory that names a tenant';
  if (given) return isDirect ? 'factory of the ancestor' : 'factory';
  if (hasRowAboveIn(draft, key)) return 'row above';
  if (tenancy && !tenancy.binds(key))
    return isRequired(key) ? 'required, outside the tenant' : 'optional, outside the tenant';
  if (!isRequired(key)) return isDirect ? 'the ancestor' : 'optional';
  // An ancestor that is found through a parent is sure to have such a parent.
  return isUniqueOver(key.table, key.columns) ? 'one to one' : isDirect ? 'the ancestor' : 'required';
}

/**
 * The row's keys whose parents have to agree with another's, in linking order. Of two equal keys, the deeper comes
 * first.
 */
export function orderKeys(hierarchy: Hierarchy, draft: Draft): ForeignKey[] {
  const people = hierarchy.tenancy?.personKeysOf(draft.table) ?? [];
  const keys = [...draft.table.foreignKeys, ...draft.plan.looseLinks.flatMap((column) => keysAround(draft, column))];
  const hasSibling = (key: ForeignKey): boolean =>
    siblingsOf(key).some((other) => hierarchy.levelsOf(other).length > 0);
  return keys
    .filter((key) => hierarchy.levelsOf(key).length > 0 || people.includes(key) || hasSibling(key))
    .map((key) => ({ key, rank: RANKS.indexOf(rankOf(hierarchy, draft, key)) }))
    .sort((a, b) => a.rank - b.rank || depthOf(b.key.target) - depthOf(a.key.target))
    .map(({ key }) => key);
}
