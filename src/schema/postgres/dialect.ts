import type { Dialect } from '../dialect.js';

export const POSTGRES: Dialect = {
  title: 'Postgres',
  defaultSchema: 'public',
  tableKind: 'PgTable',
  inlineKeys: 'PgInlineForeignKeys',
  isSerial: (column) => Boolean(column.generatedIdentity) || column.columnType.includes('Serial'),
  sendsDefaults: false,
  hasTimeTypes: true,
  hasSizedTypes: true,
  hasStructuredTypes: true,
  storesNaN: true,
  storesNulCharacter: false,
  likeIgnoresCase: false,
  likeEscapes: true,
  lexicon: { bracketsQuoteNames: false, hasPrefixedTexts: true, hasCustomOperators: true, nestsComments: true },
};
