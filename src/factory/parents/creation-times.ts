import { timeOf } from '../../inference/timeline.js';
import { creationColumnOf } from '../../meaning/columns/times.js';
import { isRequired, isSelfReference, serialOf } from '../../schema/keys.js';
import type { Column, ForeignKey, Table } from '../../schema/model.js';
import { memoized } from '../../support/collections.js';
import { COMPUTING, OMITTED, UNLINKED } from '../row/cell.js';
import type { Draft } from '../row/draft.js';
import type { Fact, Facts } from './facts.js';
import { holdsAny } from './key-values.js';
import type { Store } from './store.js';

/** For a parent whose time is not known. Unlike `undefined`, it keeps an array of numbers compact. */
const UNKNOWN = -Infinity;

function storedTime(column: Column, value: unknown): number {
  const time = timeOf(column, value) ?? UNKNOWN;
  // A Date has lost the microseconds of the database's clock.
  const isRounded = value instanceof Date && column.type.resolution === 1 && time % 1000 !== 0;
  return isRounded && column.default?.kind === 'sql' ? time + 1 : time;
}

const AS_WRITTEN = 'times as written';
const MOST_KEPT = 500_000;

/**
 * Makes the store forget what the wave may have changed: its table, or every table if it has a trigger. Rows that the
 * database numbers from 1 get their ids in order, so their creation times are kept in that order, and children need not
 * read them back.
 */
export function noteWritten(store: Store, wave: readonly Draft[]): void {
  const { table } = wave[0]!;
  if (table.behaviour.triggerCode !== undefined) return store.forget();
  const times = store.find<number[]>(table, AS_WRITTEN) ?? [];
  store.forget(table);
  const [id, created] = [serialOf(table), store.isShared && creationColumnOf(table)];
  if (!id || !created || table.behaviour.altersRows || times.length >= MOST_KEPT) return;
  for (const draft of wave) {
    const time = timeOf(created, draft.peek(created));
    if (time === undefined || draft.peek(id) !== undefined || draft.isSkipped || !followsParents(draft)) return;
    times.push(time);
  }
  store.keep(table, AS_WRITTEN, times);
}

export function creationTime(store: Store): Fact<number> {
  return {
    name: 'creation time',
    ofPool({ target }, pool) {
      const times = store.find<number[]>(target, AS_WRITTEN);
      return pool.columns[0] === serialOf(target) && pool.countsFromOne && times?.length === pool.size
        ? times
        : undefined;
    },
    ofDraft(draft) {
      const column = creationColumnOf(draft.table)!;
      if (draft.stored) return storedTime(column, draft.stored[column.property]);
      if (draft.isWritten) return timeOf(column, draft.peek(column)) ?? (column.default ? Date.now() + 1 : UNKNOWN);
      // A default of now() is decided here, since the child cannot know what the clock will say.
      const value = draft.isComplete ? draft.settle(column) : draft.peek(column);
      return value === OMITTED ? UNKNOWN : (timeOf(column, value) ?? UNKNOWN);
    },
    async read({ target, targetColumns }, keys) {
      const column = creationColumnOf(target)!;
      const rows = await store.rowsWith(targetColumns, keys, [column]);
      return rows.map((row) => storedTime(column, row?.[column.property]));
    },
  };
}

/** The keys whose parents must be older than the row. */
const datedKeysOf = memoized(({ foreignKeys }: Table): readonly ForeignKey[] =>
  foreignKeys.filter((key) => (isRequired(key) || isSelfReference(key)) && creationColumnOf(key.target) !== undefined),
);

function linkIfPossible(draft: Draft, key: ForeignKey, column: Column): void {
  if (isRequired(key) && !holdsAny(draft, key, COMPUTING))
    draft.environment.scope.random.aside(() => draft.value(column));
}

/** When the youngest of the row's parents was created. `reader` is worked out again if one of them changes. */
export function latestParentTime(times: Facts<number>, draft: Draft, reader: Column): number | undefined {
  let latest = UNKNOWN;
  for (const key of datedKeysOf(draft.table)) {
    if (draft.isWritten || key.columns.includes(reader)) continue;
    for (const column of key.columns) {
      const isOpen = draft.peek(column) === undefined || draft.peek(column) === UNLINKED;
      if (isOpen) linkIfPossible(draft, key, column);
      draft.noteRead(reader, column);
    }
    latest = Math.max(latest, times.ofParent(draft, key) ?? UNKNOWN);
  }
  return latest === UNKNOWN ? undefined : latest;
}

/** Whether furrow chooses the row's date of creation. */
export function followsParents(draft: Draft): boolean {
  const column = creationColumnOf(draft.table);
  return column !== undefined && ['inferred', 'optional'].includes(draft.cell(column).kind);
}
