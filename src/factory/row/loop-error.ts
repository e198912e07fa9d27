import type { Column } from '../../schema/model.js';
import { FurrowError } from '../../support/errors.js';
import { COMPUTING } from './cell.js';

/** For a column that was asked for while it was being computed. `reads` are a row's, in their order. */
export function loopError(
  column: Column,
  reads: readonly (readonly [reader: Column, read: Column])[],
  values: readonly unknown[],
): FurrowError {
  const path = [column];
  for (const [reader] of reads.toReversed()) {
    if (values[reader.index] === COMPUTING && reader !== path[0]) path.unshift(reader);
    if (reader === column) break;
  }
  const names = (path.length > 1 ? path : [column, column]).map((step) => step.property).join(' → ');
  return new FurrowError(
    'COLUMN_LOOP',
    `Columns of "${column.table.id}" read each other in a loop: ${names}. Give one a value of its own.`,
  );
}
