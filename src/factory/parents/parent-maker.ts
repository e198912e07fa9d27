import type { ForeignKey } from '../../schema/model.js';
import { debugLink } from '../row/debug.js';
import { DraftState } from '../row/draft-state.js';
import type { Draft, Origin } from '../row/draft.js';
import type { Plan } from '../row/plan.js';
import { RowNotes } from '../row/row-notes.js';
import type { Use } from './choice.js';
import { linkTo, presetFor } from './key-values.js';
import { agrees, assertNotEndless } from './lineage.js';
import type { Pools } from './pools.js';

const MOST_RESERVED = 20_000;

/** How many rows of the parent's table one row of this plan makes by factory. */
function parentsPerRow({ plan }: Draft, { table }: Plan): number {
  return plan.cells.filter(({ given }) => given && 'table' in given && given.table === table.drizzle).length || 1;
}

/** A value that a new parent inherits may be the key of another new parent, which must then be written first. */
function parentsBehind(preset: readonly unknown[], draft: Draft, { table }: Plan): [ForeignKey, Draft][] {
  const unwritten = [...draft.parents.values()].filter(({ isWritten }) => !isWritten);
  return table.foreignKeys.flatMap((key): [ForeignKey, Draft][] => {
    const isTakenFrom = (other: Draft): boolean =>
      other.table === key.target &&
      key.columns.every(({ index }, i) => index in preset && preset[index] === other.peek(key.targetColumns[i]!));
    const found = unwritten.find(isTakenFrom);
    return found ? [[key, found]] : [];
  });
}

/** Makes the new rows that foreign keys need. */
export class ParentMaker {
  /** Keys for which no existing parent will do, because a constraint has refused them all. */
  private readonly requests = new RowNotes(() => new Map<ForeignKey, Use>());

  constructor(
    private readonly pools: Pools,
    private readonly complete: (draft: Draft) => void,
    /** Called with the position of a shared parent that was made because a constraint refused the others. */
    private readonly onRequested: (key: ForeignKey, position: number) => void,
  ) {}

  request(draft: Draft, key: ForeignKey, use: Use): void {
    this.requests.of(draft).set(key, use);
  }

  requested(draft: Draft, key: ForeignKey): Use | undefined {
    return this.requests.find(draft)?.get(key);
  }

  make(draft: Draft, key: ForeignKey, plan: Plan, use: Use): true {
    const { pools } = this;
    const parent = this.interrupted(draft, key, plan) ?? this.begin(draft, key, plan, use);
    const supply = draft.environment.databaseValues;
    const { demand } = supply;
    // How many shared parents a unique key will need is not known, so their ids are reserved in doubling steps.
    const wanted =
      use === 'own' ? demand * parentsPerRow(draft, plan) : Math.min(demand, pools.sharedCount(key.target) - 1);
    supply.demand = Math.max(1, Math.min(wanted, MOST_RESERVED));
    try {
      this.complete(parent);
      // Do everything that may pause first: once the row has the key's values, the key counts as done.
      parent.valuesOf(key.targetColumns);
      if (use === 'shared') pools.share(parent);
    } finally {
      supply.demand = demand;
    }
    if (use === 'shared' && this.requests.find(draft)?.delete(key))
      this.onRequested(key, pools.sharedCount(key.target) - 1);
    debugLink(draft, key, use === 'own' ? 'a new row, for this one alone' : 'a new row, which the call shares');
    return linkTo(draft, key, parent);
  }

  /** The parent that was being made for this key when the row paused. */
  private interrupted(draft: Draft, key: ForeignKey, plan: Plan): Draft | undefined {
    const parent = draft.parents.get(key);
    if (parent?.origin?.row !== draft || parent.basePlan !== plan || this.pools.isShared(parent)) return undefined;
    return !parent.isComplete || agrees(draft, key, parent) ? parent : undefined;
  }

  private begin(draft: Draft, key: ForeignKey, plan: Plan, use: Use): Draft {
    const preset = presetFor(draft, key, plan.table);
    const presetParents = preset.length > 0 ? parentsBehind(preset, draft, plan) : undefined;
    const origin: Origin = { row: draft, key, as: 'parent', preset, presetParents };
    assertNotEndless(origin);
    const parent = new DraftState(draft.environment, plan, use === 'own' ? draft.index : 0, origin);
    draft.edit.setParent(key, parent);
    return parent;
  }
}
