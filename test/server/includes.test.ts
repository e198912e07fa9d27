import { pgSchema } from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { defineFactory, fill } from '../../src/index.js';
import { everyType } from '../support/column-types.js';
import { onEachDatabase } from '../support/databases.js';
import { blog, optionalRef, ref } from '../support/kit.js';
import { expectError, serve } from './client.js';

onEachDatabase(({ dialect, kit, open }) => {
  const { table, id, text, integer, primaryKey, foreignKey, customType } = kit;

  async function served(schema, rows = {}, options?) {
    const database = await open(schema, options);
    for (const [name, list] of Object.entries(rows)) await defineFactory(schema[name]).createMany(database.db, list);
    return { ...database, api: await serve({ db: database.db, schema }) };
  }

  test('each row gets its parents and children, in one query for each relation', async () => {
    const schema = blog(kit);
    const { api, db, statements } = await served(schema, {}, { casing: 'snake_case' });
    await fill(db, schema, { count: 30 });
    const all = async (name) => (await api.get(`/${name}?perPage=100`)).data;
    const [users, posts, comments] = [await all('users'), await all('posts'), await all('comments')];
    const counted = async (path) => {
      const before = statements.length;
      return { ...(await api.get(path)), queries: statements.length - before };
    };
    const { data, meta, queries } = await counted('/posts?include=author,comments');
    const expected = posts.map((post) => ({
      ...post,
      author: users.find(({ id }) => id === post.authorId),
      comments: comments.filter(({ postId }) => postId === post.id),
    }));
    expect(data).toEqual(expected.slice(0, 25));
    expect(queries).toBe((await counted('/posts')).queries + 2);
    expect((await api.get(meta.next)).data).toEqual(expected.slice(25));
    expect(await api.get('/posts/3?include=comments&include=author')).toMatchObject({
      data: expected[2],
      meta: { truncated: [] },
    });
  });

  test('an included row has every value that it has by itself', async () => {
    const boxes = table('boxes', { id: id() });
    const things = table('things', { id: id(), boxId: ref(kit, () => boxes), ...everyType(dialect) });
    const { api, db } = await served({ boxes, things }, { boxes: [{}] });
    await defineFactory(things).rich().createMany(db, 5, { boxId: 1 });
    await defineFactory(things).create(db, { boxId: 1 });
    expect((await api.get('/boxes/1?include=things')).data.things).toEqual((await api.get('/things')).data);
  });

  test('children stop at 25 for each row, with a link to all of them', async () => {
    const posts = [...Array(26).fill({ authorId: 1 }), ...Array(25).fill({ authorId: 2 })];
    const { api } = await served(blog(kit), { users: [{}, {}, {}], posts });
    const { data, meta } = await api.get('/users?include=posts');
    expect(data.map((user) => user.posts.length)).toEqual([25, 25, 0]);
    expect(meta.truncated).toEqual(['/posts?authorId=1']);
    expect((await api.get(meta.truncated[0])).meta.total).toBe(26);
  });

  test('names stay apart for two keys to one table, a key to itself, and a key without an Id ending', async () => {
    const users = table('users', { id: id(), bossId: optionalRef(kit, () => users) });
    const posts = table('posts', { id: id(), author: ref(kit, () => users), editorId: optionalRef(kit, () => users) });
    const { api } = await served({ users, posts }, { users: [{}, { bossId: 1 }], posts: [{ author: 2 }] });
    expect((await api.get('/users?include=boss,users,postsByAuthor,postsByEditor')).data).toMatchObject([
      { boss: null, users: [{ id: 2 }], postsByAuthor: [], postsByEditor: [] },
      { boss: { id: 1 }, users: [], postsByAuthor: [{ id: 1 }], postsByEditor: [] },
    ]);
    expect((await api.get('/posts/1?include=usersByAuthor,editor')).data).toMatchObject({
      author: 2,
      usersByAuthor: { id: 2 },
      editor: null,
    });
  });

  test('a composite key is followed both ways', async () => {
    const seats = table('seats', { row: text().notNull(), rank: integer().notNull() }, (t) => [
      primaryKey({ columns: [t.row, t.rank] }),
    ]);
    const tickets = table('tickets', { row: text(), rank: integer() }, (t) => [
      foreignKey({ columns: [t.row, t.rank], foreignColumns: [seats.row, seats.rank] }),
    ]);
    const [a, b] = [
      { row: "a'", rank: 1 },
      { row: "a'", rank: 2 },
    ];
    const { api } = await served({ seats, tickets }, { seats: [a, b], tickets: [b] });
    expect(await api.column('/seats?include=tickets', 'tickets')).toEqual([[], [b]]);
    expect(await api.column('/tickets?include=seatsByRowAndRank', 'seatsByRowAndRank')).toEqual([b]);
  });

  test.runIf(dialect === 'sqlite')("keys are compared by the column's collation", async () => {
    const lands = table('lands', { code: customType({ dataType: () => 'text collate nocase' })().primaryKey() });
    const towns = table('towns', { id: id(), landId: text().references(() => lands.code) });
    const { api } = await served(
      { lands, towns },
      { lands: [{ code: 'NL' }], towns: [{ landId: 'nl' }, { landId: 'Nl' }] },
    );
    expect(await api.column('/towns?include=land', 'land')).toEqual([{ code: 'NL' }, { code: 'NL' }]);
  });

  test.runIf(dialect === 'postgres')('a table in a schema of its own is included', async () => {
    const own = pgSchema('own');
    const teams = own.table('teams', { id: id() });
    const users = own.table('users', { id: id(), teamId: ref(kit, () => teams) });
    const { db, exec } = await open();
    await exec(
      'create schema own',
      'create table own.teams (id serial)',
      'create table own.users (id serial, "teamId" int)',
    );
    await defineFactory(users).create(db);
    const api = await serve({ db, schema: { teams, users } });
    expect((await api.get('/teams?include=users')).data).toEqual([{ id: 1, users: [{ id: 1, teamId: 1 }] }]);
  });

  test('a column named include can still be filtered', async () => {
    const rules = table('rules', { id: id(), include: text(), parentId: optionalRef(kit, () => rules) });
    const { api } = await served({ rules }, { rules: [{ include: 'a' }, { include: 'parent' }] });
    expect(await api.column('/rules?include=a')).toEqual([1]);
    expect((await api.get('/rules?include=parent&where.include=parent')).data).toMatchObject([{ id: 2, parent: null }]);
  });

  test('an unknown name, a second level and too much at once are refused', async () => {
    const names = Array.from({ length: 11 }, (_, i) => `link${i}`);
    const nodes = table('nodes', {
      id: id(),
      ...Object.fromEntries(names.map((name) => [`${name}Id`, optionalRef(kit, () => nodes)])),
    });
    const { api } = await served({ nodes });
    expectError(await api.get('/nodes/1?include=lnk1'), 400, 'INVALID_PARAMETER', 'Did you mean "link1"');
    expectError(await api.get('/nodes?include=link1.link2'), 400, 'INVALID_PARAMETER', 'one level');
    expectError(await api.get(`/nodes?include=${names}`), 400, 'INVALID_PARAMETER', 'at most 10');
    expectError(await api.get('/nodes?include=link1&perPage=101'), 400, 'INVALID_PARAMETER', 'at most 100');
  });
});
