import type { Column } from '../../schema/model.js';
import type { Adapter } from '../adapter.js';
import { isProtected, setProtected } from './protection.js';
import { syncSequences } from './sequences.js';
import { inTransaction, transaction } from './transaction.js';
import { lockTables, referencesInto, wipe } from './wipe.js';
import { PARAMETER_LIMIT, PostgresWriter } from './writer.js';

const WITHOUT_EQUALITY = ['json', 'point', 'line', 'other'];

function asStored({ type }: Column, value: string): string {
  const rounds = type.dimensions.length === 0 && ['decimal', 'timestamp', 'time'].includes(type.kind);
  return rounds ? `${value}::${type.sql}` : value;
}

export const postgres: Adapter = {
  parameterLimit: PARAMETER_LIMIT,
  transaction,
  failureAborts: inTransaction,
  writer: (connection, options) => new PostgresWriter(connection, options),

  // A cast would need the type's qualified name, and would cut text that is too long without a word.
  typedRow: (connection, columns) =>
    columns.map(
      (column) => `(select ${connection.columnName(column)} from ${connection.tableName(column.table)} limit 0)`,
    ),

  asStored,

  differs: (column, stored, wanted) =>
    WITHOUT_EQUALITY.includes(column.type.kind) || /citext/i.test(column.type.sql)
      ? `${stored}::text is distinct from ${wanted}::text`
      : `${stored} is distinct from ${asStored(column, wanted)}`,

  syncSequences,

  async name(connection) {
    const client = connection.db.$client;
    if (connection.driver === 'pglite' && client && (client.dataDir ?? 'memory://').startsWith('memory://'))
      return undefined;
    const [row] = await connection.query<{ name: string }>('select current_database() as name');
    return row!.name;
  },

  isProtected,
  setProtected,
  referencesInto,
  lockTables,
  wipe,
};
