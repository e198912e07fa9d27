// Decides which of the login's values a factory may override.
import type { Plan } from '../../factory/row/plan.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import type { Column, Row, Table } from '../../schema/model.js';
import type { Cell } from '../../factory/row/cell.js';
import { isInvented } from './standing.js';

const isRoleKey = (column: Column): boolean =>
  column.table.foreignKeys.some(
    ({ columns, target }) => columns.includes(column) && tableMeaningOf(target).purpose === 'roles',
  );

/** The plan may be of another model of the table. */
const cellOf = ({ table, cells }: Plan, { name }: Column): Cell | undefined =>
  cells[table.columns.findIndex((column) => column.name === name)];

/** `below` goes under the factory's layers and `above` over them. A key that the factory makes null is in neither. */
export function aroundFactory(table: Table, values: Row, plan: Plan): { below: Row; above: Row } {
  const [below, above]: [Row, Row] = [{}, {}];
  for (const column of table.columns) {
    const value = values[column.property];
    const isNulled = isRoleKey(column) && cellOf(plan, column)?.value === null;
    if (value !== undefined && !isNulled) (isInvented(column, value) ? below : above)[column.property] = value;
  }
  return { below, above };
}

/** For a row that takes only one layer, over its factory. */
export function overFactory(table: Table, values: Row, plan: Plan): Row {
  const { below, above } = aroundFactory(table, values, plan);
  const free = table.columns.filter((column) => plan.later.length === 0 && cellOf(plan, column)?.value === undefined);
  return { ...Object.fromEntries(free.map(({ property }) => [property, below[property]])), ...above };
}
