// A distributed table returns new rows shard by shard, and only those of one shard in the order in which they were sent.
import { isPadded } from '../../schema/column-type.js';
import type { Column, Row } from '../../schema/model.js';
import { groupBy } from '../../support/collections.js';
import type { Cells } from '../adapter.js';

const WHOLE_NUMBER = /^(0|-?[1-9]\d*)$/;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;

/** Whether the database gives the value back as it was sent. */
function comesBackAsSent(column: Column, cell: unknown): boolean {
  const { type } = column;
  if (type.custom || type.dimensions.length > 0 || !['string', 'number', 'bigint'].includes(typeof cell)) return false;
  const text = String(cell);
  if (type.kind === 'integer') return WHOLE_NUMBER.test(text);
  if (type.kind === 'uuid') return UUID.test(text);
  // `char` pads with spaces, and `varchar` may drop them.
  return type.kind === 'enum' || (type.kind === 'text' && !isPadded(column) && text === text.trimEnd());
}

/** Tells the rows apart by their distribution column. Where that cannot be done, they are inserted one at a time. */
export async function insertInOrder(
  column: Column,
  rows: Cells[],
  insert: (rows: Cells[]) => Promise<Row[]>,
): Promise<Row[]> {
  const { index, property, table } = column;
  if (table.behaviour.altersRows || !rows.every((row) => comesBackAsSent(column, row[index]))) {
    const stored: Row[] = [];
    for (const row of rows) stored.push(...(await insert([row])));
    return stored;
  }
  const byValue = groupBy((await insert(rows)).reverse(), (row) => String(row[property]));
  return rows.map((row) => byValue.get(String(row[index]))!.pop()!);
}
