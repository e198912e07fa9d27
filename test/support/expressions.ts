import { evaluate } from '../../src/inference/checks/evaluation.js';
import { toSqlValue } from '../../src/inference/sql-value.js';

/** A table's one CHECK as Postgres prints it: with all parentheses, and with the fewest. */
export async function printedChecks(query, table) {
  const [forms] = await query(`
    select pg_get_expr(conbin, conrelid) as plain, pg_get_expr(conbin, conrelid, true) as pretty
    from pg_constraint where conrelid = '${table}'::regclass and contype = 'c'`);
  return [forms.plain, forms.pretty];
}

export const valueOn = (row, expression) =>
  evaluate(expression, { exactClock: true, read: (column) => toSqlValue(column, row[column.property] ?? null) })[0];
