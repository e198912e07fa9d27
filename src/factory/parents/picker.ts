// Which of a pool's parents a row gets.
import { isSelfReference } from '../../schema/keys.js';
import type { Column, ForeignKey } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import { type Distribution, drawPosition } from '../../values/core/grid.js';
import { type Cell, UNLINKED } from '../row/cell.js';
import type { Draft } from '../row/draft.js';
import { keyGroup, recycledFor } from '../row/foreign-keys.js';
import { RowNotes } from '../row/row-notes.js';
import { followsParents } from './ancestry/creation-times.js';
import { isUsedBySibling, knownParts, siblingsOf } from './key-values.js';
import { hasAncestorIn } from './lineage.js';
import type { Pool } from './pool.js';

/** Some of a pool's entries, and the most that any row could have had to choose from. */
export interface Among {
  readonly entries: readonly number[];
  readonly widest: number;
}

/** How many entries are looked at for one that `accepts` passes. */
const MOST_PROBES = 200;

export interface PickOptions {
  readonly among?: Among | undefined;
  /** An entry that fails this is taken only if no other near it passes. */
  readonly accepts?: ((at: number) => boolean) | undefined;
  /** Entries of which one is taken, if it is among those that would do. */
  readonly preferred?: readonly number[] | undefined;
  /** Whether a parent that another key of the row has is better than none. */
  readonly mayRepeat?: boolean | undefined;
  readonly distribution?: Distribution | undefined;
  /** Given how many parents there are, how many of the first ones the rows are spread over. */
  readonly narrow?: ((size: number) => number) | undefined;
  /** Whether every row with this cell draws from this pool. */
  readonly isUsual?: boolean;
}

/** How a key was settled for one row, where nothing else in the row had a say. It holds for every row with that cell. */
interface UsualDraw {
  readonly cell: Cell;
  readonly key: ForeignKey;
  readonly pool: Pool;
  readonly distribution: Distribution | undefined;
  /** Whether the row will ask more about its parent than the key. */
  readonly isTraced: boolean;
}

/** For a row that a unique key refuses: how many parents a key could choose from, and the one that it is to take next. */
interface Choice {
  size: number;
  offer?: { readonly position: number; readonly attempt: number };
}

const lastColumn = ({ columns }: ForeignKey): Column => columns[columns.length - 1]!;

const isOrdinary = (draft: Draft, key: ForeignKey): boolean =>
  !draft.isRevised && draft.origin?.as !== 'parent' && !recycledFor(draft, key.target) && !hasAncestorIn(draft, key);

const attemptsAt = (draft: Draft, key: ForeignKey): number =>
  keyGroup(key.columns[0]!)
    .concat(key)
    .flatMap(({ columns }) => columns)
    .reduce((sum, column) => sum + draft.attempt(column), 0);

function drawAmong(draft: Draft, column: Column, size: number, distribution: Distribution | undefined): number {
  const { random } = draft.environment.scope;
  draft.seek(column);
  return distribution ? drawPosition(random, { first: 0, step: 1, size }, distribution) : random.int(0, size - 1);
}

export class Picker {
  private readonly usualDraws = new Map<Column, UsualDraw>();
  /** The shared parent that a key turned to when a unique key ran out of room under the one before. */
  private readonly preferred = new Map<ForeignKey, number>();
  private readonly choices = new RowNotes(() => new Map<ForeignKey, Choice>());

  /** Gives the key a parent from the pool that agrees with the columns it already has. False if there is none. */
  pick(draft: Draft, key: ForeignKey, pool: Pool, options: PickOptions = {}): boolean {
    const known = knownParts(draft, key);
    const matching = known ? inBoth(pool.matching(known), options.among) : options.among;
    const size = matching ? matching.entries.length : pool.size;
    if (size === 0) return false;
    const choice = draft.isRevised ? this.choiceOf(draft, key) : undefined;
    if (choice) choice.size = matching ? matching.widest : size;

    const isOffered = choice?.offer !== undefined && choice.offer.attempt === attemptsAt(draft, key);
    const entryAt = (position: number): number => (matching ? matching.entries[position % size]! : position % size);
    const preferred = options.preferred
      ?.map((at) => (matching ? matching.entries.indexOf(at) : at))
      .find((at) => at >= 0);
    const drawn = isOffered ? choice.offer!.position % size : (preferred ?? this.draw(draft, key, pool, size, options));
    const first = options.accepts
      ? firstAccepted(drawn, size, (position) => options.accepts!(entryAt(position)))
      : drawn;
    const free =
      siblingsOf(key).length > 0 ? firstUnused(draft, key, pool, (step) => entryAt(first + step)) : entryAt(first);
    if (free === undefined && !options.mayRepeat) return false;

    const at = free ?? entryAt(first);
    key.columns.forEach((column, position) => {
      if (draft.peek(column) === UNLINKED) draft.put(column, pool.value(at, position));
    });
    draft.setParent(key, pool.draft(at));
    draft.notePick(key, pool, at);
    if (options.isUsual) this.noteUsual(draft, key, pool, options);
    return true;
  }

  /** The same draw as `pick` would make, without the questions that lead to it. Most rows of a large load go this way. */
  pickAsUsual(draft: Draft, column: Column): boolean {
    const usual = this.usualDraws.get(column);
    if (!usual || usual.cell !== draft.cell(column) || usual.pool.shared > 0 || !isOrdinary(draft, usual.key))
      return false;
    const { key, pool, distribution, isTraced } = usual;
    const at = drawAmong(draft, column, pool.size, distribution);
    draft.put(column, pool.value(at, 0));
    if (isTraced) draft.notePick(key, pool, at);
    return true;
  }

  prefer(key: ForeignKey, position: number): void {
    this.preferred.set(key, position);
  }

  /** How many parents the key had to choose from, the last time that this row was drawn again. */
  choiceCount(draft: Draft, key: ForeignKey): number | undefined {
    return this.choices.find(draft)?.get(key)?.size;
  }

  /** Has the key take this one of its choices, until the row is drawn again at random. */
  offer(draft: Draft, key: ForeignKey, position: number): void {
    this.choiceOf(draft, key).offer = { position, attempt: attemptsAt(draft, key) };
  }

  private choiceOf(draft: Draft, key: ForeignKey): Choice {
    return entry(this.choices.of(draft), key, () => ({ size: 0 }));
  }

  private draw(draft: Draft, key: ForeignKey, pool: Pool, size: number, { distribution, narrow }: PickOptions): number {
    const column = lastColumn(key);
    if (draft.attempt(column) === 0 && pool.shared === pool.size)
      return size === pool.size ? (this.preferred.get(key) ?? 0) % size : 0;
    return drawAmong(draft, column, narrow?.(size) ?? size, distribution);
  }

  private noteUsual(draft: Draft, key: ForeignKey, pool: Pool, { distribution, narrow }: PickOptions): void {
    const column = key.columns[0]!;
    const cell = draft.cell(column);
    const isAlone = key.columns.length === 1 && keyGroup(column).length <= 1 && siblingsOf(key).length === 0;
    const isAlways = cell.given !== undefined || (column.notNull && !column.default);
    if (isAlone && isAlways && isOrdinary(draft, key) && !narrow && !pool.isSample)
      this.usualDraws.set(column, {
        cell,
        key,
        pool,
        distribution,
        isTraced: isSelfReference(key) || followsParents(draft),
      });
  }
}

function inBoth(some: Among, others: Among | undefined): Among {
  if (!others) return some;
  const allowed = new Set(others.entries);
  return { entries: some.entries.filter((at) => allowed.has(at)), widest: some.widest };
}

function firstAccepted(first: number, size: number, accepts: (position: number) => boolean): number {
  for (let step = 0; step < Math.min(size, MOST_PROBES); step++) if (accepts(first + step)) return first + step;
  return first;
}

/** The first of a few entries that no other key of the row points at. */
function firstUnused(draft: Draft, key: ForeignKey, pool: Pool, entryAt: (step: number) => number): number | undefined {
  for (let step = 0; step <= siblingsOf(key).length; step++) {
    const at = entryAt(step);
    if (!isUsedBySibling(draft, key, (value, i) => pool.same(i, value, pool.value(at, i)))) return at;
  }
  return undefined;
}
