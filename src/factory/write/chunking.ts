import { LARGE_LOAD } from '../../database/adapter.js';
import type { Draft } from '../row/draft.js';

/** So many rows are made and written together. It is not the `batchSize`, which so cannot change what they are. */
export const CHUNK = 2000;
/** For a large load: the server has work sooner, and fewer drafts outlive a garbage collection. */
export const SMALL_CHUNK = 500;

/** Rows with children stay in large chunks, since each chunk of them waits for the database to reserve its ids. */
function sizeFor({ basePlan }: Draft, expected: number): number {
  return expected >= LARGE_LOAD && basePlan.recipe.children.length === 0 ? SMALL_CHUNK : CHUNK;
}

/** `expected` estimates how many drafts there are. */
export function* chunksOf(drafts: Iterable<Draft>, expected: number, size: number | undefined): Generator<Draft[]> {
  let chunk: Draft[] = [];
  for (const draft of drafts) {
    size ??= sizeFor(draft, expected);
    if (chunk.push(draft) < size) continue;
    yield chunk;
    chunk = [];
  }
  if (chunk.length > 0) yield chunk;
}
