import { expect, test } from 'vitest';
import { endingIn } from '../../../src/database/transaction/endings.js';
import { POSTGRES } from '../../../src/schema/postgres/dialect.js';

test.each([
  ['BEGIN; insert into t values (1); COMMIT;', 'COMMIT'],
  ['/* a /* b */ */ -- c\ncommit', 'commit'],
  ['commit and chain', 'commit and chain'],
  ['rollback; begin', 'rollback'],
  ["prepare transaction 'x'", "prepare transaction 'x'"],
  ['create function f() returns int begin atomic select 1; end; end work', 'end work'],
  ['create procedure p() begin atomic end; abort', 'abort'],
  ['rollback to savepoint a; rollback work to a', undefined],
  [`select 'a; commit', case when true then 1 end as "; commit"`, undefined],
  ['do $$ begin perform 1; end $$', undefined],
  ['create trigger t after insert on a begin select case 1 when 1 then 2 end; delete from b; end;', undefined],
  ['prepare q as select 1', undefined],
])('in %j, what ends the transaction is %j', (script, ending) => {
  expect(endingIn(script, POSTGRES.lexicon)).toBe(ending);
});
