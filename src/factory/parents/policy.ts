import type { Column, ForeignKey } from '../../schema/model.js';
import type { GivenParent } from '../row/cell.js';
import type { Draft } from '../row/draft.js';
import type { Use } from './parent-maker.js';

/** One foreign key of one row, which wants a parent. */
export interface LinkRequest {
  readonly draft: Draft;
  readonly key: ForeignKey;
  /** False if it may stay null. */
  readonly isNeeded: boolean;
  /** Whether the row could draw its other keys again, if no parent agrees with them. */
  readonly mayRetry: boolean;
}

/** What a unique key consists of: one foreign key, several, or other columns too. */
export type KeyShape = 'one to one' | 'pair' | 'mixed';

/** What a policy can do for a row whose parents a constraint has refused. */
export interface Alternatives {
  /** Random draws before every combination of parents is tried in turn. */
  readonly randomDraws: number;
  /** `none`: the key takes no new parent. `only`: all that it had were made by this call. `more`: it had stored ones. */
  newParents(draft: Draft, key: ForeignKey, shape: KeyShape): 'none' | 'only' | 'more';
  /** Whether it has so few to choose from that another is worth making. */
  hasFew(draft: Draft, key: ForeignKey): boolean;
  /** Whether it points at its own table, which has no row for it yet. */
  isAtRoot(draft: Draft, key: ForeignKey): boolean;
  requestNew(draft: Draft, key: ForeignKey, use: Use): void;
  /** From now on the key chooses among all stored rows, and not a sample. False if it did already. */
  widen(key: ForeignKey): boolean;
  /** The last resort of a key that no parent can be made for: for this row, it may leave the tenant. False if it cannot. */
  loosen(draft: Draft, key: ForeignKey): boolean;
  choiceCount(draft: Draft, key: ForeignKey): number | undefined;
  offer(draft: Draft, key: ForeignKey, position: number): void;
}

/**
 * Where a call's rows get their parents. It is all that `build`, `create`, a seeder and `fill` do differently in making
 * a row. The methods that return a boolean give false at a dead end: no parent agrees with what another key has drawn.
 */
export interface ParentPolicy {
  readonly makesParents: boolean;
  readonly alternatives: Alternatives;
  /** A short cut for a key that is settled as it was for the row before. False if it does not apply. */
  linkAsUsual(draft: Draft, column: Column): boolean;
  /** Links the row's keys that have a say in which parent this column's may have. */
  linkEarlierKeys(draft: Draft, column: Column): void;
  /** The key has a factory or `existing()`, or else the user has said nothing. */
  link(request: LinkRequest, given: GivenParent | undefined): boolean;
  /** The key is left to its default, which may name a parent. */
  followDefault(draft: Draft, key: ForeignKey): void;
  /** Other keys have set all its columns. That must also name a row of its own table. */
  verify(request: LinkRequest): boolean;
  /** Whether the key stays null for now, and is set after the call. */
  isPostponed(key: ForeignKey): boolean;
  valueGroupOf(column: Column): string | undefined;
}
