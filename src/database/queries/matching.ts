// Statements that hold a list of rows up against a table: which are stored, which differ, which pass a CHECK.
import { quote } from '../../schema/internals.js';
import type { Check, Column, Row } from '../../schema/model.js';
import type { Connection } from '../connection/connection.js';
import { callDefault, type Parameters, tuples } from '../connection/parameters.js';

/** Room for the parameters that a statement has besides its list. */
const SPARE_PARAMETERS = 200;

/** `values` lists in which `column1` is a row's position, and `column2` onwards are its cells. */
function* valueLists(
  connection: Connection,
  columns: readonly Column[],
  rows: readonly Row[],
): Generator<[string, Parameters]> {
  const typed = connection.syntax.typedRow(connection, columns);
  const first = typed ? `(-1, ${typed.join(', ')}), ` : '';
  const lists = tuples(
    connection,
    rows,
    { limit: connection.syntax.parameterLimit - SPARE_PARAMETERS },
    (row, parameters, position) => [
      String(position),
      ...columns.map((column) => parameters.cell(column, row[column.key] ?? null)),
    ],
  );
  for (const { sql, parameters } of lists) yield [`values ${first}${sql}`, parameters];
}

const listed = (position: number): string => `furrow_list.column${position + 2}`;

const stored = (connection: Connection, column: Column): string =>
  `${quote(column.table.name)}.${connection.columnName(column)}`;

const matches = (connection: Connection, key: readonly Column[]): string =>
  key.map((column, i) => `${stored(connection, column)} = ${listed(i)}`).join(' and ');

async function positions(
  connection: Connection,
  columns: readonly Column[],
  rows: readonly Row[],
  statement: (list: string) => string,
): Promise<Set<number>> {
  const found = new Set<number>();
  for (const [list, parameters] of valueLists(connection, columns, rows)) {
    for (const row of await connection.query(statement(list), parameters.values, columns[0]!.table))
      found.add(Number(row.furrow_position));
  }
  found.delete(-1);
  return found;
}

/** The positions of the rows whose key is in the table. */
export function findStored(connection: Connection, key: readonly Column[], rows: readonly Row[]): Promise<Set<number>> {
  const table = connection.tableName(key[0]!.table);
  return positions(
    connection,
    key,
    rows,
    (list) => `select furrow_list.column1 as furrow_position from (${list}) as furrow_list
      join ${table} on ${matches(connection, key)}`,
  );
}

/** The positions of the rows that pass. `columns` must hold all that the check reads. */
export function judge(
  connection: Connection,
  check: Check,
  columns: readonly Column[],
  rows: readonly Row[],
): Promise<Set<number>> {
  const { table } = columns[0]!;
  // The model's SQL has declared names, and a user's own text has real ones.
  const names = columns.flatMap((column, i) =>
    [...new Set([column.name, connection.realName(column)])].map(
      (name) => `${connection.syntax.asStored(column, listed(i))} as ${quote(name)}`,
    ),
  );
  const condition = check.sql.replaceAll(`${connection.tableName(table)}.`, '');
  return positions(
    connection,
    columns,
    rows,
    (list) => `select furrow_position from (
        select furrow_list.column1 as furrow_position, ${names.join(', ')} from (${list}) as furrow_list
      ) as ${quote(table.name)} where coalesce((${condition}), true)`,
  );
}

export interface Update {
  readonly key: readonly Column[];
  readonly columns: readonly Column[];
  /** Whether the `$onUpdate` columns of a changed row are renewed. */
  readonly touch: boolean;
}

/** Updates the rows that differ, and returns how many did. */
export async function updateRows(
  connection: Connection,
  { key, columns, touch }: Update,
  rows: readonly Row[],
): Promise<number> {
  const { table } = key[0]!;
  const touched = touch
    ? table.columns.filter((column) => column.onUpdate && !columns.includes(column) && !key.includes(column))
    : [];
  const wanted = columns.map((column, i) => ({
    column,
    name: connection.columnName(column),
    value: listed(key.length + i),
  }));
  const differs = wanted.map(({ column, value }) =>
    connection.syntax.differs(column, stored(connection, column), value),
  );

  let changed = 0;
  for (const [list, parameters] of valueLists(connection, [...key, ...columns], rows)) {
    const assignments = [
      ...wanted.map(({ name, value }) => `${name} = ${value}`),
      ...touched.map(
        (column) =>
          `${connection.columnName(column)} = ${parameters.cell(column, callDefault(column, column.onUpdate!))}`,
      ),
    ];
    // The list comes first in the text, as its parameters do.
    changed += await connection.run(
      `with furrow_list as (${list}) update ${connection.tableName(table)} set ${assignments.join(', ')}
        from furrow_list where ${matches(connection, key)} and (${differs.join(' or ')})`,
      parameters.values,
      table,
    );
  }
  return changed;
}
