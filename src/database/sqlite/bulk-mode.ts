import { quote } from '../../schema/internals.js';
import type { Table } from '../../schema/model.js';
import type { Connection } from '../connection/connection.js';
import { hasRows } from '../queries/reading.js';

/**
 * How much of the file to memory-map. Otherwise new rows crowd their parents out of the page cache, and each foreign
 * key check reads from the file.
 */
const MAPPED_BYTES = 64 * 2 ** 20;
/** In kibibytes. An index is sorted in runs of the cache's size, and short runs are sorted faster. */
const SORT_CACHE = -2000;

/** What a large load changes about a better-sqlite3 connection, and puts back. */
export class BulkMode {
  private readonly indexes: { table: Table; sql: string }[] = [];
  private mappedBytes: number | undefined;

  constructor(private readonly connection: Connection) {}

  mapFile(): void {
    const { client } = this.connection;
    if (this.mappedBytes !== undefined || client.memory) return;
    this.mappedBytes = Number(client.pragma('mmap_size', { simple: true }));
    client.pragma(`mmap_size = ${Math.max(this.mappedBytes, MAPPED_BYTES)}`);
  }

  /** A pragma outlives a rollback, so this is also called when the load fails. */
  unmapFile(): void {
    if (this.mappedBytes !== undefined && this.connection.client.open)
      this.connection.client.pragma(`mmap_size = ${this.mappedBytes}`);
    this.mappedBytes = undefined;
  }

  /** Drops an empty table's plain indexes, which are built faster at once than row by row. */
  async setAsideIndexes(table: Table): Promise<void> {
    const { connection } = this;
    if (await hasRows(connection, table)) return;
    const indexes = await connection.query<{ name: string; sql: string }>(
      `select m.name, m.sql from pragma_index_list(?) i join sqlite_master m on m.name = i.name where not i."unique"
        and not exists (select 1 from sqlite_master where sql like '%indexed by%') order by m.rowid`,
      [table.name],
    );
    for (const { name, sql } of indexes) {
      await connection.run(`drop index ${quote(name)}`, [], table);
      this.indexes.push({ table, sql });
    }
  }

  async rebuildIndexes(): Promise<void> {
    const { connection } = this;
    if (this.indexes.length === 0) return;
    const cacheSize = connection.client.pragma('cache_size', { simple: true });
    connection.client.pragma(`cache_size = ${SORT_CACHE}`);
    try {
      for (const { table, sql } of this.indexes.splice(0)) await connection.run(sql, [], table);
    } finally {
      connection.client.pragma(`cache_size = ${cacheSize}`);
    }
  }
}
