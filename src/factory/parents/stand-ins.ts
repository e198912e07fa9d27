import { isSelfReference } from '../../schema/keys.js';
import type { ForeignKey } from '../../schema/model.js';
import { isExisting } from '../define/existing.js';
import type { GivenParent } from '../row/cell.js';
import { standIn } from '../row/cells.js';
import type { Draft } from '../row/draft.js';
import type { Chooser } from './choice.js';
import { linkWithNoneLeft, recycleFor } from './given-parents.js';
import { unlinkedColumns } from './key-values.js';
import { Picker } from './picker.js';
import { BUILD } from './policies.js';
import { recycledPool, type RecycledPools } from './pool-reader.js';

function giveStandIns(draft: Draft, key: ForeignKey, given: GivenParent | undefined): true {
  // A parent from a factory must differ from this row, whose own id is its `seq`.
  const first = given && !isExisting(given) && isSelfReference(key) ? 1 : 0;
  const position =
    first + Math.max(0, key.table.foreignKeys.filter((other) => other.target === key.target).indexOf(key));
  for (const column of unlinkedColumns(draft, key)) {
    const attempt = draft.attempt(column);
    const number = attempt > 0 ? draft.random(column).int(1, draft.seq + 10 * attempt) : draft.seq + position;
    draft.edit.link(column, standIn(draft, column, number));
  }
  return true;
}

/** For `build`: a key gets a value of the right type, or one of the rows given to `recycle`, and no parent is made. */
export function standInChooser(): Chooser {
  const picks = new Picker(BUILD.filters, undefined);
  const pools: RecycledPools = new Map();
  return {
    picks,
    alternatives: undefined,
    link(request, given) {
      const recycled = recycleFor(request, given);
      if (!recycled?.rows) return giveStandIns(request.draft, request.key, given);
      const pool = recycledPool(pools, request.key, recycled.table, recycled.rows);
      return picks.pick({ ...request, source: 'given', pool }) || linkWithNoneLeft(request, pool, given);
    },
    keysInOrder: () => [],
    followDefault() {},
    verify: () => true,
    isPostponed: () => false,
  };
}
