import { sql } from 'drizzle-orm';
import type { Column, SqlExpression } from '../../schema/model.js';
import type { Connection } from '../connection/connection.js';
import { keyConditions, type KeyedRows } from './reading.js';

export function deleteStatements(connection: Connection, rows: KeyedRows): SqlExpression[] {
  const table = sql.raw(connection.tableName(rows.columns[0]!.table));
  return keyConditions(connection, rows).map((condition) => sql`delete from ${table} where ${condition}`);
}

export async function setNull(connection: Connection, rows: KeyedRows, columns: readonly Column[]): Promise<void> {
  const { table } = rows.columns[0]!;
  const nulls = columns.map((column) => `${connection.columnName(column)} = null`).join(', ');
  for (const condition of keyConditions(connection, rows)) {
    const { sql: where, params } = connection.render(condition);
    await connection.run(`update ${connection.tableName(table)} set ${nulls} where ${where}`, params, table);
  }
}
