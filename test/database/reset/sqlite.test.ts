import * as sqlite from 'drizzle-orm/sqlite-core';
import { reset } from 'furrow';
import { expect, test } from 'vitest';
import { failure, onEachDatabase } from '../../support/databases.js';

const declared = (...names) =>
  Object.fromEntries(names.map((name) => [name, sqlite.sqliteTable(name, { body: sqlite.text() })]));
const filledTable = (name) => [
  `create table ${name} (id integer primary key, body text)`,
  `insert into ${name} (body) values ('red'), ('blue')`,
];

onEachDatabase(({ open }) => {
  async function database(statements) {
    const opened = await open();
    await opened.exec(...statements);
    return {
      ...opened,
      size: async (table) => (await opened.query(`select count(*) as n from ${table}`))[0].n,
      reset: (schema, more = {}) => reset(opened.db, schema, { confirm: opened.name, ...more }),
    };
  }

  const onDelete = (body) => `create trigger gone after delete on pages begin ${body}; end`;
  const FORGET = onDelete("insert into words (words, rowid, body) values ('delete', old.id, old.body)");
  const INDEXES = {
    'that reads its table': ["fts5(body, content='pages', content_rowid='id')", FORGET],
    'that reads its table, without triggers': ['fts5(body, content=pages, content_rowid=id)'],
    'without content': ["fts5(body, content='')", FORGET],
    'without content or triggers': ["fts5(body, content='')"],
    'with its own content': ['fts5(body)', onDelete('delete from words where rowid = old.id')],
    'of the older kind': ['fts4(body, content="pages")'],
  };

  test.each(Object.entries(INDEXES))(
    'a full-text index %s ends up empty and sound',
    async (_, [module, ...triggers]) => {
      const { reset, size, exec } = await database([
        ...filledTable('pages'),
        `create virtual table words using ${module}`,
        'insert into words (rowid, body) select id, body from pages',
        ...triggers,
      ]);
      const shadow = module.startsWith('fts5') ? 'words_data' : 'words_segdir';
      const { deleted, left } = await reset(declared('words', shadow, 'pages'));
      expect([deleted.pages, left[shadow]]).toEqual([2, 'it holds the data of a virtual table']);
      await exec(
        "insert into words (words) values ('integrity-check')",
        "insert into words (rowid, body) values (9, 'green')",
      );
      expect([
        await size('pages'),
        await size("words where words match 'red'"),
        await size("words where words match 'green'"),
      ]).toEqual([0, 0, 1]);
    },
  );

  test('an index that the schema does not declare follows its table, and one that is kept stops the reset', async () => {
    const { reset, size } = await database([
      ...filledTable('pages'),
      'create virtual table words using fts5(body)',
      'insert into words (rowid, body) select id, body from pages',
      onDelete('delete from words where rowid = old.id'),
    ]);
    await failure(reset(declared('pages', 'words'), { keep: ['words'] }), 'RESET_BLOCKED');
    expect(await size('words')).toBe(2);
    await reset(declared('pages'));
    expect(await size('words')).toBe(0);
  });

  test.each(['delete from notes', "update notes set body = 'x'", "replace into notes (rowid, body) values (1, 'x')"])(
    'a trigger that does "%s" to a full-text table that is no index is refused',
    async (body) => {
      const { reset, query } = await database([
        ...filledTable('pages'),
        'create virtual table notes using fts5(body)',
        "insert into notes values ('precious')",
        onDelete(body),
      ]);
      expect((await failure(reset(declared('pages')), 'RESET_BLOCKED')).message).toContain('rows of "notes"');
      expect(await query('select body from notes')).toEqual([{ body: 'precious' }]);
    },
  );

  test.each(['delete from kept', "update kept set body = 'x'", "insert or replace into kept values (1, 'x')"])(
    'a trigger that does "%s" is refused',
    async (body) => {
      const { reset, size, query } = await database([...['pages', 'kept'].flatMap(filledTable), onDelete(body)]);
      expect((await failure(reset(declared('pages')), 'RESET_BLOCKED')).message).toContain('rows of "kept"');
      expect([await size('pages'), await query('select body from kept')]).toEqual([
        2,
        [{ body: 'red' }, { body: 'blue' }],
      ]);
    },
  );

  test('a trigger may add to a log that stays, and leaves the schema as it was', async () => {
    const { reset, size, query } = await database([
      ...['pages', 'log', 'audit'].flatMap(filledTable),
      onDelete("insert into log (body) values ('x'); insert into audit (body) values ('x')"),
    ]);
    const before = await query('select sql from sqlite_master');
    expect((await reset(declared('pages', 'audit'))).deleted).toEqual({ pages: 2, audit: 2 });
    expect([await size('log'), await size('audit'), await query('select sql from sqlite_master')]).toEqual([
      4,
      0,
      before,
    ]);
  });

  test('a view is left, and so is a kept table under another spelling', async () => {
    const { reset, size } = await database([
      ...filledTable('pages'),
      'create view shown as select * from pages',
      'create trigger through instead of delete on shown begin delete from pages; end',
    ]);
    const { deleted, left } = await reset(declared('shown', 'pages', 'PAGES'), { keep: ['pages'] });
    expect([deleted, Object.keys(left).sort(), await size('pages')]).toEqual([{}, ['PAGES', 'shown'], 2]);
  });
}, 'sqlite');
