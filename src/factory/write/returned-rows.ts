import type { Cells } from '../../database/adapter.js';
import type { CreatedRow } from '../../database/created-rows.js';
import type { Database } from '../../database/database.js';
import type { Column, Row, Table } from '../../schema/model.js';
import { recordLink, recordRow } from '../define/related.js';
import type { Cell } from '../row/cell.js';
import type { Draft } from '../row/draft.js';
import { isSeenFromAbove } from './observers.js';

/**
 * Matches each sent row to the row that came back. Those come in order, so each is the most similar of the next ones.
 */
export function alignReturned(
  table: Table,
  sent: readonly Cells[],
  returned: readonly Row[],
): readonly (Row | undefined)[] {
  if (returned.length >= sent.length) return returned;
  const likeness = (cells: Cells, row: Row): number =>
    table.columns.filter(
      ({ property, index }) => cells[index] !== undefined && String(cells[index]) === String(row[property]),
    ).length;
  const aligned = new Array<Row | undefined>(sent.length);
  let next = 0;
  for (const [position, row] of returned.entries()) {
    const scores = sent
      .slice(next, sent.length - (returned.length - position - 1))
      .map((cells) => likeness(cells, row));
    next += scores.indexOf(Math.max(...scores));
    aligned[next++] = row;
  }
  return aligned;
}

/** Records a stored row for `related`, with the row that it is a child of. */
export function recordStored(draft: Draft, keepsRows: boolean): void {
  const { stored, origin } = draft;
  recordRow(stored!, draft.table.id);
  if (origin?.as !== 'child' || origin.key.columns.some((column) => draft.cell(column).kind === 'hook')) return;
  recordLink(stored, 'parents', origin.row.stored);
  if (keepsRows || isSeenFromAbove(draft)) recordLink(origin.row.stored, 'children', stored);
}

/** In a cycle, a row's parent is stored only after it. */
export function recordParents({ stored, parents }: Draft): void {
  if (stored) for (const parent of parents.values()) recordLink(stored, 'parents', parent.stored);
}

/** Under `withCleanup`. `rows` has the stored row of each draft, unless a trigger skipped it. */
export function noteCreated(database: Database, wave: readonly Draft[], rows: readonly (Row | undefined)[]): void {
  const { createdRows } = database;
  if (!createdRows) return;
  const created = wave.flatMap((draft, i): CreatedRow[] => {
    const { table } = draft;
    const ofKinds = (...kinds: Cell['kind'][]): Column[] =>
      table.columns.filter((column) => kinds.includes(draft.cell(column).kind));
    return rows[i]
      ? [{ table, values: { ...rows[i] }, inferred: ofKinds('inferred', 'optional'), defaulted: ofKinds('default') }]
      : [];
  });
  createdRows.add(created);
  database.onUndo(() => createdRows.drop(created));
}
