import type { Column, ForeignKey } from '../schema/model.js';
import { type Distribution, drawPosition } from '../values/core/grid.js';
import { OPEN } from './cells.js';
import type { Draft } from './draft.js';
import { keyGroup } from './links.js';
import type { Cell } from './plan.js';
import type { Pool } from './pool.js';

/** In `fill`, how many tenants the rows are spread over. */
const MOST_TENANTS = 8;

/** The parts of the key that the row already has, or nothing if it has none. */
export function knownKey({ values }: Draft, key: ForeignKey): unknown[] | undefined {
  if (key.columns.every(({ index }) => values[index] === OPEN)) return undefined;
  return key.columns.map(({ index }) => (values[index] === OPEN ? undefined : values[index]));
}

export function takeKey({ values }: Draft, key: ForeignKey, parentKey: readonly unknown[]): true {
  key.columns.forEach(({ index }, position) => {
    if (values[index] === OPEN) values[index] = parentKey[position];
  });
  return true;
}

const siblingLists = new WeakMap<ForeignKey, ForeignKey[]>();

/** The row's other keys to the same columns of the same table. */
function siblingsOf(key: ForeignKey): ForeignKey[] {
  let siblings = siblingLists.get(key);
  if (!siblings) {
    const isAlike = (other: ForeignKey): boolean =>
      other.targetColumns.length === key.targetColumns.length &&
      other.targetColumns.every((column, i) => column === key.targetColumns[i]);
    siblings = key.table.foreignKeys.filter(
      (other) => isAlike(other) && other.columns.some((column) => !key.columns.includes(column)),
    );
    siblingLists.set(key, siblings);
  }
  return siblings;
}

/** Whether another key of the row already points at this parent. */
export function isUsedBySibling(
  draft: Draft,
  key: ForeignKey,
  matches: (value: unknown, position: number) => boolean,
): boolean {
  return siblingsOf(key).some((sibling) =>
    sibling.columns.every((column, position) => {
      const value = draft.cells[column.index]!.kind === 'constant' ? draft.own(column) : draft.values[column.index];
      return value !== undefined && value !== null && typeof value !== 'symbol' && matches(value, position);
    }),
  );
}

interface DrawOptions {
  /** Whether a parent that another key of the row has is better than none. */
  readonly mayRepeat?: boolean;
  readonly distribution?: Distribution | undefined;
}

function drawAmong(draft: Draft, column: Column, size: number, distribution: Distribution | undefined): number {
  const { random } = draft.call.scope;
  draft.seek(column);
  return distribution ? drawPosition(random, { first: 0, step: 1, size }, distribution) : random.int(0, size - 1);
}

function firstChoice(draft: Draft, key: ForeignKey, pool: Pool, size: number, { distribution }: DrawOptions): number {
  const { call, struggle } = draft;
  const offered = struggle?.offered.get(key);
  if (offered !== undefined) return offered % size;

  const column = key.columns[key.columns.length - 1]!;
  const attempt = draft.attempt(column);
  const { fill } = call.options;
  if (attempt === 0 && pool.made.size === pool.size) return size === pool.size ? (call.favourites.get(key) ?? 0) : 0;
  const isTenant = fill && attempt < 3 && key.columns.some((member) => fill.tenants.has(member));
  return drawAmong(
    draft,
    column,
    isTenant && !distribution ? Math.min(MOST_TENANTS, Math.ceil(Math.sqrt(size))) : size,
    distribution,
  );
}

/** Gives the key a parent from the pool that agrees with the columns it already has. False if there is none. */
export function pickParent(draft: Draft, key: ForeignKey, pool: Pool, options: DrawOptions = {}): boolean {
  const known = knownKey(draft, key);
  const matching = known && pool.matching(known);
  const size = matching ? matching.entries.length : pool.size;
  if (size === 0) return false;
  draft.struggle?.choices.set(key, matching ? matching.widest : size);

  const first = firstChoice(draft, key, pool, size, options);
  let at = matching ? matching.entries[first]! : first;
  if (siblingsOf(key).length > 0) {
    const isUsed = (entry: number): boolean =>
      isUsedBySibling(draft, key, (value, i) => pool.same(i, value, pool.value(entry, i)));
    const nearby = Array.from(
      { length: Math.min(size, siblingsOf(key).length + 1) },
      (_, step) => (first + step) % size,
    );
    const free = nearby
      .map((choice) => (matching ? matching.entries[choice]! : choice))
      .find((entry) => !isUsed(entry));
    if (free === undefined && !options.mayRepeat) return false;
    at = free ?? at;
  }

  const { values } = draft;
  for (let position = 0; position < key.columns.length; position++) {
    const { index } = key.columns[position]!;
    if (values[index] === OPEN) values[index] = pool.value(at, position);
  }
  const made = pool.made.size > 0 ? pool.made.get(at) : undefined;
  if (made) (draft.parents ??= new Map()).set(key, made);
  else draft.parents?.delete(key);
  return true;
}

/** How a plain foreign key was settled for one row, which holds for every row with the same cell. */
export interface Routine {
  readonly cell: Cell;
  readonly key: ForeignKey;
  readonly pool: Pool;
  readonly distribution: Distribution | undefined;
}

const isOrdinary = (draft: Draft, key: ForeignKey): boolean =>
  !draft.struggle && draft.origin?.as !== 'parent' && !draft.recycled(key.target);

/** Remembers a draw of stored parents that nothing else in the row had a say in. */
export function noteRoutine(draft: Draft, key: ForeignKey, pool: Pool, distribution?: Distribution): true {
  const column = key.columns[0]!;
  const cell = draft.cells[column.index]!;
  const isAlone = key.columns.length === 1 && keyGroup(column).length <= 1 && siblingsOf(key).length === 0;
  const isAlways = cell.source !== undefined || (column.notNull && !column.default);
  if (isAlone && isAlways && isOrdinary(draft, key) && !draft.call.options.fill?.tenants.has(column)) {
    draft.call.routines.set(column, { cell, key, pool, distribution });
  }
  return true;
}

/** The same draw as `pickParent` would make, without the questions that lead to it. Most rows of a large load go this way. */
export function followRoutine(draft: Draft, column: Column): boolean {
  const routine = draft.call.routines.get(column);
  if (
    !routine ||
    routine.cell !== draft.cells[column.index] ||
    routine.pool.made.size > 0 ||
    !isOrdinary(draft, routine.key)
  )
    return false;
  const { pool, distribution } = routine;
  draft.values[column.index] = pool.value(drawAmong(draft, column, pool.size, distribution), 0);
  return true;
}
