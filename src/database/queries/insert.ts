import { quote } from '../../schema/internals.js';
import type { Column, Row, Table } from '../../schema/model.js';
import { FurrowError, hasCode } from '../../support/errors.js';
import type { Cells } from '../adapter.js';
import type { Connection } from '../connection/connection.js';
import { type Parameters, tuples } from '../connection/parameters.js';

/** SQL for a row's cell. */
export type Fallback = (row: Cells) => string;

export interface Insert {
  readonly table: Table;
  readonly columns: readonly Column[];
  readonly rows: Cells[];
  readonly batchSize: number;
  readonly returning: boolean;
  /** Stands between the column list and `values`. */
  readonly clause?: string;
  /** SQL for a cell that a row leaves to the database. */
  unset(column: Column): string;
  /** Values to use before `unset`, by SQL name. The schema need not declare these columns. */
  readonly fallbacks?: ReadonlyMap<string, Fallback>;
}

function overflows({ type }: Column, value: unknown): boolean {
  if (type.kind === 'text') return typeof value === 'string' && [...value].length > (type.length ?? Infinity);
  return type.max !== undefined && Math.abs(Number(value)) > type.max;
}

/** Postgres names the type of a value that does not fit, but not its column. */
function withColumn(error: unknown, { columns, rows }: Insert, parameters: Parameters): unknown {
  if (!hasCode(error, 'INVALID_VALUE')) return error;
  const position = /parameter \$(\d+)/.exec((error.cause as { where?: string }).where ?? '')?.[1];
  const column = position
    ? parameters.columns[Number(position) - 1]
    : columns.find((candidate) => rows.some((row) => overflows(candidate, row[candidate.index])));
  if (!column) return error;
  return new FurrowError(
    error.code,
    error.message.replace('": ', () => `", column "${column.property}": `),
    { cause: error.cause },
  );
}

/** The portable write path: multi-row inserts, on any driver. */
export async function insertRows(connection: Connection, insert: Insert): Promise<{ count: number; rows: Row[] }> {
  const { table, clause = '', fallbacks } = insert;
  // `default values` would take one statement for each row.
  const columns = insert.columns.length > 0 ? insert.columns : [table.columns.find((column) => !column.generated)!];
  const others = [...(fallbacks ?? [])].filter(([name]) => !columns.some((column) => column.name === name));
  const names = [connection.columnList(columns), ...others.map(([name]) => quote(name))].join(', ');
  const head = `insert into ${connection.tableName(table)} (${names}) ${clause}values `;
  const cellsOf = (row: Cells, parameters: Parameters): string[] => {
    const cells = columns.map((column) =>
      row[column.index] === undefined
        ? (fallbacks?.get(column.name)?.(row) ?? insert.unset(column))
        : parameters.cell(column, row[column.index]),
    );
    for (const [, fallback] of others) cells.push(fallback(row));
    return cells;
  };

  const result = { count: 0, rows: [] as Row[] };
  const limits = { limit: connection.syntax.parameterLimit, batchSize: insert.batchSize };
  for (const { sql, parameters } of tuples(connection, insert.rows, limits, cellsOf)) {
    try {
      if (insert.returning)
        result.count = result.rows.push(...(await connection.returning(table, head + sql, parameters.values)));
      else result.count += await connection.run(head + sql, parameters.values, table);
    } catch (error) {
      throw withColumn(error, insert, parameters);
    }
  }
  return result;
}
