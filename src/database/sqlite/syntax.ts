import { SQLITE } from '../../schema/sqlite/dialect.js';
import type { Syntax } from '../connection/syntax.js';

export const sqliteSyntax: Syntax = {
  dialect: SQLITE,
  sessionKind: 'SQLiteSession',
  methods: { query: 'all', run: 'run' },
  driverAdvice: 'better-sqlite3 or libSQL',
  parameterLimit: 32_766,
  placeholder: () => '?',
  typedRow: () => undefined,
  // The drivers bind every number as a real.
  asStored: ({ type }, value) => (/int/i.test(type.sql) ? `cast(${value} as integer)` : value),
  castSuffix: () => '',
  asRead: (_column, stored) => stored,
  commaList: (value) => `group_concat(${value})`,
  // A column that stores text would convert a number that is bound, but not one of the list.
  jsonList: ({ type, storedType = '' }) =>
    type.kind === 'integer' && /char|clob|text/i.test(storedType) ? undefined : ['select value from json_each(', ')'],
  differs: (_column, stored, wanted) => `${stored} collate binary is not ${wanted}`,
};
