// Parents that are found among the rows that led to this one.
import { propertiesOf, sameColumnIn } from '../../schema/keys.js';
import type { ForeignKey } from '../../schema/model.js';
import { FurrowError } from '../../support/errors.js';
import { COMPUTING, UNLINKED } from '../row/cell.js';
import type { Draft, Origin } from '../row/draft.js';
import { isUsedBySibling, knownParts } from './key-values.js';

/** Deeper than any real graph, and shallow enough to fail quickly. */
const MOST_DEPTH = 100;

export function assertNotEndless(origin: Origin): void {
  let depth = 0;
  for (let step = origin.row.origin; step; step = step.row.origin) depth++;
  if (depth < MOST_DEPTH) return;
  const steps = [origin];
  for (let step = origin.row.origin; step && !steps.some(({ key }) => key === step!.key); step = step.row.origin)
    steps.unshift(step);
  const names = steps.map(({ row, key, as }) =>
    as === 'parent' ? `${row.table.id}.${propertiesOf(key.columns)}` : `${row.table.id}.has(${key.table.id})`,
  );
  throw new FurrowError(
    'ENDLESS_CHAIN',
    `Factories make each other without end: ${[...names, names[0]].join(' → ')} → …. Give one of them a value, null or existing().`,
  );
}

/** Whether the key could point at this row. */
export function agrees(draft: Draft, key: ForeignKey, parent: Draft): boolean {
  // The parent's key may depend on the very row that is being made for it.
  const states = key.targetColumns.map((column) => parent.peek(sameColumnIn(parent.table, column)));
  if (states.includes(UNLINKED) || states.includes(COMPUTING)) return false;
  const values = parent.valuesOf(key.targetColumns);
  const known = knownParts(draft, key) ?? [];
  return (
    !values.includes(null) &&
    known.every((value, i) => value === undefined || value === values[i]) &&
    !isUsedBySibling(draft, key, (value, i) => value === values[i])
  );
}

export const isFirstTry = (draft: Draft, key: ForeignKey): boolean =>
  key.columns.every((column) => draft.attempt(column) === 0);

/**
 * The row above this one, through `has`, that is of the key's target table. So both sides of a diamond end in one
 * tenant.
 */
export function findRowAbove(draft: Draft, key: ForeignKey): Draft | undefined {
  if (!draft.origin || !isFirstTry(draft, key)) return undefined;
  for (let step: Origin | undefined = draft.origin; step; step = step.row.origin) {
    if (step.row.isWritten && step.row.table.id === key.target.id && agrees(draft, key, step.row)) return step.row;
  }
  return undefined;
}

/** Whether some row above this one could be its parent through the key, which then is not simply drawn. */
export function hasRowAboveIn(draft: Draft, key: ForeignKey): boolean {
  for (let step = draft.origin; step; step = step.row.origin) if (step.row.table.id === key.target.id) return true;
  return false;
}
