// Scenarios in which a seeder changes or points at the migrations' rows, or fills a full-text index.

export const randomId = (dialect) =>
  dialect === 'postgres'
    ? 'uuid primary key default gen_random_uuid()'
    : 'text primary key default (lower(hex(randomblob(16))))';

export function editsOf(dialect) {
  const ref = dialect === 'postgres' ? 'uuid' : 'text';
  return {
    'rows that move to a new parent survive the delete of the old one, and of its parent': {
      migration: [
        'create table sites (id int primary key)',
        'create table menus (id int primary key, site int references sites on delete cascade, name text not null unique)',
        'create table links (id int primary key, menu int not null references menus on delete cascade)',
        'insert into sites values (1)',
        `insert into menus values (1, 1, 'main')`,
        'insert into links values (1, 1), (2, 1), (3, 1)',
      ],
      seed: [
        `insert into menus values (2, null, 'new')`,
        'update links set menu = 2 where id < 3',
        'delete from sites',
        `update menus set name = 'main'`,
      ],
      tables: ['menus', 'links'],
    },
    'unique values are swapped, shifted, and passed on to a new row': {
      migration: [
        'create table steps (id int primary key, name text not null, place int not null unique check (place > 0), main boolean)',
        'create unique index names on steps (lower(name))',
        'create unique index one_main on steps (main) where main',
        `insert into steps values (1, 'a', 1, true), (2, 'b', 2, false), (3, 'c', 3, false), (4, 'd', 4, false)`,
      ],
      seed: [
        'update steps set place = place + 100, main = false',
        'update steps set place = place - 99',
        `update steps set name = 'x' where id = 1`,
        `update steps set name = 'A' where id = 2`,
        `update steps set name = 'B' where id = 1`,
        `insert into steps values (5, 'e', 1, true)`,
      ],
      tables: ['steps'],
    },
    'a key that changes takes its children along': {
      migration: [
        'create table units (code text primary key, name text not null unique)',
        'create table parts (id int primary key, unit text not null references units on update cascade on delete cascade)',
        `insert into units values ('m', 'metre')`,
        `insert into parts values (1, 'm')`,
      ],
      seed: [`update units set code = 'M'`, `insert into parts values (2, 'M')`],
      tables: ['units', 'parts'],
    },
    'a row with a random id is renamed or replaced, and is still told from the new one': {
      migration: [
        `create table roles (id ${randomId(dialect)}, name text not null unique)`,
        `create table members (id int primary key, role ${ref} references roles on delete set null)`,
        `insert into roles (name) values ('admin'), ('guest')`,
        `insert into members select length(name) + (case name when 'admin' then 1 else 0 end), id from roles`,
      ],
      seed: [
        `update roles set name = 'owner' where name = 'admin'`,
        `delete from roles where name = 'guest'`,
        `insert into roles (name) values ('admin'), ('guest')`,
        `update members set role = (select id from roles where name = 'guest') where role is null`,
        `insert into members select 7, id from roles where name = 'owner'`,
        `insert into members select 8, id from roles where name = 'admin'`,
      ],
      tables: ['(select name, members.id from roles left join members on role = roles.id)'],
    },
  };
}

export function linksOf(dialect) {
  const isPostgres = dialect === 'postgres';
  const plans = [
    `create table plans (id ${randomId(dialect)}, name text)`,
    `insert into plans (name) values ('free'), ('pro')`,
  ];
  const [free, pro] = ['free', 'pro'].map((name) => `(select id from plans where name = '${name}')`);
  const named = (column) =>
    `replace(replace(cast(${column} as text), cast(${free} as text), 'free'), cast(${pro} as text), 'pro')`;
  return {
    "a link without a constraint reaches a migration's row, also from inside a text, a document or an array": {
      migration: [
        ...plans,
        isPostgres
          ? 'create table shops (plan uuid, label varchar(40), url text, offers uuid[], doc jsonb)'
          : 'create table shops (plan text, label text, url text, offers text, doc text)',
      ],
      seed: [
        `insert into shops values (${pro}, ${free}, 'it''s\n/plans/' || ${pro} || '?a=\\', ${
          isPostgres
            ? `array[${pro}, ${free}], jsonb_build_object(${free}, 1, ${pro}, 2)`
            : `json_array(${pro}, ${free}), json_object(${free}, 1, ${pro}, 2)`
        })`,
      ],
      tables: [
        `(select ${['plan', 'label', 'url', 'offers'].map((column) => `${named(column)} as ${column}`)},
          doc ->> ${isPostgres ? `${pro}::text` : `('$."' || ${pro} || '"')`} as seats from shops)`,
      ],
    },
    "a table's only row is found, though nothing in it is fixed": {
      migration: [
        `create table site (id ${randomId(dialect)})`,
        'insert into site default values',
        'create table pages (site text)',
      ],
      seed: ['insert into pages select id from site'],
      tables: ['(select 1 as one from pages join site on site = cast(id as text))'],
    },
    "a migration's row that is changed to hold a random number gets the target's": {
      migration: [
        `create table shards (id bigint primary key default (${isPostgres ? '1e17 + random() * 1e17' : 'random()'}), name text)`,
        `insert into shards (name) values ('east')`,
        'create table settings (name text primary key, shard bigint, doc text)',
        `insert into settings (name) values ('home')`,
      ],
      seed: [`update settings set shard = (select id from shards), doc = '[' || (select id from shards) || ']'`],
      tables: [`(select settings.name from settings join shards on shard = id and doc = '[' || id || ']')`],
    },
  };
}

const docs = 'create table docs (id integer primary key, body text, private int)';
const found = (word) => `(select rowid from search where search match '${word}')`;
const threeDocs = `insert into docs values (1, 'pear', 0), (2, 'pear', 1), (3, 'plum', 0)`;

export const FULL_TEXT = {
  'an index keeps the rows and the words that its trigger gave it': {
    migration: [
      docs,
      'create table log (doc int)',
      'create virtual table search using fts5(body, content=docs, content_rowid=id)',
      `create trigger indexed after insert on docs when not new.private begin
        insert into log values (new.id); insert into search (rowid, body) values (new.id, new.body || ' fruit'); end`,
    ],
    seed: [threeDocs],
    tables: ['log', found('pear'), found('fruit')],
  },
  ...Object.fromEntries(
    ['fts4(body, content=docs)', 'fts5(body, content=docs, content_rowid=id, columnsize=0)'].map((module) => [
      `an index that a seeder filled in part is the same, with ${module}`,
      {
        migration: [docs, `create virtual table search using ${module}`],
        seed: [threeDocs, 'insert into search (rowid, body) select id, body from docs where not private'],
        tables: [found('pear'), found('plum')],
      },
    ]),
  ),
  'an index of a table without an integer key still finds its rows after a delete': {
    migration: [
      'create table docs (slug text primary key, body text)',
      'create virtual table search using fts5(body)',
      'create trigger added after insert on docs begin insert into search (rowid, body) values (new.rowid, new.body); end',
      'create trigger gone after delete on docs begin delete from search where rowid = old.rowid; end',
    ],
    seed: [`insert into docs values ('a', 'fig'), ('b', 'pear'), ('c', 'plum')`, `delete from docs where slug = 'a'`],
    tables: [`(select slug from docs where rowid in ${found('pear')})`],
  },
};
