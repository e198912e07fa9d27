import { expect, test } from 'vitest';
import { POSTGRES } from '../../src/schema/postgres/dialect.js';
import { SQLITE } from '../../src/schema/sqlite/dialect.js';
import { statementsOf, textBetween } from '../../src/support/sql-statements.js';
import { calledNames, tokenizeNested } from '../../src/support/sql-tokens.js';

test.each([
  [
    SQLITE,
    [
      "select ';', [a;b]",
      'create trigger t after insert on a begin select case when 1 then 2 end; delete from b; end',
      'end',
    ],
  ],
  [
    POSTGRES,
    ['do $$ begin null; end $$', 'create function f() returns int begin atomic select 1; select 2; end', 'commit'],
  ],
])('a script is split only at the semicolons between its statements: %#', ({ lexicon }, statements) => {
  const script = `-- first;\n${statements.join(';; /* ; */ ')}`;
  expect([...statementsOf(script, lexicon)].map((tokens) => textBetween(script, tokens))).toEqual(statements);
});

test("calls are found in a function's body and in what it executes, but not in comments", () => {
  const sql = `do $$ begin perform "Audit"(); execute 'select seed(1)'; /* old() */ end $$`;
  expect(calledNames(tokenizeNested(sql, POSTGRES.lexicon))).toEqual(['audit', 'seed']);
});
