import type { Column } from '../../schema/model.js';
import { FurrowError } from '../../support/errors.js';
import { COMPUTING } from './cell.js';
import type { Draft } from './draft.js';

/** For a column that was asked for while it was being computed. `readers` have read another, the latest first. */
export function loopError(draft: Draft, column: Column, readers: readonly Column[]): FurrowError {
  const path = [column];
  for (const reader of readers) {
    if (draft.peek(reader) === COMPUTING && reader !== path[0]) path.unshift(reader);
    if (reader === column) break;
  }
  const names = (path.length > 1 ? path : [column, column]).map((step) => step.property).join(' → ');
  return new FurrowError(
    'COLUMN_LOOP',
    `Columns of "${column.table.id}" read each other in a loop: ${names}. Give one a value of its own.`,
  );
}
