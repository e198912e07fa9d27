// In which order a row's keys are linked. The first that leads to a tenant decides it, and the others follow.
import type { Tenancy } from '../../../meaning/tenants/tenancy.js';
import { isRequired, isSelfReference, isUniqueOver } from '../../../schema/keys.js';
import type { ForeignKey } from '../../../schema/model.js';
import type { TableRegistry } from '../../../schema/registry.js';
import { entry } from '../../../support/collections.js';
import { isExisting } from '../../define/existing.js';
import type { Recipe } from '../../define/recipe.js';
import type { Draft } from '../../row/draft.js';
import { givenFor, keysAround, recycledFor } from '../../row/foreign-keys.js';
import { Plan } from '../../row/plan.js';
import { hasAncestorIn } from '../lineage.js';

const RANKS = [
  'named',
  'ancestor',
  'factory that names a tenant',
  'confined',
  'factory of tenants',
  'factory',
  'one to one',
  'required',
  'tenant',
  'optional',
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

function rankOf(tenancy: Tenancy, draft: Draft, key: ForeignKey): (typeof RANKS)[number] {
  if (key.columns.every((column) => draft.isPreset(column) || draft.cell(column).kind !== 'parent')) return 'named';
  if (isSelfReference(key)) return 'own table';
  const given = givenFor(draft, key);
  const isDirect = tenancy.isTenant(key.target);
  if (isExisting(given) || recycledFor(draft, key.target)) return 'confined';
  if (given && namesTenant(tenancy, draft.environment.registry, given)) return 'factory that names a tenant';
  if (given) return isDirect ? 'factory of tenants' : 'factory';
  if (hasAncestorIn(draft, key)) return 'ancestor';
  if (!isRequired(key)) return isDirect ? 'tenant' : 'optional';
  // A tenant that is found through a parent is sure to have such a parent.
  return isUniqueOver(key.table, key.columns) ? 'one to one' : isDirect ? 'tenant' : 'required';
}

function sorted(tenancy: Tenancy, draft: Draft): ForeignKey[] {
  const loose = draft.plan.looseLinks
    .flatMap((column) => keysAround(draft, column))
    .filter((key) => tenancy.binds(key));
  return [...tenancy.keysOf(draft.table), ...loose]
    .map((key) => ({ key, rank: RANKS.indexOf(rankOf(tenancy, draft, key)) }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ key }) => key);
}

/** Whether the row's keys are given as those of every row with its plan are. */
export const hasPlannedKeys = (draft: Draft): boolean =>
  !draft.origin && draft.plan === draft.basePlan && !draft.plan.computesKeys;

export class KeyOrder {
  private readonly byPlan = new WeakMap<Plan, readonly ForeignKey[]>();

  constructor(private readonly tenancy: Tenancy) {}

  of(draft: Draft): readonly ForeignKey[] {
    const { tenancy, byPlan } = this;
    const keys = tenancy.keysOf(draft.table);
    if (keys.length < 2 && draft.plan.looseLinks.length === 0) return keys;
    if (!hasPlannedKeys(draft)) return sorted(tenancy, draft);
    return byPlan.get(draft.plan) ?? entry(byPlan, draft.plan, () => sorted(tenancy, draft));
  }
}
