import type { Dialect } from '../dialect.js';

export const SQLITE: Dialect = {
  title: 'SQLite',
  defaultSchema: 'main',
  tableKind: 'SQLiteTable',
  inlineKeys: 'SQLiteInlineForeignKeys',
  isSerial: (column) => column.primary && column.columnType === 'SQLiteInteger',
  sendsDefaults: true,
  hasTimeTypes: false,
  hasSizedTypes: false,
  hasStructuredTypes: false,
  storesNaN: false,
  storesNulCharacter: true,
  likeIgnoresCase: true,
  likeEscapes: false,
  lexicon: { bracketsQuoteNames: true, hasPrefixedTexts: false, hasCustomOperators: false, nestsComments: false },
};
