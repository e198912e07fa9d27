import { sql } from 'drizzle-orm';
import { quoteText } from '../../schema/internals.js';
import type { Column } from '../../schema/model.js';
import { SQLITE } from '../../schema/sqlite/dialect.js';
import type { Syntax } from '../connection/syntax.js';

/** A bound value has no affinity, and the drivers bind every number as a real. A cast gives it the column's. */
function asStored({ type }: Column, value: string): string {
  if (/int/i.test(type.sql)) return `cast(${value} as integer)`;
  if (type.custom) return value;
  if (type.kind === 'text') return `cast(${value} as text)`;
  if (type.kind === 'float') return `cast(${value} as real)`;
  // Like a `numeric` column, leave text that is not a number as it is.
  const number = `cast(${value} as numeric)`;
  return type.kind === 'decimal' ? `case when ${number} = ${value} then ${number} else ${value} end` : value;
}

const MOST_EXACT = sql.raw(String(Number.MAX_SAFE_INTEGER));

export const sqliteSyntax: Syntax = {
  dialect: SQLITE,
  sessionKind: 'SQLiteSession',
  methods: { query: 'all', run: 'run' },
  driverAdvice: 'better-sqlite3 or libSQL',
  parameterLimit: 32_766,
  placeholder: () => '?',
  typedRow: () => undefined,
  asStored,
  castSuffix: () => '',
  asRead: (_column, stored) => stored,
  withDigits: (value) =>
    sql`iif(typeof(${value}) = 'integer' and ${value} not between -${MOST_EXACT} and ${MOST_EXACT}, cast(${value} as text), ${value})`,
  commaList: (value) => `group_concat(${value})`,
  // A text column converts a bound number before comparing, but not a number from `json_each`.
  jsonList: ({ type, storedType = '' }) =>
    type.kind === 'integer' && /char|clob|text/i.test(storedType) ? undefined : ['select value from json_each(', ')'],
  differs: (_column, stored, wanted) => `${stored} collate binary is not ${wanted}`,
  records: {
    presence: `select 1 as schemas, count(*) as tables from sqlite_master where name = ${quoteText(SQLITE.recordTable.name)}`,
    now: `strftime('%Y-%m-%dT%H:%M:%SZ', 'now')`,
    tableIds: `select name as id, name as whole from sqlite_master where type = 'table'`,
  },
};
