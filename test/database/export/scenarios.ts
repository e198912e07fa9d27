// Migrations, and what a seeder does after them. Each is exported, and run on Postgres, SQLite and D1.
import { dumpOf, exportBetween } from '../../../src/database/export/export.js';
import { Database } from '../../../src/database/database.js';
import { AWKWARD_TEXTS } from '../../support/column-types.js';
import { editsOf, FULL_TEXT, linksOf } from './migrated-scenarios.js';

export const TEXTS = [
  ...AWKWARD_TEXTS,
  "'); drop table notes; --",
  "\\'; select 1;\n",
  'two\nlines',
  'a real\nand a written \\n',
  'BEGIN TRANSACTION; COMMIT;',
  ' CASE BEGIN /* END; ',
  '--> statement-breakpoint',
  '$$ :name \\! ls',
  '\u0001\u007f\u0085\u2028\ufeff',
  '007',
];

const textRows = (spell) => TEXTS.map((text) => `(${spell(Buffer.from(text).toString('hex'))})`).join(', ');

/** `tables` are compared row by row. After `then` has run on both databases, they must still agree. */
export const SCENARIOS = {
  postgres: {
    ...editsOf('postgres'),
    ...linksOf('postgres'),
    'text stays text': {
      migration: ['create table notes (id serial primary key, body text)'],
      seed: [`insert into notes (body) values ${textRows((hex) => `convert_from(decode('${hex}', 'hex'), 'utf8')`)}`],
      tables: ['notes'],
    },
    'types and names that Drizzle does not know survive': {
      migration: [
        'create schema "Odd one"',
        'create type pair as (a int, b text)',
        'create domain positive as numeric check (value > 0)',
        `create table "Odd one"."it's ""so""" ("select" pair, cost money, amount positive, spans tstzmultirange, zero float8,
          gap interval, doc json, page xml, source int, twice int generated always as (source * 2) stored, late int[])`,
      ],
      seed: [
        `insert into "Odd one"."it's ""so""" values ((1, 'a,"b'), 1234.5, 1e-30, '{[2020-01-01,infinity)}', '-0', '-1 day 2 hours',
          '{"b": 1,  "b": 12345678901234567890}', '<a>b</a>', 4, default, '[5:6]={1,null}'),
          ((null, null), null, 'NaN', '{}', 5e-324, '0', 'null', null, null, default, '{}')`,
      ],
      tables: [`"Odd one"."it's ""so"""`],
    },
    "a trigger's and a rule's rows are not doubled, and both work afterwards": {
      migration: [
        'create table users (id serial primary key, name text)',
        'create table audit (id serial primary key, "user" int references users deferrable initially deferred)',
        'create table ruled (name text)',
        `create function note() returns trigger language plpgsql as 'begin insert into audit ("user") values (new.id); return new; end'`,
        `create function shout() returns trigger language plpgsql as 'begin new.name = new.name || ''!''; return new; end'`,
        'create trigger noted after insert on users for each row execute function note()',
        'create trigger loud before insert on users for each row execute function shout()',
        'create trigger asleep after insert on users for each row execute function note()',
        'alter table users disable trigger asleep, enable always trigger loud',
        'create rule copied as on insert to audit do also insert into ruled values (1)',
      ],
      seed: [`insert into users (name) values ('a'), ('b')`],
      then: [`insert into users (name) values ('c')`],
      tables: ['users', 'audit', 'ruled', '(select tgname, tgenabled from pg_trigger where not tgisinternal)'],
    },
    'cycles of required keys load, and so does a child before its parent': {
      migration: [
        'create table teams (id int primary key, lead int not null)',
        'create table people (id int primary key, team int not null references teams, boss int references people)',
        'alter table teams add foreign key (lead) references people',
        'create table badges (person int not null references people)',
      ],
      seed: [
        'with t as (insert into teams values (1, 2)) insert into people select n, 1, 9001 - n from generate_series(1, 9000) n',
        'insert into badges values (1)',
      ],
      tables: ['teams', 'people', 'badges'],
    },
    'sequences end ahead, also past deleted rows': {
      migration: [
        'create sequence numbers start 100 increment -1 maxvalue 100',
        `create table bills (id int generated always as identity primary key, code text default 'B' || nextval('numbers'))`,
      ],
      seed: ['insert into bills select from generate_series(1, 5)', 'delete from bills where id > 3'],
      then: ['insert into bills default values'],
      tables: ['bills'],
    },
    'partitions, inherited tables and materialized views hold each row once': {
      migration: [
        'create table logs (n int primary key) partition by range (n)',
        'create table low partition of logs for values from (0) to (10)',
        'create table high partition of logs default',
        'create table alarms (log int references logs)',
        'create table loud () inherits (alarms)',
        `create function tell() returns trigger language plpgsql as 'begin insert into alarms values (new.n); return new; end'`,
        'create trigger told after insert on logs for each row execute function tell()',
        'create materialized view totals as select count(*) from logs',
      ],
      seed: ['insert into logs values (1), (20)', 'insert into loud values (7)', 'refresh materialized view totals'],
      then: ['insert into logs values (2)'],
      tables: ['low', 'high', 'alarms', 'loud', 'totals'],
    },
    "a migration's rows are changed and pointed at, whatever ids it drew": {
      migration: [
        'create table roles (id uuid primary key default gen_random_uuid(), made timestamp default now(), name text, rank int)',
        `insert into roles (name) values ('admin'), ('guest'), ('old')`,
        'create table members (id int primary key, role uuid not null references roles)',
      ],
      seed: [
        `insert into roles (name) values ('new')`,
        `update roles set rank = 1 where name = 'admin'`,
        `delete from roles where name = 'old'`,
        'insert into members select length(name) * 100 + ascii(name), id from roles',
      ],
      tables: ['(select name, rank, members.id from roles left join members on role = roles.id)'],
    },
  },

  sqlite: {
    ...editsOf('sqlite'),
    ...linksOf('sqlite'),
    ...FULL_TEXT,
    'text stays text': {
      migration: ['create table notes (id integer primary key, body text)'],
      seed: [
        `insert into notes (body) values ${textRows((hex) => `cast(x'${hex}' as text)`)}`,
        `insert into notes (body) values ('a' || char(0) || 'b'), (cast(x'ff41' as text))`,
      ],
      tables: ['(select id, typeof(body), hex(body) from notes)'],
    },
    'each value keeps its storage class, under any name': {
      migration: [`create table "it's ""so""" ("select", c0, twice as (c0 * 2))`],
      seed: [
        `insert into "it's ""so""" ("select") values (1), (1.0), ('1'), (x'31'), (x''), (null), (0.1 + 0.2), (9e999), (-9e999)`,
        `insert into "it's ""so""" values (9223372036854775807, 2), (-9223372036854775808, 3)`,
      ],
      tables: [
        `(select typeof("select"), iif(typeof("select") = 'real', null, hex("select")), "select" = 0.1 + 0.2, "select" > 1e308,
          "select" < -1e308, twice from "it's ""so""")`,
      ],
    },
    "a trigger's rows are not doubled, and it works afterwards": {
      migration: [
        'create table users (id integer primary key, name text)',
        'create table audit (id integer primary key, what text)',
        `create virtual table search using fts5(name, content='users', content_rowid='id')`,
        `create virtual table blind using fts5(name, content='')`,
        'create virtual table copies using fts5(name)',
        `create trigger noted after insert on Users BEGIN -- keeps a log
          insert into audit (what) values ('made  ' || new.name);
          insert into search (rowid, name) values (new.id, new.name);
          insert into copies (rowid, name) values (new.id * 10, new.name);
        END`,
        'create trigger indexed after insert on users BEGIN insert into blind (rowid, name) values (new.id, new.name); END',
      ],
      seed: [`insert into users (name) values ('ann'), ('bob')`],
      then: [`insert into users (name) values ('bob')`],
      tables: ['users', 'audit', ...['search', 'blind', 'copies'].map((name) => `(select rowid from ${name}('bob'))`)],
    },
    'cycles of required keys load, and so does a child before its parent': {
      migration: [
        'create table teams (id integer primary key, lead int not null references PEOPLE)',
        'create table people (id integer primary key, team int not null references teams, boss int references people (ID))',
        'create table badges (person int not null references people)',
      ],
      seed: [
        'pragma foreign_keys = off',
        'insert into teams values (1, 2)',
        'with recursive s (n) as (select 1 union all select n + 1 from s limit 9000) insert into people select n, 1, 9001 - n from s',
        'insert into badges values (1)',
      ],
      tables: ['teams', 'people', 'badges'],
    },
    'sequences end ahead, also past deleted rows': {
      migration: ['create table bills (id integer primary key autoincrement)'],
      seed: ['insert into bills values (1), (2), (3)', 'delete from bills where id > 1'],
      then: ['insert into bills default values'],
      tables: ['bills'],
    },
    "a migration's rows are changed and pointed at, whatever ids it drew": {
      migration: [
        'create table roles (id text primary key default (hex(randomblob(8))), made default current_timestamp, name text, rank int)',
        `insert into roles (name) values ('admin'), ('guest'), ('old')`,
        'create table members (id int primary key, role text not null references roles) without rowid',
      ],
      seed: [
        `insert into roles (name) values ('new')`,
        `update roles set rank = 1 where name = 'admin'`,
        `delete from roles where name = 'old'`,
        'insert into members select length(name) * 100 + unicode(name), id from roles',
      ],
      tables: ['(select name, rank, members.id from roles left join members on role = roles.id)'],
    },
  },
};

/** `migrated()` gives a new database, and `seed` fills the first of them. */
export async function exportOf(migrated, seed) {
  const source = await migrated();
  const before = await dumpOf(Database.of(source.db));
  await seed(source);
  const after = await dumpOf(Database.of(source.db));
  return { source, ...(await exportBetween(before, after, Database.of((await migrated()).db))) };
}

/** The rows of each table, in an order that does not depend on the database. */
export async function contentsOf(query, tables, dialect) {
  const contents = [];
  for (const table of tables) {
    const rows = await query(`select ${dialect === 'postgres' ? 'whole::text' : '*'} from ${table} as whole`);
    contents.push(rows.map((row) => JSON.stringify(Object.values(row))).sort());
  }
  return contents;
}
