import { sql } from 'drizzle-orm';
import { POSTGRES } from '../../schema/postgres/dialect.js';
import type { Adapter } from '../adapter.js';
import { declareView } from './catalog/builders.js';
import { readCatalog } from './catalog/reader.js';
import { newestTrigger } from './catalog/versions.js';
import { prepareFor } from './citus.js';
import { deleteInTurn } from './distributed-writes.js';
import { withLinearJoins } from './joins.js';
import { hasPgcrypto } from './pgcrypto.js';
import { isProtected, setProtected } from './protection.js';
import { occupancy } from './row-security.js';
import { listSchemas } from './schemas.js';
import { inTransaction, inUndoneSavepoint, takeLane, transaction } from './transaction.js';
import { refreshViews } from './views.js';
import { waitersFor } from './waiters.js';
import { wipe } from './wipe/wipe.js';
import { PostgresWriter } from './writer.js';
import { beforeUserStatement, noteStoredIds, syncSequences } from './written-ids.js';

export const postgres: Adapter = {
  dialect: POSTGRES,
  transaction,
  isInTransaction: inTransaction,
  isHarmedByFailure: inTransaction,
  undoesFailedStatement: true,
  isActive: ({ client }) => client.getTransactionStatus?.() !== 'I',
  waitersFor,
  writer: (connection, options) => new PostgresWriter(connection, options),
  takeLane,
  syncSequences,
  noteStoredIds,
  beforeUserStatement,
  withLinearJoins,

  async name(connection) {
    const client = connection.db.$client;
    if (connection.driver === 'pglite' && client && (client.dataDir ?? 'memory://').startsWith('memory://'))
      return undefined;
    const [row] = await connection.query<{ name: string }>('select current_database() as name');
    return row!.name;
  },

  isProtected,
  setProtected,
  readCatalog,
  prepareFor,
  newestRule: newestTrigger,
  listSchemas,
  declareView,
  refreshViews,
  checksBcrypt: hasPgcrypto,
  checkDeferred: (connection, constraints = ['all']) =>
    inUndoneSavepoint(
      connection,
      async (inner) => void (await inner.run(`set constraints ${constraints.join(', ')} immediate`)),
    ),
  async fireDeferred(connection, constraints) {
    for (const mode of ['immediate', 'deferred'])
      await connection.run(`set constraints ${constraints.join(', ')} ${mode}`);
  },
  occupancy,
  async deleteTogether(connection, statements, isDistributed) {
    if (isDistributed)
      return deleteInTurn(
        connection,
        statements.map((one) => connection.render(one)),
      );
    const parts = statements.map((statement, i) => sql`${sql.raw(`d${i}`)} as (${statement})`);
    const { sql: text, params } = connection.render(sql`with ${sql.join(parts, sql`, `)} select 1`);
    await connection.run(text, params);
  },
  wipe,
};
