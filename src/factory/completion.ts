import { meetChecks } from './checks.js';
import type { Draft } from './draft.js';
import { askDatabase } from './judgement.js';
import { avoidClashes, claimKeys } from './uniqueness.js';
import { runAfterBuild } from './user-code.js';

function computeCells(draft: Draft): void {
  const { columns } = draft.table;
  // Parents come first: finding one may pause, which would run a function that reads its key twice.
  for (const column of columns) if (draft.cells[column.index]!.kind === 'parent') draft.value(column);
  for (const column of columns) draft.value(column);
}

/** Computes every cell, and revises the row until no constraint is known to refuse it. May pause, and be called again. */
export function complete(draft: Draft): void {
  if (draft.isComplete) return;
  if (draft.seq === 0) draft.begin();
  for (;;) {
    computeCells(draft);
    const { checks, keys } = draft.plan.constraints;
    if (checks.length > 0 && !meetChecks(draft, checks)) continue;
    if (keys.length > 0 && !avoidClashes(draft, keys)) continue;
    if (checks.length > 0 && !draft.call.isBuild) askDatabase(draft, checks);
    break;
  }
  if (draft.plan.recipe.afterBuild.length > 0) runAfterBuild(draft);
  const { keys } = draft.plan.constraints;
  if (keys.length > 0) claimKeys(draft, keys);
  draft.finish();
}
