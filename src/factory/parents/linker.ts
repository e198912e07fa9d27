// Decides which foreign keys of a row get a parent, and keeps those that share a column in agreement.
import type { Goal } from '../../inference/checks/evaluation.js';
import { columnsOf } from '../../inference/checks/expression.js';
import { presenceIn } from '../../inference/checks/repair.js';
import { isSelfReference, isUniqueOver } from '../../schema/keys.js';
import type { Column, ForeignKey } from '../../schema/model.js';
import { COMPUTING, OMITTED, UNLINKED } from '../row/cell.js';
import { inferValue, isPresent } from '../row/cells.js';
import type { Draft } from '../row/draft.js';
import { givenFor, implies, isPointedAt, keyGroup, keysAround } from '../row/foreign-keys.js';
import { valueMeeting } from '../row/revision.js';
import type { Chooser } from './choice.js';
import { unlinkedColumns } from './key-values.js';
import { agrees } from './lineage.js';

/** How often keys that share a column are drawn again, before a parent is made to fit. */
const MOST_DEAD_ENDS = 40;
/** Parents that a CHECK refuses, before the value is chosen first and the parent to match. */
const BLIND_DRAWS = 4;
/** More for an id: a parent that is made with a chosen id moves its table's sequence past that. */
const BLIND_DRAWS_OF_IDS = 100;
const SHARE_WITH_OWN_PARENT = 0.6;

function needsValue(column: Column): boolean {
  // A random default on a key that is also the primary key would point at nothing.
  return (
    column.notNull &&
    (!column.default || (column.default.kind !== 'constant' && column.table.primaryKey.includes(column)))
  );
}

function valueWithoutParent(draft: Draft, column: Column): unknown {
  if (needsValue(column)) return inferValue(draft, column);
  // Left out, it would get its default where a CHECK wants null.
  return column.default && !column.notNull && draft.attempts?.goals.presence(column) === false ? null : OMITTED;
}

const isSet = (draft: Draft, { columns }: ForeignKey): boolean =>
  columns.every((column) => typeof draft.peek(column) !== 'symbol' && draft.peek(column) !== null);

/** Where a CHECK narrows a column such as a parent's `kind`, gives it a value that passes, for the parent to agree with. */
function narrowByChecks(draft: Draft, key: ForeignKey): void {
  for (const column of unlinkedColumns(draft, key)) {
    const target = key.targetColumns[key.columns.indexOf(column)]!;
    const isId =
      target.default?.kind === 'sequence' || (isUniqueOver(key.target, [target]) && target.type.kind === 'uuid');
    const isOwn = (goal: Goal): boolean => presenceIn(goal) === undefined && columnsOf(goal.condition).length === 1;
    const goals = draft.attempts?.goals.of(column)?.filter(isOwn) ?? [];
    if (goals.length === 0 || draft.attempt(column) < (isId ? BLIND_DRAWS_OF_IDS : BLIND_DRAWS)) continue;
    draft.edit.link(column, valueMeeting(draft, column, goals) ?? UNLINKED);
  }
}

export class Linker {
  constructor(private readonly chooser: Chooser) {}

  /** Resolves the column's foreign key, together with those that share a column with it. */
  linkParents(draft: Draft, column: Column): void {
    if (this.chooser.picks.pickAsUsual(draft, column)) return;
    this.linkEarlierKeys(draft, column);
    let group = keysAround(draft, column);
    for (const key of group) for (const member of key.columns) draft.own(member);
    const isAlone = group.length === 1 && group[0]!.columns.length === 1;
    if (!isAlone) {
      // A key with a column whose function is running waits for that.
      const ready = group.filter((key) => key.columns.every((member) => draft.peek(member) !== COMPUTING));
      group = ready.sort((a, b) => Number(!!givenFor(draft, b)) - Number(!!givenFor(draft, a)));
    }

    const unlinked = isAlone ? unlinkedColumns(draft, group[0]!) : group.flatMap((key) => unlinkedColumns(draft, key));
    try {
      for (let deadEnds = 0; !this.linkGroup(draft, group, group.length > 1 && deadEnds < MOST_DEAD_ENDS); deadEnds++) {
        draft.edit.unlink(unlinked);
        for (const member of new Set(unlinked)) draft.edit.revise().count(member);
      }
    } catch (error) {
      // After a pause the group starts over, so that none of its keys is taken for done.
      draft.edit.unlink(unlinked);
      throw error;
    }
    for (const member of unlinked) {
      if (draft.peek(member) === UNLINKED) draft.edit.link(member, valueWithoutParent(draft, member));
    }
  }

  /** Links the keys that have a say in which parent this column's may have. */
  private linkEarlierKeys(draft: Draft, column: Column): void {
    if (draft.table.foreignKeys.length + draft.plan.looseLinks.length < 2) return;
    const group = keyGroup(column);
    const planned = this.chooser.keysInOrder(draft);
    if (!group.some((key) => planned.includes(key))) return;
    // What a function gives a key decides where that key comes in the order.
    for (const { columns } of planned) for (const member of columns) draft.own(member);
    for (const member of draft.plan.looseLinks) draft.own(member);
    for (const key of draft.plan.computesKeys ? this.chooser.keysInOrder(draft) : planned) {
      if (group.includes(key)) return;
      if (key.columns.some((member) => draft.peek(member) === COMPUTING)) continue;
      for (const member of unlinkedColumns(draft, key)) draft.value(member);
    }
  }

  /** False at a dead end. */
  private linkGroup(draft: Draft, group: readonly ForeignKey[], mayRetry: boolean): boolean {
    /** Optional keys that found no parent. If a later key set their last column, they would point at nothing. */
    const declined: ForeignKey[] = [];
    for (const key of group) {
      if (!this.link(draft, key, group, declined, mayRetry)) return false;
      if (group.length > 1 && unlinkedColumns(draft, key).length > 0) declined.push(key);
    }
    return declined.every((key) => !isSet(draft, key) || this.verify(draft, key, group, mayRetry));
  }

  private link(
    draft: Draft,
    key: ForeignKey,
    group: readonly ForeignKey[],
    declined: readonly ForeignKey[],
    mayRetry: boolean,
  ): boolean {
    if (key.columns.some((column) => draft.peek(column) === null || draft.peek(column) === OMITTED)) return true;
    if (unlinkedColumns(draft, key).length === 0) return group.length === 1 || this.verify(draft, key, group, mayRetry);

    const given = givenFor(draft, key);
    const need = given ? 'must' : this.needOf(draft, key);
    const completes = (other: ForeignKey): boolean =>
      unlinkedColumns(draft, other).every((column) => key.columns.includes(column));
    if (need === 'may' && declined.some(completes)) return true;
    if (need === 'no') {
      this.chooser.followDefault(draft, key);
      return true;
    }
    const isPartlyDrawn = unlinkedColumns(draft, key).length < key.columns.length;
    if (draft.attempts) narrowByChecks(draft, key);
    return this.chooser.link({ draft, key, isNeeded: need === 'must', mayRetry: mayRetry && isPartlyDrawn }, given);
  }

  /** For a key without a factory: must it have a parent, may it have one if there is any, or does it stay unset? */
  private needOf(draft: Draft, key: ForeignKey): 'must' | 'may' | 'no' {
    const unlinked = unlinkedColumns(draft, key);
    if (this.chooser.isPostponed(key) || unlinked.some((column) => draft.attempts?.goals.presence(column) === false))
      return 'no';
    if (
      unlinked.some(
        (column) => !column.notNull && (draft.attempts?.goals.presence(column) || isPointedAt(draft, column)),
      )
    )
      return 'must';

    const optional = unlinked.find((column) => !column.notNull && !column.default);
    if (!optional && unlinked.some(needsValue)) return 'must';
    if (!draft.plan.recipe.rich) return 'no';
    if (!optional) return 'may';
    return isPresent(draft, optional, isSelfReference(key) ? SHARE_WITH_OWN_PARENT : 1) ? 'may' : 'no';
  }

  private verify(draft: Draft, key: ForeignKey, group: readonly ForeignKey[], mayRetry: boolean): boolean {
    const isSetByUser = key.columns.every((column) => draft.cell(column).kind !== 'parent');
    const parent = draft.parents.get(key);
    if (isSetByUser || draft.origin?.key === key || (parent?.isComplete && agrees(draft, key, parent))) return true;
    if (group.some((other) => isSet(draft, other) && implies(other, key))) return true;
    return this.chooser.verify({ draft, key, isNeeded: true, mayRetry });
  }
}
