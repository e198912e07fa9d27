// Rows in memory, in a form that a statement can join.
import type { Column, Row, Table } from '../../schema/model.js';
import type { Connection } from '../connection/connection.js';
import { Parameters, tuples } from '../connection/parameters.js';

/** Room for the parameters that a statement has besides its list. */
const SPARE_PARAMETERS = 200;

const STAGE = 'furrow_stage';

/** Gives one or more queries, in which `column1` is a row's position, and `column2` onwards are these columns. */
export type RowList = (connection: Connection, columns: readonly Column[]) => Iterable<[string, Parameters]>;

function* valueLists(
  connection: Connection,
  columns: readonly Column[],
  rows: readonly Row[],
  leadOf: (index: number) => string,
): Generator<[string, Parameters]> {
  const limit = connection.syntax.parameterLimit - SPARE_PARAMETERS;
  const cellsOf = (row: Row, parameters: Parameters, index: number): string[] => [
    leadOf(index),
    ...columns.map((column) => parameters.cell(column, row[column.property] ?? null)),
  ];
  for (const { sql, parameters } of tuples(connection, rows, { limit }, cellsOf)) yield [sql, parameters];
}

/** The rows as bound values. Their positions are those in the array. */
export function inline(rows: readonly Row[]): RowList {
  return function* (connection, columns) {
    const typed = connection.syntax.typedRow(connection, columns);
    const first = typed ? `(-1, ${typed.join(', ')}), ` : '';
    for (const [sql, parameters] of valueLists(connection, columns, rows, String))
      yield [`values ${first}${sql}`, parameters];
  };
}

const slot = (column: Column): string => `c${column.index}`;

/**
 * A temporary table for more rows than one statement takes. It keeps statements few, since each one scans the whole
 * joined table if the key has no index.
 */
export class Stage {
  private constructor(
    private readonly connection: Connection,
    private readonly table: Table,
  ) {}

  /** Its columns have the table's own types, and so round and compare alike. */
  static async create(connection: Connection, table: Table): Promise<Stage> {
    const columns = table.columns.map((column) => `${connection.columnName(column)} as ${slot(column)}`);
    await connection.run(
      `create temporary table ${STAGE} as select 0 as place, 0 as part, ${columns.join(', ')} from ${connection.tableName(table)} limit 0`,
      [],
      table,
    );
    return new Stage(connection, table);
  }

  async add(
    part: number,
    columns: readonly Column[],
    rows: readonly Row[],
    positions: readonly number[],
  ): Promise<void> {
    const head = `insert into ${STAGE} (place, part, ${columns.map(slot).join(', ')}) values `;
    for (const [sql, parameters] of valueLists(this.connection, columns, rows, (i) => `${positions[i]}, ${part}`))
      await this.connection.run(head + sql, parameters.values, this.table);
  }

  list(part: number): RowList {
    return (connection, columns) => {
      const cells = columns.map((column, i) => `${slot(column)} as column${i + 2}`).join(', ');
      return [[`select place as column1, ${cells} from ${STAGE} where part = ${part}`, new Parameters(connection)]];
    };
  }

  async drop(): Promise<void> {
    await this.connection.run(`drop table ${STAGE}`);
  }
}
