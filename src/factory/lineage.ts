// Parents that belong to the call's own graph: made for a row, or found among the rows that led to it.
import type { Writer } from '../database/adapter.js';
import { describePath, isRequired, isSelfReference, keysOf } from '../schema/keys.js';
import type { ForeignKey } from '../schema/model.js';
import { FurrowError } from '../support/errors.js';
import { BUSY, OPEN } from './cells.js';
import { complete } from './completion.js';
import { Draft, type Origin } from './draft.js';
import { isUsedBySibling, knownKey, takeKey } from './parent-draw.js';
import type { Plan } from './plan.js';

/** Deeper than any real graph, and shallow enough to fail quickly. */
const MOST_DEPTH = 100;
const MOST_RESERVED = 20_000;

export function assertNotEndless(origin: Origin): void {
  if (origin.row.depth < MOST_DEPTH) return;
  const steps = [origin];
  for (let step = origin.row.origin; step && !steps.some(({ key }) => key === step!.key); step = step.row.origin)
    steps.unshift(step);
  const names = steps.map(({ row, key, as }) =>
    as === 'parent' ? `${row.table.id}.${keysOf(key.columns)}` : `${row.table.id}.has(${key.table.id})`,
  );
  throw new FurrowError(
    'ENDLESS_CHAIN',
    `Factories make each other without end: ${[...names, names[0]].join(' → ')} → …. Give one of them a value, null or existing().`,
  );
}

export function linkTo(draft: Draft, key: ForeignKey, parent: Draft): true {
  takeKey(draft, key, parent.keyFor(key.targetColumns));
  (draft.parents ??= new Map()).set(key, parent);
  return true;
}

function agrees(draft: Draft, key: ForeignKey, parent: Draft): boolean {
  // Its key may hang on the very parent that is being made for it.
  if (key.targetColumns.some(({ index }) => parent.values[index] === OPEN || parent.values[index] === BUSY))
    return false;
  const parentKey = parent.keyFor(key.targetColumns);
  const known = knownKey(draft, key) ?? [];
  return (
    !parentKey.includes(null) &&
    known.every((value, i) => value === undefined || value === parentKey[i]) &&
    !isUsedBySibling(draft, key, (value, i) => value === parentKey[i])
  );
}

const isFirstTry = (draft: Draft, key: ForeignKey): boolean =>
  key.columns.every((column) => draft.attempt(column) === 0);

/** The row above this one, through `has`, that is of the table it needs. So a diamond ends in one tenant. */
export function findAncestor(draft: Draft, key: ForeignKey): Draft | undefined {
  if (!draft.origin || !isFirstTry(draft, key)) return undefined;
  for (let step: Origin | undefined = draft.origin; step; step = step.row.origin) {
    if (step.row.isWritten && step.row.table === key.target && agrees(draft, key, step.row)) return step.row;
  }
  return undefined;
}

/** Has the database put off one of the keys of a required cycle, and returns it. */
export async function deferOneOf(cycle: readonly ForeignKey[], writer: Writer): Promise<ForeignKey> {
  for (const key of cycle) if (!key.enforced || (await writer.defer(key))) return key;
  throw new FurrowError(
    'REQUIRED_CYCLE',
    `These required keys form a cycle, so no row can be written first: ${describePath(cycle)}. Make one optional, or DEFERRABLE.`,
  );
}

/** Points the key back at the row that this one is being made for, if that is of the table it needs. */
export function closeCycle(draft: Draft, key: ForeignKey, isNeeded: boolean, hasOthers: () => boolean): boolean {
  if (isSelfReference(key) || !isNeeded) return false;
  const cycle = [key];
  let step = draft.origin;
  for (; step?.as === 'parent'; step = step.row.origin) {
    cycle.unshift(step.key);
    if (step.row.table === key.target) break;
  }
  if (step?.as !== 'parent') return false;

  const { call } = draft;
  const optional = cycle.some((member) => !isRequired(member));
  if ((optional && hasOthers()) || !isFirstTry(draft, key) || !agrees(draft, key, step.row)) return false;
  if (!optional && !cycle.some((member) => call.looseKeys.has(member))) {
    call.pause(async () => void call.looseKeys.set(await deferOneOf(cycle, call.options.writer!), 'deferred'));
  }
  return linkTo(draft, key, step.row);
}

/** How many rows of the parent's table one row of this plan makes by factory. */
function parentsPerRow({ plan }: Draft, { table }: Plan): number {
  return plan.cells.filter(({ source }) => source && 'table' in source && source.table === table.source).length || 1;
}

/** `own` is for this row alone; a `shared` one is offered to the rest of the call. */
export function makeParent(draft: Draft, key: ForeignKey, plan: Plan, use: 'own' | 'shared'): void {
  const { call } = draft;
  const known = knownKey(draft, key);
  let parent = draft.parents?.get(key);
  // One that a pause interrupted is taken up again.
  const isSame =
    parent?.origin?.row === draft &&
    parent.basePlan === plan &&
    (!parent.isComplete || (use === 'own' && !parent.isShared && agrees(draft, key, parent)));
  if (!parent || !isSame) {
    const preset: unknown[] = [];
    known?.forEach((value, i) => value !== undefined && (preset[key.targetColumns[i]!.index] = value));
    const origin: Origin = { row: draft, key, as: 'parent', preset };
    assertNotEndless(origin);
    parent = new Draft(call, plan, use === 'own' ? draft.index : 0, origin);
    (draft.parents ??= new Map()).set(key, parent);
  }

  const { demand } = call;
  // How many shared parents a unique key will need is not known, so their ids are reserved in doubling steps.
  const wanted =
    use === 'own' ? demand * parentsPerRow(draft, plan) : Math.min(demand, call.pools.sharedCount(key.target) - 1);
  call.demand = Math.max(1, Math.min(wanted, MOST_RESERVED));
  try {
    complete(parent);
    linkTo(draft, key, parent);
  } finally {
    call.demand = demand;
  }
  if (use === 'own') return;
  call.pools.share(parent);
  if (draft.struggle?.growing.delete(key)) call.favourites.set(key, call.pools.sharedCount(key.target) - 1);
}
