import type { Database } from '../../database/database.js';
import type { Update } from '../../database/queries/matching.js';
import type { Row } from '../../schema/model.js';
import { hasCode } from '../../support/errors.js';

/** Updates all of the rows or, if a constraint refuses one, none. Returns how many changed, or nothing. */
export async function tryUpdate(database: Database, update: Update, rows: readonly Row[]): Promise<number | undefined> {
  try {
    return await database.transaction((inner) => inner.update(update, rows));
  } catch (error) {
    if (hasCode(error, 'CONSTRAINT_VIOLATION')) return undefined;
    throw error;
  }
}

/** Updates the rows that no constraint refuses, which it finds by halving. */
export async function updateWhatPasses(
  database: Database,
  update: Update,
  rows: readonly Row[],
): Promise<{ changed: number; refused: Row[] }> {
  const changed = rows.length > 0 ? await tryUpdate(database, update, rows) : 0;
  if (changed !== undefined) return { changed, refused: [] };
  if (rows.length === 1) return { changed: 0, refused: [...rows] };
  const half = rows.length >> 1;
  const first = await updateWhatPasses(database, update, rows.slice(0, half));
  const second = await updateWhatPasses(database, update, rows.slice(half));
  return { changed: first.changed + second.changed, refused: first.refused.concat(second.refused) };
}
