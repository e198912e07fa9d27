// The query string of a list: paging, order and filters.
import { isComparable } from '../database/queries/records.js';
import { columnByProperty } from '../schema/keys.js';
import type { Column, Table } from '../schema/model.js';
import { show } from '../support/arguments.js';
import { Refusal } from './failures.js';
import { valueOfText } from './values.js';

export const USUAL_PER_PAGE = 25;
export const MOST_PER_PAGE = 1000;
const RESERVED = ['page', 'perPage', 'sort'];

export interface Query {
  readonly page: number;
  readonly perPage: number;
  readonly sort: ReadonlyMap<Column, 'asc' | 'desc'>;
  readonly filters: ReadonlyMap<Column, unknown>;
}

/** The parameter that filters by a column. */
export const filterName = ({ property }: Column): string =>
  [...RESERVED, 'include'].includes(property) ? `where.${property}` : property;

const refuse = (message: string): Refusal => new Refusal('INVALID_PARAMETER', message);

function wholeNumber(parameters: URLSearchParams, name: string, most: number): number | undefined {
  const text = parameters.get(name);
  if (text === null) return undefined;
  if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
  throw refuse(`${name} must be a whole number from 1 to ${most}, but is ${show(text)}.`);
}

function readSort(text: string | null, table: Table): Query['sort'] {
  const terms = (text ? text.split(',') : []).map((term) => {
    const column = columnByProperty(table, term.replace(/^-/, ''));
    if (!isComparable(column)) throw refuse(`The values of "${column.property}" have no order to sort by.`);
    return [column, term.startsWith('-') ? 'desc' : 'asc'] as const;
  });
  return new Map(terms);
}

function filterValue(text: string, column: Column): unknown {
  if (text === 'null' && !column.notNull) return null;
  if (isComparable(column)) return valueOfText(text, column);
  throw refuse(`The values of "${column.property}" cannot be compared, except with null.`);
}

function readFilters(parameters: URLSearchParams, table: Table): Query['filters'] {
  const filters = new Map<Column, unknown>();
  for (const [name, text] of parameters) {
    if (RESERVED.includes(name)) continue;
    // The prefix reaches a column whose name is reserved.
    const column = columnByProperty(table, name.replace(/^where\./, ''));
    if (filters.has(column)) throw refuse(`${column.property} is given more than once.`);
    filters.set(column, filterValue(text, column));
  }
  return filters;
}

export function readQuery(parameters: URLSearchParams, table: Table): Query {
  const repeated = RESERVED.find((name) => parameters.getAll(name).length > 1);
  if (repeated) throw refuse(`${repeated} is given more than once.`);
  return {
    page: wholeNumber(parameters, 'page', Number.MAX_SAFE_INTEGER) ?? 1,
    perPage: wholeNumber(parameters, 'perPage', MOST_PER_PAGE) ?? USUAL_PER_PAGE,
    sort: readSort(parameters.get('sort'), table),
    filters: readFilters(parameters, table),
  };
}
