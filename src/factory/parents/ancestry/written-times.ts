// Rows that the database numbers from 1 get their ids in the order in which they are written. So the times of such a
// table can be kept in that order, and its children need not read them back.
import { timeOf } from '../../../inference/timeline.js';
import { creationColumnOf } from '../../../meaning/columns/times.js';
import { serialOf } from '../../../schema/keys.js';
import type { ForeignKey } from '../../../schema/model.js';
import type { Draft } from '../../row/draft.js';
import type { ParentMemory } from '../parent-memory.js';
import type { Pool } from '../pool.js';
import { followsParents } from './creation-times.js';

const NAME = 'times as written';

/** Forgets what the wave may have changed: all after a trigger, and else its table, but for the times of its rows. */
export function updateMemory(memory: ParentMemory, wave: readonly Draft[]): void {
  const { table } = wave[0]!;
  if (table.behaviour.triggerCode !== undefined) return memory.forgetAll();
  const times = memory.find<number[]>(table, NAME) ?? [];
  memory.forget(table);
  const [id, created] = [serialOf(table), creationColumnOf(table)];
  if (!id || !created || !memory.parents.has(table.id) || table.behaviour.altersRows) return;
  for (const draft of wave) {
    const time = timeOf(created, draft.peek(created));
    if (time === undefined || draft.peek(id) !== undefined || draft.isSkipped || !followsParents(draft)) return;
    times.push(time);
  }
  memory.keep(table, NAME, () => times);
}

/** By entry, if the pool is just the rows whose times were kept. */
export function writtenTimes(memory: ParentMemory, { target }: ForeignKey, pool: Pool): number[] | undefined {
  const times = memory.find<number[]>(target, NAME);
  return pool.columns[0] === serialOf(target) && pool.countsFromOne && times?.length === pool.size ? times : undefined;
}
