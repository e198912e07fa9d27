import { POSTGRES } from '../../schema/postgres/dialect.js';
import type { Adapter } from '../adapter.js';
import { isProtected, setProtected } from './protection.js';
import { occupancy } from './row-security.js';
import { syncSequences } from './sequences.js';
import { inTransaction, takeLane, transaction } from './transaction.js';
import { waitersFor } from './waiters.js';
import { wipe } from './wipe/wipe.js';
import { PostgresWriter } from './writer.js';

export const postgres: Adapter = {
  dialect: POSTGRES,
  transaction,
  isInTransaction: inTransaction,
  failureSpoilsTransaction: true,
  isActive: ({ client }) => client.getTransactionStatus?.() !== 'I',
  waitersFor,
  writer: (connection, options) => new PostgresWriter(connection, options),
  takeLane,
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
  occupancy,
  wipe,
};
