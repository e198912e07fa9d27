import { LARGE_LOAD, type Writer } from '../../database/adapter.js';
import type { Draft } from '../row/draft.js';

/**
 * This many rows are made and written together. It is independent of `batchSize`, so that `batchSize` cannot change the
 * rows.
 */
export const CHUNK = 2000;
/** For a large load: the server has work sooner, and fewer drafts outlive a garbage collection. */
export const SMALL_CHUNK = 500;

/**
 * Where a server reserves ids, each chunk of rows with children waits for the children's ids. Such chunks stay large.
 */
export function chunkSizeFor({ basePlan }: Draft, expected: number, writer: Writer): number {
  const waitsForIds = writer.holdsReservations && basePlan.recipe.children.length > 0;
  return expected >= LARGE_LOAD && !waitsForIds ? SMALL_CHUNK : CHUNK;
}
