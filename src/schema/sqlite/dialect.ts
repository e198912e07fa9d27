import type { Dialect } from '../dialect.js';

export const SQLITE: Dialect = {
  title: 'SQLite',
  namesIgnoreCase: true,
  defaultSchema: 'main',
  // `drizzle-kit push` drops unknown tables, except those with a few prefixes. The other prefixes are reserved by
  // databases.
  recordTable: { name: '_litestream_furrow_seeders' },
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
  hasTypeAffinity: true,
  collations: new Map((['binary', 'nocase', 'rtrim'] as const).map((name) => [name, name])),
  lexicon: { bracketsQuoteNames: true, hasPrefixedTexts: false, hasCustomOperators: false, nestsComments: false },
  grammar: {
    precedence: [
      ['or'],
      ['and'],
      ['prefix not'],
      ['=', '==', '<>', '!=', 'is', 'isnull', 'notnull', 'between', 'in', 'like', 'glob', 'regexp', 'match'],
      ['<', '<=', '>', '>='],
      ['&', '|', '<<', '>>'],
      ['+', '-'],
      ['*', '/', '%'],
      ['||', '->', '->>'],
      ['collate'],
      ['prefix +', 'prefix -', 'prefix ~'],
    ],
    isTakesAnyOperand: true,
    doubleQuotesMayBeText: true,
    hexIsBytes: true,
  },
};
