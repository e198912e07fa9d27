// Decides which foreign keys of a row get a parent, and keeps those that share a column in agreement.
import type { Goal } from '../../inference/checks/evaluation.js';
import { columnsOf } from '../../inference/checks/expression.js';
import { presenceIn } from '../../inference/checks/repair.js';
import { isSelfReference, isUniqueOver } from '../../schema/keys.js';
import type { Column, ForeignKey } from '../../schema/model.js';
import { overlap } from '../../support/collections.js';
import { COMPUTING, OMITTED, UNLINKED } from '../row/cell.js';
import { inferValue, isPresent } from '../row/cells.js';
import type { Draft } from '../row/draft.js';
import { givenFor, implies, isPointedAt, keyGroup, keysAround } from '../row/foreign-keys.js';
import { valueMeeting } from '../row/revision.js';
import type { Chooser } from './choice.js';
import { holdsAny, unlinkedColumns } from './key-values.js';
import { agrees } from './lineage.js';

/** How often keys that share a column are drawn again, before a parent is made to fit. */
const MOST_DEAD_ENDS = 40;
/** Parents that a CHECK refuses, before the value is chosen first and the parent to match. */
const BLIND_DRAWS = 4;
/** The limit is higher for an id, since a parent made with a chosen id moves its table's sequence past that id. */
const BLIND_DRAWS_OF_IDS = 100;
const SHARE_WITH_OWN_PARENT = 0.6;
const NO_KEYS: readonly ForeignKey[] = [];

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

const isComputing = (draft: Draft, key: ForeignKey): boolean => holdsAny(draft, key, COMPUTING);

/** Those that the user gave come first. A key with a column whose function is running waits for that. */
const readyKeys = (draft: Draft, keys: readonly ForeignKey[]): ForeignKey[] =>
  keys
    .filter((key) => !isComputing(draft, key))
    .sort((a, b) => Number(!!givenFor(draft, b)) - Number(!!givenFor(draft, a)));

const unlinkedOfAll = (draft: Draft, keys: readonly ForeignKey[]): Column[] =>
  keys.flatMap((key) => unlinkedColumns(draft, key));

/** Whether to link the key would set the last column of one of the others. */
const completesAny = (draft: Draft, key: ForeignKey, others: readonly ForeignKey[]): boolean =>
  others.some((other) => unlinkedColumns(draft, other).every((column) => key.columns.includes(column)));

/** Whether a CHECK or a child wants one of these columns set, or wants one null. */
function wantedPresence(draft: Draft, columns: readonly Column[]): boolean | undefined {
  if (columns.some((column) => draft.attempts?.goals.presence(column) === false)) return false;
  const isWanted = (column: Column): boolean => draft.attempts?.goals.presence(column) || isPointedAt(draft, column);
  return columns.some((column) => !column.notNull && isWanted(column)) || undefined;
}

const isOptional = (column: Column): boolean => !column.notNull && !column.default;

export class Linker {
  constructor(private readonly chooser: Chooser) {}

  /** Resolves the column's foreign key, together with those that share a column with it. */
  linkParents(draft: Draft, column: Column): void {
    if (this.chooser.picks.pickAsUsual(draft, column)) return;
    this.linkEarlierKeys(draft, column);
    const around = keysAround(draft, column);
    for (const key of around) for (const member of key.columns) draft.own(member);
    const isAlone = around.length === 1 && around[0]!.columns.length === 1;
    const group = isAlone ? around : readyKeys(draft, around);
    const unlinked = isAlone ? unlinkedColumns(draft, group[0]!) : unlinkedOfAll(draft, group);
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

  /** First links the keys that restrict which parent this column's key may have. */
  private linkEarlierKeys(draft: Draft, column: Column): void {
    if (draft.table.foreignKeys.length + draft.plan.looseLinks.length < 2) return;
    const group = keyGroup(column);
    const planned = this.chooser.keysInOrder(draft);
    if (!overlap(group, planned)) return;
    // What a function gives a key decides where that key comes in the order.
    for (const { columns } of planned) for (const member of columns) draft.own(member);
    for (const member of draft.plan.looseLinks) draft.own(member);
    for (const key of draft.plan.computesKeys ? this.chooser.keysInOrder(draft) : planned) {
      if (group.includes(key)) return;
      if (isComputing(draft, key)) continue;
      for (const member of unlinkedColumns(draft, key)) draft.value(member);
    }
  }

  /** False at a dead end. */
  private linkGroup(draft: Draft, group: readonly ForeignKey[], mayRetry: boolean): boolean {
    return group.length === 1
      ? this.link(draft, group[0]!, group, NO_KEYS, mayRetry)
      : this.linkSeveral(draft, group, mayRetry);
  }

  private linkSeveral(draft: Draft, group: readonly ForeignKey[], mayRetry: boolean): boolean {
    /** Optional keys that found no parent. If a later key set their last column, they would point at nothing. */
    const declined: ForeignKey[] = [];
    for (const key of group) {
      if (!this.link(draft, key, group, declined, mayRetry)) return false;
      if (unlinkedColumns(draft, key).length > 0) declined.push(key);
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
    if (holdsAny(draft, key, null) || holdsAny(draft, key, OMITTED)) return true;
    if (unlinkedColumns(draft, key).length === 0) return group.length === 1 || this.verify(draft, key, group, mayRetry);

    const given = givenFor(draft, key);
    const need = given ? 'must' : this.needOf(draft, key);
    if (need === 'may' && completesAny(draft, key, declined)) return true;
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
    if (this.chooser.isPostponed(key)) return 'no';
    const wanted = draft.attempts || draft.origin ? wantedPresence(draft, unlinked) : undefined;
    if (wanted !== undefined) return wanted ? 'must' : 'no';
    const optional = unlinked.find(isOptional);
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
