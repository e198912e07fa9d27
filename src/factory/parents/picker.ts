// Picks a key's parent from a pool: an entry that passes as many of the policy's filters as possible.
import { isSelfReference } from '../../schema/keys.js';
import type { Column, ForeignKey } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import { drawPosition } from '../../values/core/grid.js';
import type { Random } from '../../values/core/random.js';
import { type Cell, type GivenParent, optionsOf } from '../row/cell.js';
import { debugLink, isDebugging } from '../row/debug.js';
import type { Draft } from '../row/draft.js';
import { givenFor, keyGroup, recycledFor } from '../row/foreign-keys.js';
import { RowNotes } from '../row/row-notes.js';
import type { Choice, Filter, Narrowing, Picks } from './choice.js';
import { followsParents } from './creation-times.js';
import { hasRowAboveIn } from './lineage.js';
import type { Entries, Pool } from './pool.js';

/** How many entries are tried against a filter that may be ignored. */
const MOST_PROBES = 200;
const NONE: readonly Narrowing[] = [];
const STRENGTHS = ['must', 'should', 'prefer'];

/** How a key was linked for one row, when no filter applied. It holds for every row with the same cell. */
interface UsualDraw {
  readonly cell: Cell;
  readonly key: ForeignKey;
  readonly pool: Pool;
  /** Whether the row will need more of its parent than the key. */
  readonly isTraced: boolean;
}

/** One key's picks so far, in a row that a constraint has refused. */
class KeyHistory {
  size = 0;
  offer: { readonly position: number; readonly attempt: number } | undefined;
  /** The filters of its last pick, and the names of those that it has given up. */
  narrowings: readonly Narrowing[] = [];
  readonly givenUp = new Set<string>();
}

const isOrdinary = (draft: Draft, key: ForeignKey): boolean =>
  !draft.attempts && draft.origin?.as !== 'parent' && !recycledFor(draft, key.target) && !hasRowAboveIn(draft, key);

const attemptsAt = (draft: Draft, key: ForeignKey): number =>
  keyGroup(key.columns[0]!)
    .concat(key)
    .flatMap(({ columns }) => columns)
    .reduce((sum, column) => sum + draft.attempt(column), 0);

function drawAmong(draft: Draft, column: Column, size: number, given: GivenParent | undefined): number {
  const random = draft.random(column);
  const { distribution } = optionsOf(given);
  return distribution ? drawPosition(random, { first: 0, step: 1, size }, distribution) : random.int(0, size - 1);
}

function includesSorted(entries: readonly number[], at: number): boolean {
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (entries[middle]! < at) low = middle + 1;
    else high = middle;
  }
  return entries[low] === at;
}

/** The entry is known to be in `drawnFrom`. */
function passesAll(narrowings: readonly Narrowing[], at: number, drawnFrom: Entries | undefined): boolean {
  for (const { list, passes } of narrowings)
    if ((list && list !== drawnFrom && !includesSorted(list.entries, at)) || passes?.(at) === false) return false;
  return true;
}

const isBinding = ({ strength }: Narrowing, { isNeeded }: Choice): boolean =>
  strength === 'must' || (strength === 'should' && !isNeeded);

/** Whether rows take the first suitable shared parent of the call, and not a random one. */
const takesInOrder = ({ draft, key, pool }: Choice): boolean =>
  draft.attempt(key.columns.at(-1)!) === 0 && pool.shared === pool.size;

const namesOf = (narrowings: readonly Narrowing[]): string => narrowings.map(({ name }) => name).join(', ') || 'none';

export class Picker<Tools> implements Picks {
  private readonly usualDraws = new Map<Column, UsualDraw>();
  /** The shared parent that each key moved on to, when a unique key had no room left under the previous one. */
  private readonly newest = new Map<ForeignKey, number>();
  private readonly histories = new RowNotes(() => new Map<ForeignKey, KeyHistory>());

  constructor(
    private readonly filters: readonly Filter<Tools>[],
    private readonly tools: Tools,
  ) {}

  /** Gives the key a parent from the choice's pool. False if there is none that it may take. */
  pick(choice: Choice, filters: readonly Filter<Tools>[] = this.filters): boolean {
    const { draft, key, pool } = choice;
    const history = draft.attempts && this.historyOf(draft, key);
    const all: Narrowing[] = [];
    let isUsual = filters === this.filters;
    for (const filter of filters) {
      const narrowings = filter(choice, this.tools);
      if (!narrowings) continue;
      isUsual = false;
      for (const narrowing of narrowings) all.push(narrowing);
    }
    const wanted = history ? (history.narrowings = all.filter(({ name }) => !history.givenUp.has(name))) : all;
    let kept = wanted;
    let at = this.find(choice, wanted, history);
    if (at === undefined) {
      // A sample may just have missed the rows that pass. Of the filters that can read their own pool, the last is the
      // narrowest.
      for (const { readPool } of pool.isSample && !choice.isFinal ? wanted.toReversed() : [])
        if (readPool && this.pick({ ...choice, pool: readPool(), isFinal: true }, filters)) return true;
      [kept, at] = this.relaxUntilFound(choice, wanted, history);
    }
    if (at === undefined) {
      if (isDebugging() && pool.size > 0) debugLink(draft, key, `no ${choice.source} row passes: ${namesOf(kept)}`);
      return false;
    }
    for (let i = 0; i < key.columns.length; i++) draft.edit.link(key.columns[i]!, pool.value(at, i));
    draft.edit.setParent(key, pool.draft(at));
    draft.edit.setEntry(key, pool, at);
    const ignored = kept === all ? NONE : all.filter((narrowing) => !kept.includes(narrowing));
    for (const { onIgnored } of ignored) onIgnored?.();
    if (isDebugging())
      debugLink(
        draft,
        key,
        `${pool.key(at).join(', ')}, a ${choice.source} row; filters: ${namesOf(kept)}; ignored: ${namesOf(ignored)}`,
      );
    else if (isUsual) this.noteUsual(choice);
    return true;
  }

  pickAsUsual(draft: Draft, column: Column): boolean {
    const usual = this.usualDraws.get(column);
    if (!usual || usual.cell !== draft.cell(column) || usual.pool.shared > 0 || !isOrdinary(draft, usual.key))
      return false;
    const { key, pool, cell, isTraced } = usual;
    const at = drawAmong(draft, column, pool.size, cell.given);
    draft.edit.link(column, pool.value(at, 0));
    if (isTraced) draft.edit.setEntry(key, pool, at);
    return true;
  }

  /** From now on, rows take this shared parent first. */
  turnTo(key: ForeignKey, position: number): void {
    this.newest.set(key, position);
  }

  choiceCount(draft: Draft, key: ForeignKey): number | undefined {
    return this.histories.find(draft)?.get(key)?.size;
  }

  offer(draft: Draft, key: ForeignKey, position: number): void {
    this.historyOf(draft, key).offer = { position, attempt: attemptsAt(draft, key) };
  }

  relax(draft: Draft, key: ForeignKey): boolean {
    const history = this.historyOf(draft, key);
    const last = history.narrowings.findLast(({ isWaivable, name }) => isWaivable && !history.givenUp.has(name));
    if (last) history.givenUp.add(last.name);
    return last !== undefined;
  }

  /** The filters of the key's last pick, in a row that a constraint has refused. */
  narrowingsOf(draft: Draft, key: ForeignKey): readonly Narrowing[] {
    return this.histories.find(draft)?.get(key)?.narrowings ?? [];
  }

  private historyOf(draft: Draft, key: ForeignKey): KeyHistory {
    return entry(this.histories.of(draft), key, () => new KeyHistory());
  }

  /** Starts from the filters that must hold, and adds each other filter that still leaves an entry. */
  private relaxUntilFound(
    choice: Choice,
    wanted: readonly Narrowing[],
    history: KeyHistory | undefined,
  ): [Narrowing[], number | undefined] {
    const kept = wanted.filter((narrowing) => isBinding(narrowing, choice));
    let at = this.find(choice, kept, history);
    const others = at === undefined ? [] : wanted.filter((narrowing) => !kept.includes(narrowing));
    for (const next of others.sort((a, b) => STRENGTHS.indexOf(a.strength) - STRENGTHS.indexOf(b.strength))) {
      const found = this.find(choice, [...kept, next], history);
      if (found === undefined) continue;
      kept.push(next);
      at = found;
    }
    return [kept, at];
  }

  /** Draws from the shortest list until an entry passes every filter. If none does soon, it scans the list. */
  private find(choice: Choice, narrowings: readonly Narrowing[], history: KeyHistory | undefined): number | undefined {
    const { draft, key, pool } = choice;
    let shortest: Entries | undefined;
    for (const { list } of narrowings)
      if (list && list.entries.length < (shortest?.entries.length ?? Infinity)) shortest = list;
    const size = shortest ? shortest.entries.length : pool.size;
    if (size === 0) return undefined;
    const isOffered = history?.offer !== undefined && history.offer.attempt === attemptsAt(draft, key);
    const first = isOffered ? history.offer!.position : this.draw(choice, size, narrowings);
    const isThorough = narrowings.every(({ strength, passes }) => strength !== 'prefer' || !passes);
    // Draw first. With only a scan, the entry after a run of refused ones would get all of their rows.
    const draws = isOffered || takesInOrder(choice) ? 0 : Math.min(size, MOST_PROBES);
    const steps = isThorough || size <= MOST_PROBES ? draws + size : MOST_PROBES;
    let random: Random | undefined;
    for (let step = 0; step < steps; step++) {
      const isDrawn = step > 0 && step < draws;
      if (isDrawn) random ??= draft.random('probe', attemptsAt(draft, key));
      const place = isDrawn ? random!.int(0, size - 1) : (first + step) % size;
      const at = shortest ? shortest.entries[place]! : place;
      if (!passesAll(narrowings, at, shortest)) continue;
      if (history) history.size = shortest?.widest ?? size;
      return at;
    }
    return undefined;
  }

  private draw(choice: Choice, size: number, narrowings: readonly Narrowing[]): number {
    const { draft, key, pool } = choice;
    if (takesInOrder(choice)) return size === pool.size ? (this.newest.get(key) ?? 0) : 0;
    const turn = narrowings.find((narrowing) => narrowing.turn !== undefined)?.turn;
    if (turn !== undefined) return turn;
    const spread = narrowings.find((narrowing) => narrowing.spread)?.spread;
    return drawAmong(draft, key.columns.at(-1)!, spread?.(size) ?? size, givenFor(draft, key));
  }

  private noteUsual({ draft, key, pool }: Choice): void {
    const column = key.columns[0]!;
    const cell = draft.cell(column);
    const isAlways = cell.given !== undefined || (column.notNull && !column.default);
    if (
      key.columns.length === 1 &&
      keyGroup(column).length <= 1 &&
      isAlways &&
      isOrdinary(draft, key) &&
      !pool.isSample
    )
      this.usualDraws.set(column, { cell, key, pool, isTraced: isSelfReference(key) || followsParents(draft) });
  }
}
