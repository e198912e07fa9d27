// Writes that one statement cannot do where a table's rows are spread over shards.
import { isPadded } from '../../schema/column-type.js';
import type { Column, Row } from '../../schema/model.js';
import { groupBy } from '../../support/collections.js';
import { FurrowError, hasCode, messageOf } from '../../support/errors.js';
import type { Cells } from '../adapter.js';
import type { Connection } from '../connection/connection.js';
import { savepoint } from './transaction.js';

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

/**
 * New rows come back shard by shard, and only those of one shard in the order in which they were sent. So they are told
 * apart by their distribution column or, where that cannot be done, inserted one at a time.
 */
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

/**
 * Citus checks foreign keys after each table, even within one statement. So a refused delete is retried after the rest.
 */
export async function deleteInTurn(
  connection: Connection,
  statements: readonly { sql: string; params?: unknown[] }[],
): Promise<void> {
  const refused: (typeof statements)[number][] = [];
  for (const statement of statements) {
    try {
      await savepoint(connection, (inner) => inner.run(statement.sql, statement.params));
    } catch (error) {
      if (!hasCode(error, 'CONSTRAINT_VIOLATION')) throw error;
      if (refused.push(statement) < statements.length) continue;
      const { cause } = error as FurrowError;
      const advice = 'If these rows point at each other, make one of their keys DEFERRABLE INITIALLY DEFERRED.';
      throw new FurrowError('CONSTRAINT_VIOLATION', `${messageOf(cause)}. ${advice}`, { cause });
    }
  }
  if (refused.length > 0) await deleteInTurn(connection, refused);
}
