// What the rows hold once a CHECK has been met. The tables have no schema, so the CHECKs are as the database has them.
import { fill, introspect } from 'furrow';
import { expect, test } from 'vitest';
import { onEachDatabase } from '../support/databases.js';

const numbers = (type, ...names) => names.map((name) => `${name} ${type} not null`).join(', ');
const [DOUBLES, REALS] = ['double precision', 'real'].map((type) => numbers(type, 'net', 'tax', 'total'));
const TEXT = 'note text not null';

const BOTH = [
  [DOUBLES, 'total = net + tax'],
  [DOUBLES, 'total = net * 1.19 and tax = total - net'],
  [DOUBLES, 'net / total = tax'],
  [numbers('numeric(10, 2)', 'total', 'tax', 'net'), 'tax = round(net * 0.19, 2) and total = net + tax'],
  [REALS, 'total = net + tax'],
  [REALS, 'total in (0.1, 0.7)'],
  [numbers('numeric(10, 2)', 'net', 'total'), 'total = round(net * 1.5, 2)'],
  [numbers('numeric', 'net', 'total'), 'net / total between 0.3 and 0.34'],
  [numbers('numeric', 'net'), 'net > 500 and sqrt(net) < 1000'],
  [numbers('integer', 'amount', 'step'), 'amount % step = 0 and step < 3'],
  [TEXT, "substr(note, 1, 4) = 'INV-'"],
  [TEXT, "upper(substr(note, 1, 2)) = 'AB' and substr(note, 3, 1) = '-'"],
  [TEXT, "substr(note, length(note) - 3) = '.edu'"],
  [TEXT, "substr(note, 3, 1) in ('-', '/') and length(note) = 8"],
  [TEXT, "note not like '%a%a%a%a%a%a%a%a%a%a%a%a%b' and length(note) > 300"],
];

const ONLY = {
  postgres: [
    [TEXT, "note ~ '^([A-Za-z0-9]+ ?)+$'"],
    [TEXT, "note similar to '([a-z]+ ?)+' and length(note) > 60"],
    [TEXT, "note ~ '^((((((((((a*)*)*)*)*)*)*)*)*)*)*b$'"],
    [TEXT, "note ~ '^[a-z]+(?<!x)$'"],
    [TEXT, "left(note, 2) = 'DE' and right(note, 4) = '.pdf'"],
    [TEXT, "position('@' in note) > 1"],
    ['code char(3) not null', "code ~ '^[A-Z]{2,3}$'"],
    ['doc jsonb not null', 'jsonb_array_length(doc) <= 3'],
    ['doc jsonb not null', "doc ? 'n' and (doc ->> 'n')::int > 5"],
    [REALS, 'total = (net * 1.1)::real'],
    [DOUBLES, 'total = round(net / 2)'],
  ],
  sqlite: [
    ['created_at text not null', 'created_at = datetime(created_at)'],
    ['created_at datetime not null', 'created_at = datetime(created_at)'],
    ['day date not null', "day is date(day) and day > '2030-01-01'"],
    [TEXT, 'note = date(note)'],
    [TEXT, "note = strftime('%Y-%m', note || '-01')"],
    ['created_at text not null', "created_at = date(created_at, 'weekday 1')"],
    [TEXT, 'time(note) is not null'],
    [TEXT, "note = strftime('%Y-%m-%dT%H:%M:%fZ', note)"],
    [TEXT, "date(note) < '2001-01-01'"],
    ['created_at text not null', "date(created_at, 'weekday 1') < date(created_at, '+3 days')"],
    ['starts_at text not null, ends_at text not null', 'julianday(ends_at) - julianday(starts_at) between 1 and 3'],
    [TEXT, "json_extract(note, '$.kind') = 'a'"],
    [TEXT, "substr(note, -4) = '.pdf'"],
    [TEXT, "instr(note, '@') > 1"],
  ],
};

onEachDatabase(({ open, dialect }) => {
  test.each([...BOTH, ...ONLY[dialect]])(
    'with %s, every row makes it true, and not null, that %s',
    async (columns, check) => {
      const { db, exec, query } = await open();
      await exec(`create table bills (${columns}, check (${check}))`);
      await fill(db, await introspect(db), { count: 20 });
      expect(await query(`select * from bills where ${check}`)).toHaveLength(20);
    },
  );
});

onEachDatabase(({ open }) => {
  test('the database is asked before a CHECK is said to have no row', async () => {
    const { db, exec, query } = await open();
    // furrow compares by its own rules, and does not know that this column ignores case.
    await exec("create collation nocase (provider = icu, locale = 'und-u-ks-level2', deterministic = false)");
    await exec("create table tags (name text collate nocase not null check (name = 'a' and name = 'A'))");
    await fill(db, await introspect(db), { count: 3 });
    expect(await query('select * from tags')).toHaveLength(3);
  });
}, 'postgres');
