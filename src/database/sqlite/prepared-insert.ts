import { isSql } from '../../schema/internals.js';
import { entry } from '../../support/collections.js';
import type { Connection } from '../connection/connection.js';
import type { Insert } from '../queries/insert.js';
import { encoderOf } from '../connection/parameters.js';

interface Statement {
  run(...values: unknown[]): { changes: number };
}

const MOST_GROUPED_VALUES = 2000;

function encode(encoder: (value: unknown) => unknown, value: unknown): unknown {
  return value === null || isSql(value) ? value : (encoder(value) ?? null);
}

/** better-sqlite3's fast path: statements that are prepared once, and run again and again. */
export class PreparedInserts {
  private readonly statements = new Map<string, Statement>();

  constructor(private readonly connection: Connection) {}

  /** Each run stores `groupSize` rows, as long as they have the same shape. Returns how many were stored. */
  run(
    { table, columns, rows, unset }: Pick<Insert, 'table' | 'columns' | 'rows' | 'unset'>,
    groupSize: number,
  ): number {
    const { connection } = this;
    const head = `insert into ${connection.tableName(table)} (${connection.columnList(columns)}) values `;
    const encoders = columns.map((column) => encoderOf(connection, column));
    // For each column: null for a bound value, else the expression, or `undefined` for its default.
    const shape: unknown[] = columns.map(() => null);
    const texts = columns.map(() => ({ sql: '?', params: [] as unknown[] }));
    // Bind a null, so that rows which leave the column out need no statement of their own.
    const whenUnset = columns.map((column) => (unset(column) === 'null' ? null : undefined));
    const encoded: unknown[] = [];
    const values: unknown[] = [];
    let [grouped, stored] = [0, 0];
    let full: Statement | undefined;

    const prepare = (): Statement => {
      const tuple = `(${texts.map(({ sql }) => sql).join(', ')})`;
      return this.prepare(head + Array<string>(grouped).fill(tuple).join(', '));
    };
    const flush = (): void => {
      if (grouped > 0) stored += (grouped === groupSize ? (full ??= prepare()) : prepare()).run(...values).changes;
      grouped = values.length = 0;
    };

    for (const row of rows) {
      for (let i = 0; i < columns.length; i++) {
        const column = columns[i]!;
        const cell = row[column.index];
        const value = (encoded[i] = cell === undefined ? whenUnset[i] : encode(encoders[i]!, cell));
        const inline = value === undefined || isSql(value) ? value : null;
        if (inline === shape[i]) continue;
        flush();
        [shape[i], full] = [inline, undefined];
        texts[i] = inline ? connection.render(inline) : { sql: inline === null ? '?' : unset(column), params: [] };
      }
      for (let i = 0; i < columns.length; i++) {
        if (shape[i] === null) values.push(encoded[i]);
        else values.push(...texts[i]!.params);
      }
      if (++grouped === groupSize || values.length > MOST_GROUPED_VALUES) flush();
    }
    flush();
    return stored;
  }

  private prepare(text: string): Statement {
    // Expressions with values written into them can make every row's text a new one.
    if (this.statements.size > 1000) this.statements.clear();
    return entry(this.statements, text, () => this.connection.client.prepare(text));
  }
}
