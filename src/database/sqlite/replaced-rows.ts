// Under `unique on conflict replace`, a row silently takes the place of an earlier one, which would still be returned
// and counted. To replace a row that was stored before the call is what the schema asks for, and stays allowed.
import { isSql } from '../../schema/internals.js';
import { propertiesOf } from '../../schema/keys.js';
import type { Column, Table, UniqueKey } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import type { Cells } from '../adapter.js';
import type { Connection } from '../connection/connection.js';
import { readTableDdl } from './catalog/ddl.js';

export class ReplacedRows {
  private readonly replacing = new Map<Table, boolean>();
  private readonly seen = new Map<UniqueKey, Set<string>>();

  constructor(private readonly connection: Connection) {}

  /** Fails if one of these rows would replace another of the same call. */
  async assertNone(table: Table, rows: readonly Cells[]): Promise<void> {
    if (!table.behaviour.altersRows || !(await this.replaces(table))) return;
    for (const key of table.uniqueKeys) {
      const columns = key.parts.filter((part) => typeof part !== 'string');
      if (key.where || columns.length < key.parts.length) continue;
      const seen = entry(this.seen, key, () => new Set());
      for (const row of rows) {
        const parts = columns.map((column, i) => this.textOf(column, row, key.collations?.[i]));
        if (parts.includes(undefined)) continue;
        const text = JSON.stringify(parts);
        if (seen.has(text)) {
          const message = `Table "${table.id}": two of the new rows have the same ${propertiesOf(columns)}, and ON CONFLICT REPLACE would keep only one. Give a value that no other row has.`;
          throw new FurrowError('CONSTRAINT_VIOLATION', message);
        }
        seen.add(text);
      }
    }
  }

  /** Undefined for a null, and for a value that the database works out. */
  private textOf(column: Column, row: Cells, collation: string | undefined): string | undefined {
    const value = row[column.index];
    if (value === undefined || value === null || isSql(value)) return undefined;
    const stored = this.connection.encoder(column)(value);
    if (isSql(stored)) return undefined;
    const text = stored instanceof Uint8Array ? Buffer.from(stored).toString('hex') : String(stored);
    return /nocase/i.test(collation ?? '') ? text.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) : text;
  }

  private async replaces(table: Table): Promise<boolean> {
    if (!this.replacing.has(table)) {
      const [row] = await this.connection.query<{ sql: string }>(
        "select sql from sqlite_master where type = 'table' and name = ? collate nocase",
        [table.name],
      );
      this.replacing.set(table, readTableDdl(row?.sql ?? '').replacesRows);
    }
    return this.replacing.get(table)!;
  }
}
