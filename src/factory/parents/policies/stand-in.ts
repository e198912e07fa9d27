import type { ForeignKey } from '../../../schema/model.js';
import type { GivenParent } from '../../row/cell.js';
import { standIn } from '../../row/cells.js';
import type { Draft } from '../../row/draft.js';
import { unlinkedColumns } from '../key-values.js';
import { Picker } from '../picker.js';
import type { Alternatives, LinkRequest, ParentPolicy } from '../policy.js';
import { RecycledPools } from '../recycled-pools.js';
import { linkAmong, recycledUnless } from './confined.js';

function giveStandIns(draft: Draft, key: ForeignKey): true {
  const position = Math.max(0, key.table.foreignKeys.filter((other) => other.target === key.target).indexOf(key));
  for (const column of unlinkedColumns(draft, key)) {
    const { random } = draft.environment.scope;
    draft.seek(column);
    const attempt = draft.attempt(column);
    draft.put(
      column,
      standIn(draft, column, attempt > 0 ? random.int(1, draft.seq + 10 * attempt) : draft.seq + position),
    );
  }
  return true;
}

/** For `build`: a key gets a value of the right type, or one of the rows given to `recycle`, and no parent is made. */
export function standInParents(): ParentPolicy {
  const [picker, recycledPools] = [new Picker(), new RecycledPools()];
  const alternatives: Alternatives = {
    randomDraws: 1000,
    newParents: () => 'none',
    hasFew: () => false,
    isAtRoot: () => false,
    requestNew() {},
    widen: () => false,
    loosen: () => false,
    choiceCount: (draft, key) => picker.choiceCount(draft, key),
    offer: (draft, key, position) => picker.offer(draft, key, position),
  };
  return {
    makesParents: false,
    alternatives,
    linkAsUsual: () => false,
    link(request: LinkRequest, given: GivenParent | undefined) {
      const { draft, key } = request;
      const recycled = recycledUnless(request, given);
      if (!recycled?.rows) return giveStandIns(draft, key);
      return linkAmong(picker, recycledPools.of(key, recycled.table, recycled.rows), request, given);
    },
    linkEarlierKeys() {},
    followDefault() {},
    verify: () => true,
    isPostponed: () => false,
    valueGroupOf: () => undefined,
  };
}
