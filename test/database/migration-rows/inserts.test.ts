import { describe, expect, test } from 'vitest';
import { tablesFilledBy } from '../../../src/database/migration-rows/inserts.js';
import { POSTGRES } from '../../../src/schema/postgres/dialect.js';
import { SQLITE } from '../../../src/schema/sqlite/dialect.js';

const filledBy = (script, dialect) =>
  tablesFilledBy([script], dialect)
    .map(({ schema, name }) => (schema ? `${schema}.${name}` : name))
    .join(' ');

const REBUILD = 'create table n (x); insert into n (x) select x from a; drop table a; alter table n rename to a;';

const EITHER = [
  ['INSERT INTO "A" VALUES (1); insert into s.b default values', 'a s.b'],
  ["-- insert into a values (1)\n/* insert into b */ update c set x = 'insert into d values (1)'", ''],
  ['insert into a select 1 where not exists (select 1 from a)', 'a'],
  ['insert into a select * from (values (1)) as v', 'a'],
  ['with v (x) as (values (1)) insert into a select x from v', 'a'],
  ['insert into members select id from users', ''],
  ['with u as (select id from users) insert into members select * from (select id from u) as v', ''],
  ['with recursive n (x) as (select 1 union all select x + 1 from n) insert into a select x from n', 'a'],
  ['insert into roles values (1); insert into grants select r.id from users u join roles r on true', 'roles grants'],
  ['create temp table t as select 1; insert into a select * from t; drop table t', 'a'],
  [REBUILD, ''],
  [`insert into a values (1); ${REBUILD}`, 'a'],
  ['insert into a values (1); alter table a rename to b; alter table b rename x to y', 'b'],
  ['insert into a values (1); drop table if exists a; create table a (x int generated always as (1) stored)', ''],
];

describe('the tables that a script fills with rows of its own', () => {
  test.each([
    ...EITHER,
    ['with r as (insert into a values (1) returning id) insert into b select id from r', 'a b'],
    ['do $$ begin if true then insert into a values (1); end if; insert into b values (1); end $$', 'a b'],
    ["do $$ begin execute format('insert into a values (%L)', 1); end $$", 'a'],
    ['insert into a select n from generate_series(1, 3) as n; insert into b select name from pg_timezone_names', 'a b'],
    ['merge into a using (values (1)) as v on false when not matched then insert values (1)', 'a'],
    ['merge into a using b on true when matched then delete', ''],
    ["copy a (x) from 'file'; copy b to 'file'", 'a'],
    ['insert into a values (1); alter table public.a set schema s', 's.a'],
    ['create function f() returns void as $$ insert into a values (1) $$; grant execute on function f() to public', ''],
    ['create function f() returns void as $$ insert into a values (1); select f() $$; select public.f()', 'a'],
    ['create rule r as on delete to a do insert into log values (1)', ''],
  ])('on Postgres, %s: "%s"', (script, tables) => {
    expect(filledBy(script, POSTGRES)).toBe(tables);
  });

  test.each([
    ...EITHER,
    ['insert or ignore into `a` values (1); replace into [b c] values (1)', 'a b c'],
    [
      'create trigger t after insert on a begin select 1; insert into log values (1); end; insert into b values (1)',
      'b',
    ],
  ])('on SQLite, %s: "%s"', (script, tables) => {
    expect(filledBy(script, SQLITE)).toBe(tables);
  });
});
