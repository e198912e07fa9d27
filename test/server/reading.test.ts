import { expect, test } from 'vitest';
import { defineFactory } from '../../src/index.js';
import { onEachDatabase } from '../support/databases.js';
import { blog } from '../support/kit.js';
import { expectError, serve } from './client.js';

onEachDatabase(({ kit, open }) => {
  const { table, id, text, integer, boolean, json, primaryKey } = kit;

  async function serveRows(things, rows) {
    const { db } = await open({ things });
    await defineFactory(things).createMany(db, rows);
    return serve({ db, schema: { things } });
  }

  async function serveBlog(rows = []) {
    const schema = blog(kit);
    const database = await open(schema);
    await defineFactory(schema.users).createMany(database.db, rows);
    return { ...database, api: await serve({ db: database.db, schema }) };
  }

  test('the root lists the collections by export name, with counts and links', async () => {
    const { api } = await serveBlog([{}, {}]);
    const { data } = await api.get('/');
    expect(data.map(({ name }) => name)).toEqual(['users', 'posts', 'comments', 'tags', 'postTags']);
    expect(data[0]).toEqual({ name: 'users', count: 2, link: '/users' });
    expect(await api.get(data[4].link)).toMatchObject({
      data: [],
      meta: { total: 0, page: 1, perPage: 25, lastPage: 1, next: null, previous: null },
    });
  });

  test('following the next links gives each matching row once, in order', async () => {
    const { api } = await serveBlog([...Array(7).fill({ name: 'A & B' }), { name: 'Other' }]);
    const pages = [];
    for (let link = '/users?name=A+%26+B&sort=name&perPage=3'; link; link = pages.at(-1).meta.next)
      pages.push(await api.get(link));
    expect(pages.map(({ data }) => data.map((user) => user.id))).toEqual([[1, 2, 3], [4, 5, 6], [7]]);
    expect(pages[2].meta).toMatchObject({ total: 7, page: 3, lastPage: 3 });
    expect(await api.column(pages[2].meta.previous)).toEqual([4, 5, 6]);
  });

  test('a page far past the end is empty, and links back to the last', async () => {
    const { api } = await serveBlog([{}]);
    expect(await api.get(`/users?perPage=1000&page=${Number.MAX_SAFE_INTEGER}`)).toMatchObject({
      data: [],
      meta: { next: null, previous: '/users?perPage=1000&page=1' },
    });
  });

  test('nulls sort last in both directions, and ties go by the next column and then the key', async () => {
    const things = table('things', { id: id(), rank: integer(), done: boolean() });
    const api = await serveRows(things, [{ rank: 2, done: false }, {}, { rank: 1 }, { rank: 2, done: true }]);
    expect(await api.column('/things?sort=rank')).toEqual([3, 1, 4, 2]);
    expect(await api.column('/things?sort=-rank')).toEqual([1, 4, 3, 2]);
    expect(await api.column('/things?sort=-rank,-done')).toEqual([4, 1, 3, 2]);
  });

  test('filters are read by the type of their column, and all must hold', async () => {
    const things = table('things', { id: id(), name: text().notNull(), rank: integer(), done: boolean(), doc: json() });
    const api = await serveRows(things, [
      { name: 'null', rank: 1, done: true, doc: {} },
      { name: '', rank: 1, done: false },
      { name: '12' },
    ]);
    expect(await api.column('/things?rank=1&done=false')).toEqual([2]);
    expect(await api.column('/things?rank=null')).toEqual([3]);
    expect(await api.column('/things?doc=null')).toEqual([2, 3]);
    expect(await api.column('/things?name=null')).toEqual([1]);
    expect(await api.column('/things?name=')).toEqual([2]);
    expect(await api.column('/things?name=12')).toEqual([3]);
  });

  test('a column named page or sort is filtered with "where."', async () => {
    const things = table('things', { id: id(), page: integer(), sort: text() });
    const api = await serveRows(things, [
      { page: 2, sort: 'a' },
      { page: 2, sort: 'b' },
      { page: 1, sort: 'c' },
    ]);
    expect(await api.column('/things?where.page=2&sort=-sort&page=1')).toEqual([2, 1]);
    expect(await api.column('/things?where.sort=c')).toEqual([3]);
  });

  test('the text of a request reaches SQL only as a parameter', async () => {
    const name = "O'Brien; --";
    const { api, statements } = await serveBlog([{ name }, {}]);
    statements.length = 0;
    expect(await api.column(`/users?name=${encodeURIComponent(name)}`)).toEqual([1]);
    expect(statements.join()).toContain('"name" = ');
    expect(statements.join()).not.toContain('Brien');
  });

  test('a row is found by its id, and what is not there is a 404', async () => {
    const { api } = await serveBlog([{ name: 'Ada' }]);
    expect(await api.get('/users/1')).toMatchObject({ status: 200, data: { id: 1, name: 'Ada', bio: null } });
    expect((await api.get('/users/1/')).data.name).toBe('Ada');
    expectError(await api.get('/users/2'), 404, 'NOT_FOUND', "no row with the id '2'");
    expectError(await api.get('/user'), 404, 'NOT_FOUND', 'Did you mean "users"?');
    for (const path of ['/__proto__', '/constructor/1', '/users/1/posts'])
      expectError(await api.get(path), 404, 'NOT_FOUND');
  });

  test('the parts of a composite id are joined by commas, and may hold encoded ones', async () => {
    const things = table('things', { a: text().notNull(), b: text().notNull() }, (t) => [
      primaryKey({ columns: [t.a, t.b] }),
    ]);
    const rows = [
      { a: 'x,y', b: '1/2%' },
      { a: 'x', b: 'y,1/2%' },
    ];
    const api = await serveRows(things, rows);
    expect((await api.get('/things/x%2Cy,1%2F2%25')).data).toEqual(rows[0]);
    expect((await api.get('/things/x,y%2C1%2F2%25')).data).toEqual(rows[1]);
    expectError(await api.get('/things/x'), 400, 'INVALID_PARAMETER', '2 parts, joined by commas: a, b');
  });

  test('without a primary key, a unique key is the id', async () => {
    const api = await serveRows(table('things', { code: text().notNull().unique() }), [{ code: 'a,b' }]);
    expect((await api.get('/things/a,b')).data).toEqual({ code: 'a,b' });
  });

  test('a table with no key is listed in the order of its columns, and its rows have no id', async () => {
    const things = table('things', { rank: integer(), doc: json() });
    const api = await serveRows(things, [{ rank: 2 }, { rank: 1, doc: ['b'] }, { rank: 1, doc: ['a'] }]);
    expect(await api.column('/things', 'doc')).toEqual([['a'], ['b'], null]);
    expectError(await api.get('/things/1'), 404, 'NOT_FOUND', 'no primary or unique key');
  });

  test('a bad parameter, column or value is a 400 that names it, and the server goes on', async () => {
    const { api } = await serveBlog([{}]);
    for (const [path, code, message] of [
      ['?page=0', 'INVALID_PARAMETER', 'page must be'],
      ['?page=1e3', 'INVALID_PARAMETER', 'page must be'],
      [`?page=${'9'.repeat(30)}`, 'INVALID_PARAMETER', 'page must be'],
      ['?perPage=1001', 'INVALID_PARAMETER', 'from 1 to 1000'],
      ['?page=1&page=2', 'INVALID_PARAMETER', 'more than once'],
      ['?id=1&where.id=2', 'INVALID_PARAMETER', 'more than once'],
      ['?sort=settings', 'INVALID_PARAMETER', '"settings"'],
      ['?settings=1', 'INVALID_PARAMETER', '"settings"'],
      ['?sort=nmae', 'UNKNOWN_COLUMN', 'Did you mean "name"?'],
      ['?sort=constructor', 'UNKNOWN_COLUMN', '"constructor"'],
      ['?__proto__=1', 'UNKNOWN_COLUMN', '"__proto__"'],
      ['?role=owner', 'INVALID_VALUE', 'one of member, admin'],
      ['?name=a%00', 'INVALID_VALUE', 'NUL'],
      ['?createdAt=2025-02-30', 'INVALID_VALUE', 'not a date'],
      ['?id=', 'INVALID_VALUE', 'Expected a number'],
      ['/abc', 'INVALID_VALUE', 'Column "id": Expected a number'],
      ['/1.5', 'INVALID_VALUE', 'not a whole number'],
      [`/${'9'.repeat(20)}`, 'INVALID_VALUE', 'outside the range'],
      ['/%zz', 'INVALID_PARAMETER', 'percent-encoded'],
    ])
      expectError(await api.get(`/users${path}`), 400, code, message);
    expect(await api.column('/users')).toEqual([1]);
  });

  test('a failure of the database is a 500 that names the cause, without the statement', async () => {
    const { api, exec } = await serveBlog();
    await exec('drop table comments');
    const response = await api.get('/comments');
    expectError(response, 500, 'NOT_MIGRATED', 'comments');
    expect(response.error.message).not.toMatch(/select/i);
  });
});
