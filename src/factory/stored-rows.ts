import type { Row } from '../schema/model.js';
import { FurrowError } from '../support/errors.js';
import type { Draft } from './draft.js';
import { recordLink, recordRow } from './related.js';

/** The drafts that a trigger let through. Rows come back in order, so each is the next draft that it resembles most. */
function survivors(wave: Draft[], stored: Row[]): Draft[] {
  const likeness = (draft: Draft, row: Row): number =>
    draft.table.columns.filter(
      ({ key, index }) => draft.values[index] !== undefined && String(draft.values[index]) === String(row[key]),
    ).length;
  let next = 0;
  return stored.map((row, position) => {
    const window = wave.slice(next, wave.length - (stored.length - position - 1));
    const scores = window.map((draft) => likeness(draft, row));
    next += scores.indexOf(Math.max(...scores)) + 1;
    return wave[next - 1]!;
  });
}

/** Gives each draft its row as the database returned it, and records it for `related`. */
export function takeStored(wave: Draft[], stored: Row[], keepsRows: boolean): void {
  const { table } = wave[0]!;
  if (stored.length < wave.length && keepsRows) {
    const message = `A trigger or rule of "${table.id}" skipped ${wave.length - stored.length} of the rows, so they cannot be returned. Use load().`;
    throw new FurrowError('DATABASE_ERROR', message);
  }
  const drafts = stored.length < wave.length ? survivors(wave, stored) : wave;
  drafts.forEach((draft, i) => {
    draft.stored = stored[i]!;
    recordRow(draft.stored, table.source);
    if (draft.origin?.as !== 'child') return;
    recordLink(draft.stored, 'parents', draft.origin.row.stored);
    if (keepsRows || draft.origin.row.plan.recipe.afterCreate.length > 0)
      recordLink(draft.origin.row.stored, 'children', draft.stored);
  });
  for (const draft of wave) draft.isSkipped = !draft.stored;
}
