// Statements that compare a list of rows with a table: which are stored, which differ, which pass a CHECK.
import { quote } from '../../schema/internals.js';
import { distributionColumnOf, label } from '../../schema/keys.js';
import type { Check, Column, Row, UniqueKey } from '../../schema/model.js';
import { distinct } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import type { Connection } from '../connection/connection.js';
import { callDefault } from '../connection/parameters.js';
import { inline, type RowList } from './row-list.js';

const listed = (position: number): string => `furrow_list.column${position + 2}`;

const stored = (connection: Connection, column: Column): string =>
  `${quote(column.table.name)}.${connection.columnName(column)}`;

const matches = (connection: Connection, key: readonly Column[]): string =>
  key
    .map((column, i) => `${stored(connection, column)} = ${connection.syntax.asStored(column, listed(i))}`)
    .join(' and ');

/** `columns` follow the `offset` first ones in the list. */
const anyDiffers = (connection: Connection, columns: readonly Column[], offset: number): string =>
  columns
    .map((column, i) => connection.syntax.differs(column, stored(connection, column), listed(offset + i)))
    .join(' or ');

/** `from` must give a `furrow_position`. Positions come back as one text, which is far smaller than a million rows. */
async function positions(
  connection: Connection,
  columns: readonly Column[],
  rows: RowList,
  from: (list: string) => string,
): Promise<number[]> {
  const found: number[] = [];
  for (const [list, parameters] of rows(connection, columns)) {
    const statement = `select ${connection.syntax.commaList('furrow_position')} as positions from ${from(list)}`;
    const [row] = await connection.query<{ positions: string | null }>(statement, parameters.values, columns[0]!.table);
    for (const [position] of row!.positions?.matchAll(/-?\d+/g) ?? [])
      if (position !== '-1') found.push(Number(position));
  }
  return found;
}

/** The positions of the rows whose key is in the table; with `differing`, of those stored with other values there. */
export function findStored(
  connection: Connection,
  key: readonly Column[],
  rows: RowList,
  differing: readonly Column[] = [],
): Promise<number[]> {
  const table = connection.tableName(key[0]!.table);
  const filter = differing.length > 0 ? ` where ${anyDiffers(connection, differing, key.length)}` : '';
  return positions(
    connection,
    [...key, ...differing],
    rows,
    (list) => `(select furrow_list.column1 as furrow_position from (${list}) as furrow_list
      join ${table} on ${matches(connection, key)}${filter}) as furrow_found`,
  );
}

/**
 * The list as a table with the model's column names. Generated SQL uses declared names, and a user's raw SQL uses real
 * ones.
 */
function asTable(connection: Connection, columns: readonly Column[], list: string): string {
  const names = columns.flatMap((column, i) =>
    [...new Set([column.name, connection.realName(column)])].map(
      (name) => `${connection.syntax.asStored(column, listed(i))} as ${quote(name)}`,
    ),
  );
  const rows = `select furrow_list.column1 as furrow_position, ${names.join(', ')} from (${list}) as furrow_list`;
  return `(${rows}) as ${quote(columns[0]!.table.name)}`;
}

/** The positions of the rows for which the check is true, or null where that may be. `columns` must hold all that the check reads. */
export function judge(
  connection: Connection,
  check: Check,
  columns: readonly Column[],
  rows: readonly Row[],
  mayBeNull: (row: Row) => boolean,
): Promise<number[]> {
  const lenient = [-1, ...rows.flatMap((row, position) => (mayBeNull(row) ? [position] : []))];
  const condition = check.sql.replaceAll(`${connection.tableName(columns[0]!.table)}.`, '');
  return positions(
    connection,
    columns,
    inline(rows),
    (list) =>
      `${asTable(connection, columns, list)} where coalesce((${condition}), furrow_position in (${lenient.join(', ')}))`,
  );
}

/** The positions of the rows whose value of a unique key is stored. `columns` must hold all that the key reads. */
export async function findTaken(
  connection: Connection,
  key: UniqueKey,
  columns: readonly Column[],
  rows: readonly Row[],
): Promise<number[]> {
  const storedPart = (part: Column | string): string =>
    typeof part === 'string' ? `(${part})` : connection.columnName(part);
  const wanted = key.parts.map(
    (part, i) => `${storedPart(typeof part === 'string' ? part : (part.generated ?? part))} as furrow_${i}`,
  );
  const equalities = key.parts.map((part, i) => {
    const collation = key.collations?.[i];
    const equal = `${storedPart(part)}${collation ? ` collate ${collation}` : ''} = furrow_${i}`;
    return key.nullsCollide ? `(${equal} or ${storedPart(part)} is null and furrow_${i} is null)` : equal;
  });
  const from = (
    list: string,
  ): string => `(select ${['furrow_position', ...wanted].join(', ')} from ${asTable(connection, columns, list)}) as furrow_new
    join ${connection.tableName(columns[0]!.table)} on ${equalities.join(' and ') || 'true'}${key.where ? ` where ${key.where}` : ''}`;
  return distinct(await positions(connection, columns, inline(rows), from));
}

export interface Update {
  readonly key: readonly Column[];
  readonly columns: readonly Column[];
  /** Whether the `$onUpdate` columns of a changed row are renewed. */
  readonly touch: boolean;
}

/** Citus refuses to set the distribution column even to the value that it has, so that is only compared. */
async function assertNoneMoves(
  connection: Connection,
  key: readonly Column[],
  column: Column,
  rows: RowList,
): Promise<void> {
  if ((await findStored(connection, key, rows, [column])).length === 0) return;
  const message = `${label(column)} decides the shard of a row, so it cannot change. Keep its value, or delete the row.`;
  throw new FurrowError('INVALID_VALUE', message);
}

/** Updates the rows that differ, and returns how many did. */
export async function updateRows(
  connection: Connection,
  { key, columns: all, touch }: Update,
  rows: RowList,
): Promise<number> {
  const { table } = key[0]!;
  const fixed = all.find((column) => column === distributionColumnOf(table));
  if (fixed) await assertNoneMoves(connection, key, fixed, rows);
  const columns = all.filter((column) => column !== fixed);
  if (columns.length === 0) return 0;
  const touched = touch
    ? table.columns.filter((column) => column.onUpdate && !columns.includes(column) && !key.includes(column))
    : [];
  const wanted = columns.map((column, i) => ({
    name: connection.columnName(column),
    value: listed(key.length + i),
  }));

  let changed = 0;
  for (const [list, parameters] of rows(connection, [...key, ...columns])) {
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
        from furrow_list where ${matches(connection, key)} and (${anyDiffers(connection, columns, key.length)})`,
      parameters.values,
      table,
    );
  }
  return changed;
}
