import fc from 'fast-check';
import { expect, test } from 'vitest';
import { POSTGRES } from '../../src/schema/postgres/dialect.js';
import { SQLITE } from '../../src/schema/sqlite/dialect.js';
import { tokenize } from '../../src/support/sql-tokens.js';

const read = (sql, { lexicon }) => tokenize(sql, lexicon).map(({ kind, value }) => `${kind} ${value}`);

test.each([
  [`"a""b" 'it''s' Größe$1`, ['name a"b', "text it's", 'word Größe$1']],
  [String.raw`E'\n\'''\303\251\x41\u00e9\\' '\'`, ["text \n''éAé\\", 'text \\']],
  [String.raw`U&'\00e9\+01F600\\' $$a'b$$ $x$ $$ $x$`, ['text é😀\\', "text a'b", 'text  $$ ']],
  [
    `B'01' x'fF' 1.5e-3 .5 0x1F 1_000`,
    ['bits 01', 'hex fF', 'number 1.5e-3', 'number .5', 'number 0x1F', 'number 1_000'],
  ],
  ['a<-1 !~~* @-::', ['word a', 'symbol <', 'symbol -', 'number 1', 'symbol !~~*', 'symbol @-', 'symbol ::']],
  ['a[1] /* b /* c */ d */ >-- e\n2', ['word a', 'symbol [', 'number 1', 'symbol ]', 'symbol >', 'number 2']],
  ["a 'b", ['word a', "invalid 'b"]],
])('Postgres text is split as Postgres splits it: %s', (sql, tokens) => {
  expect(read(sql, POSTGRES)).toEqual(tokens);
});

test.each([
  ['[a "b] `c``d` "e"', ['name a "b', 'name c`d', 'name e']],
  [String.raw`e'\' X'00'`, ['word e', 'text \\', 'hex 00']],
  ['a==~-1->>b', ['word a', 'symbol ==', 'symbol ~', 'symbol -', 'number 1', 'symbol ->>', 'word b']],
  ['/* a /* b */ c /* d', ['word c']],
  ['a [b', ['word a', 'invalid [b']],
])('SQLite text is split as SQLite splits it: %s', (sql, tokens) => {
  expect(read(sql, SQLITE)).toEqual(tokens);
});

test('the offsets of a token give it back as written', () => {
  const sql = `CHECK /* why */ ("a b" <> 'it''s')`;
  const written = tokenize(sql, SQLITE.lexicon).map(({ start, end }) => sql.slice(start, end));
  expect(written).toEqual(['CHECK', '(', '"a b"', '<>', "'it''s'", ')']);
});

test('any text gives tokens that lie in order within it', () => {
  const unit = fc.constantFrom(...'\'"`[]$\\/*-+eUx&1. \n\0é', '\\UFFFFFFFF');
  fc.assert(
    fc.property(fc.string({ unit, maxLength: 30 }), fc.constantFrom(POSTGRES, SQLITE), (sql, { lexicon }) => {
      const offsets = [0, ...tokenize(sql, lexicon).flatMap(({ start, end }) => [start, end]), sql.length];
      expect(offsets).toEqual(offsets.toSorted((a, b) => a - b));
    }),
    { seed: 1, numRuns: 2000 },
  );
});
