// The terms in which a key's parent is chosen: a source of rows, narrowed by an ordered list of filters.
import type { Column, ForeignKey } from '../../schema/model.js';
import type { GivenParent } from '../row/cell.js';
import type { Draft } from '../row/draft.js';
import type { Entries, Pool } from './pool.js';

/** One foreign key of one row, which wants a parent. */
export interface LinkRequest {
  readonly draft: Draft;
  readonly key: ForeignKey;
  /** False if it may stay null. */
  readonly isNeeded: boolean;
  /** Whether the row could draw its other keys again, if no parent agrees with them. */
  readonly mayRetry: boolean;
}

/** `given` by the user, through `existing()` or `recycle`; `made` by this call; or `stored`. */
export type Source = 'given' | 'made' | 'stored';

/** A request, with the rows that it may choose from. */
export interface Choice extends LinkRequest {
  readonly source: Source;
  readonly pool: Pool;
  /** Whether this pool must be used even though it is only a sample. */
  readonly isFinal?: boolean;
}

/** What a filter leaves of a pool: a list of entries, a test of them, or a rule for which one is taken. */
export interface Narrowing {
  /** As `NODE_DEBUG=furrow` shows it. */
  readonly name: string;
  /**
   * What happens if no entry passes:
   * - `must`: the key gets none. A parent is then made, or the row's other keys are drawn again.
   * - `should`: an optional key stays null, and a required one ignores the filter.
   * - `prefer`: the key ignores the filter.
   */
  readonly strength: 'must' | 'should' | 'prefer';
  /** In ascending order. */
  readonly list?: Entries;
  passes?(at: number): boolean;
  /** Given how many parents there are, how many of the first ones the rows are spread over. */
  spread?(size: number): number;
  /** Picks the passing entry at this position, wrapping around, in place of a random draw. */
  readonly turn?: number;
  /** Whether the filter is dropped, whatever its strength, before the row is given up. */
  readonly isWaivable?: boolean;
  /** Called when a row has gone without it. */
  readonly onIgnored?: (() => void) | undefined;
  /** For a pool that is only a sample: one that has all the rows which would pass. */
  readPool?(): Pool;
}

/**
 * Returns `[]` if the filter does not apply to this row. Returns undefined only if it applies to no row for this key,
 * which lets a large load skip it. It may pause.
 */
export type Filter<Tools> = (choice: Choice, tools: Tools) => readonly Narrowing[] | undefined;

/** All that `build`, `create`, a seeder and `fill` do differently in choosing a parent. */
export interface Policy<Tools> {
  /**
   * Where a key that the user left unset finds its parent. Without a source, the key gets a value of the right type.
   */
  readonly source: Exclude<Source, 'given'> | undefined;
  /** Among those of one strength, the last is given up first. */
  readonly filters: readonly Filter<Tools>[];
  /** Whether a unique key gets a new parent once those of the source are used up. */
  readonly addsParents: boolean;
}

/** What a unique key consists of: one foreign key, several, or other columns too. */
export type KeyShape = 'one to one' | 'pair' | 'mixed';

/** An `own` parent is for one row alone; a `shared` one is offered to the rest of the call. */
export type Use = 'own' | 'shared';

/** What can be done for a row whose parents a constraint has refused. */
export interface Alternatives {
  /**
   * `none`: the key takes no new parent. `only`: all its parents so far were made by this call. `more`: some were
   * stored.
   */
  newParents(draft: Draft, key: ForeignKey, shape: KeyShape): 'none' | 'only' | 'more';
  /** Whether the key has so few parents to choose from that another is worth making. */
  hasFew(draft: Draft, key: ForeignKey): boolean;
  /** Whether it points at its own table, which has no row for it yet. */
  isAtRoot(draft: Draft, key: ForeignKey): boolean;
  requestNew(draft: Draft, key: ForeignKey, use: Use): void;
  /** From now on the key chooses among all stored rows, and not a sample. False if it did already. */
  widen(key: ForeignKey): boolean;
}

/** The parents that a row has picked so far, which a constraint can revise. */
export interface Picks {
  /** How many parents the key had to choose from, the last time that this row was drawn again. */
  choiceCount(draft: Draft, key: ForeignKey): number | undefined;
  /** Makes the key take the choice at this position, until the row is drawn again at random. */
  offer(draft: Draft, key: ForeignKey, position: number): void;
  /** For this row, gives up the key's last waivable filter. False if there is none. */
  relax(draft: Draft, key: ForeignKey): boolean;
  /** A short cut for a key that is settled as it was for the row before. False if it does not apply. */
  pickAsUsual(draft: Draft, column: Column): boolean;
}

/** Gives one call's keys their parents. A method that returns a boolean gives false if no parent agrees with the row's other keys. */
export interface Chooser {
  readonly picks: Picks;
  /** Undefined where no parent can be made. */
  readonly alternatives: Alternatives | undefined;
  /** The keys whose parents have to agree with another's, in the order in which they are linked. */
  keysInOrder(draft: Draft): readonly ForeignKey[];
  link(request: LinkRequest, given: GivenParent | undefined): boolean;
  /** The key is left to its default, which may name a parent. */
  followDefault(draft: Draft, key: ForeignKey): void;
  /** Other keys have set all its columns. That must also name a row of its own table. */
  verify(request: LinkRequest): boolean;
  /** Whether the key stays null for now, and is set after the call. */
  isPostponed(key: ForeignKey): boolean;
}
