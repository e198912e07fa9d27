import type { KeyRule } from '../../inference/constraints.js';
import { isSql } from '../../schema/internals.js';
import type { Column } from '../../schema/model.js';
import { isPromise } from '../../support/promises.js';
import { knownOf } from '../define/known-row.js';
import type { Chooser } from '../parents/choice.js';
import type { Draft } from '../row/draft.js';
import type { Plan } from '../row/plan.js';
import { ownerOf } from '../row/revision.js';
import type { Checks } from './checks.js';
import { Clashes } from './clashes.js';
import { hashOfRow, type TakenKeys } from './taken-keys.js';

/** Whether furrow may change anything about the row that the key reads. */
export function isNegotiable(draft: Draft, key: KeyRule): boolean {
  return key.inputs.length === 0 || key.inputs.some((column) => ownerOf(draft, column) !== 'fixed');
}

/** Keeps a row from repeating a unique key that is known to be taken. */
export class UniqueKeys {
  private readonly clashes: Clashes;

  /** `consultStored` may pause, to add what the database has to `taken`. */
  constructor(
    private readonly taken: TakenKeys,
    checks: Checks,
    chooser: Chooser,
    private readonly consultStored: (draft: Draft, key: KeyRule) => void = () => {},
  ) {
    this.clashes = new Clashes(checks, chooser);
  }

  /** Returns true if no key refuses the row. Otherwise it has changed something, and the row is to be looked at again. */
  enforce(draft: Draft): boolean {
    const { taken, clashes } = this;
    for (const key of draft.plan.constraints.keys) {
      if (clashes.isWaived(draft, key)) continue;
      const hash = taken.hashOf(key, draft);
      if (!hash) continue;
      if (taken.of(key).has(hash)) {
        clashes.resolve(draft, key, taken.of(key).size, hash.low);
        return false;
      }
      this.consultStored(draft, key);
    }
    return true;
  }

  /** Reserves the key values that a plan's constants will take, so that an earlier, drawn row avoids them. */
  reserveConstants({ cells, constraints, later }: Plan): void {
    const isConstant = ({ index }: Column): boolean => {
      const { kind, value } = cells[index]!;
      return kind === 'constant' && !isSql(value) && !isPromise(value) && !knownOf(value);
    };
    for (const key of later.length > 0 ? [] : constraints.keys) {
      if (key.columns.length === 0 || !key.inputs.every(isConstant)) continue;
      const hash = hashOfRow(
        key,
        Object.fromEntries(key.inputs.map((column) => [column.property, cells[column.index]!.value])),
      );
      if (hash) this.taken.of(key).add(hash);
    }
  }
}
