import { basename } from 'node:path';
import { SQLITE } from '../../schema/sqlite/dialect.js';
import type { Adapter } from '../adapter.js';
import { hasRows } from '../queries/reading.js';
import { newestRule, readCatalog } from './catalog/reader.js';
import { deferForeignKeys } from './deferral.js';
import { isLibsqlFile } from './libsql-file.js';
import { isProtected, setProtected } from './protection.js';
import { holdsTransaction, inTransaction, transaction } from './transaction.js';
import { wipe } from './wipe.js';
import { SqliteWriter } from './writer.js';

export const sqlite: Adapter = {
  dialect: SQLITE,
  transaction,
  isInTransaction: inTransaction,
  isHarmedByFailure: isLibsqlFile,
  undoesFailedStatement: false,
  isActive: ({ client }) => holdsTransaction(client) !== false && client.closed !== true,
  // A second connection does not wait for ever: it fails as busy.
  waitersFor: () => undefined,
  writer: (connection, options) => new SqliteWriter(connection, options),

  // SQLite has one writer at a time, so one lane is enough.
  takeLane: async () => 0,

  // SQLite takes the next id from the highest that the table has had.
  async syncSequences() {},

  async name(connection) {
    const [main] = await connection.query<{ file: string }>(
      "select file from pragma_database_list where name = 'main'",
    );
    return main?.file ? basename(main.file) : undefined;
  },

  isProtected,
  setProtected,
  readCatalog,
  newestRule,
  listSchemas: async () => [{ name: SQLITE.defaultSchema, isApplications: true }],
  occupancy: async (connection, table) => ((await hasRows(connection, table)) ? 'filled' : 'empty'),
  async deleteTogether(connection, statements) {
    const deferral = await deferForeignKeys(connection);
    try {
      for (const { sql, params } of statements.map((one) => connection.render(one))) await connection.run(sql, params);
      await deferral.finish();
    } finally {
      await deferral.abandon();
    }
  },
  wipe,
};
