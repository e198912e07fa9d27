import { basename } from 'node:path';
import { SQLITE } from '../../schema/sqlite/dialect.js';
import type { Adapter } from '../adapter.js';
import { isProtected, setProtected } from './protection.js';
import { transaction } from './transaction.js';
import { referencesInto, wipe } from './wipe.js';
import { SqliteWriter } from './writer.js';

export const sqlite: Adapter = {
  dialect: SQLITE,
  transaction,
  failureAborts: () => false,
  writer: (connection, options) => new SqliteWriter(connection, options),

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
  referencesInto,

  // The run's transaction already holds the whole file.
  async lockTables() {},

  wipe,
};
