import { isSql } from '../../schema/internals.js';
import type { Column, Table } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import type { Cells } from '../adapter.js';
import type { Connection } from '../connection.js';
import { encodingError } from '../statement.js';

interface Statement {
  run(values: unknown[]): { changes: number };
}

/** better-sqlite3's fast path: statements that are prepared once, and run for each row. */
export class PreparedInserts {
  private readonly statements = new Map<string, Statement>();

  constructor(private readonly connection: Connection) {}

  run(table: Table, columns: readonly Column[], rows: readonly Cells[], unset: (column: Column) => string): number {
    const { connection } = this;
    const head = `insert into ${connection.tableName(table)} (${connection.columnList(columns)}) values `;
    const encoders = columns.map((column) => connection.encoder(column));
    // For each column: nothing for a bound value, else the expression or `unset` that the current statement has there.
    const shape: unknown[] = columns.map(() => null);
    const texts = columns.map(() => ({ sql: '?', params: [] as unknown[] }));
    let statement: Statement | undefined;
    let stored = 0;

    for (const row of rows) {
      const values: unknown[] = [];
      for (let i = 0; i < columns.length; i++) {
        const column = columns[i]!;
        let value = row[column.index];
        if (value !== null && value !== undefined && !isSql(value)) {
          try {
            value = encoders[i]!(value) ?? null;
          } catch (error) {
            throw encodingError(column, value, error);
          }
        }
        const inline = value === undefined ? unset : isSql(value) ? value : null;
        if (inline !== shape[i]) {
          shape[i] = inline;
          texts[i] = isSql(inline) ? connection.render(inline) : { sql: inline ? unset(column) : '?', params: [] };
          statement = undefined;
        }
        if (inline === null) values.push(value);
        else values.push(...texts[i]!.params);
      }
      statement ??= this.prepare(`${head}(${texts.map((text) => text.sql).join(', ')})`);
      stored += statement.run(values).changes;
    }
    return stored;
  }

  private prepare(text: string): Statement {
    // Expressions with values written into them can make every row's text a new one.
    if (this.statements.size > 1000) this.statements.clear();
    return entry(this.statements, text, () => this.connection.client.prepare(text));
  }
}
