import * as pg from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { defineFactory, defineSeeder, loadSeeders, runSeeders } from '../../src/index.js';
import { readSchema } from '../../src/schema/registry.js';
import { collectionTable } from '../../src/seeder/script/collection-names.js';
import { failure, onEachDatabase, temporaryFolder } from '../support/databases.js';
import { blog, KITS } from '../support/kit.js';
import { writeFiles } from '../support/projects.js';

function seedersOf(schema, scripts) {
  const folder = temporaryFolder();
  const schemas = Object.fromEntries(Object.entries(scripts).map(([name, code]) => [name, { 'x-seed': code }]));
  writeFiles(folder, { 'api.json': JSON.stringify({ openapi: '3.1.0', components: { schemas } }) });
  return loadSeeders(folder, { schema });
}

test.each([
  ['BlogPost', 'blog_posts'],
  ['Category', 'categories'],
  ['Person', 'people'],
  ['Status', 'statuses'],
  ['Users', 'user'],
  ['Shelf', 'shelves'],
])('the schema %s belongs to the table %s', (name, tableName) => {
  const { table, id } = KITS.sqlite;
  const schema = readSchema({ one: table(tableName, { id: id() }), other: table('posts', { id: id() }) });
  expect(collectionTable(schema, name).id).toBe(tableName);
});

onEachDatabase(({ dialect, kit, open }) => {
  const { table, id, text } = kit;

  async function seeded(scripts, { schema = blog(kit), options = {}, others = {} } = {}) {
    const database = await open(schema);
    const run = async (more?) =>
      runSeeders(database.db, { ...others, ...(await seedersOf(schema, scripts)) }, { ...options, ...more });
    const column = async (name, property) => (await database.rows(schema[name])).map((row) => row[property]);
    return { ...database, ...schema, run, column, report: await run() };
  }

  test('each form of seed returns its rows at once, with their ids, and a second run adds none', async () => {
    const { run, column, report, db, tags } = await seeded({
      Tag: `const [a, b] = seed([{ name: schema }, { id: '1', name: 'fixed' }]);
        const c = seed(() => ({ name: 'after ' + a.id + ' and ' + b.id }));
        const [d] = seed.count(2, (i) => ({ name: c.id + '.' + i }));
        await null;
        return seed(1, () => ({ name: d.name + '!' }));`,
    });
    expect(report.seeders).toMatchObject([{ name: 'api/Tag', status: 'ran', rows: { tags: 6 } }]);
    expect((await run()).seeders[0].status).toBe('skipped');
    expect(await column('tags', 'name')).toEqual(['fixed', 'Tag', 'after 2 and 1', '3.0', '3.1', '3.0!']);
    expect((await defineFactory(tags).create(db)).id).toBe(7);
  });

  test('values are taken as an API writes them, and the schema supplies the rest', async () => {
    const { rows, users, posts } = await seeded({
      Post: `seed([{ published_at: '2025-01-31T09:30:00.000Z', views: '7' }, { publishedAt: new Date(0), title: undefined }])`,
      User: `const schema = { at: new Date(0), list: [1] }; seed(() => ({ settings: schema, bio: null }))`,
    });
    expect(await rows(users)).toMatchObject([
      { settings: { at: '1970-01-01T00:00:00.000Z', list: [1] }, bio: null, email: expect.stringContaining('@') },
    ]);
    expect(await rows(posts)).toMatchObject([
      { publishedAt: new Date('2025-01-31T09:30Z'), views: 7, authorId: 1 },
      { publishedAt: new Date(0), title: expect.any(String), authorId: 1 },
    ]);
  });

  test('store reads what other seeders wrote, even where no key orders them', async () => {
    const schema = blog(kit);
    const others = { zebra: defineSeeder({ table: schema.users, rows: [{ name: 'Ann' }, { name: 'Bob' }] }) };
    const Tag = `seed([...store.list('User').map(({ name }) => ({ name })), { name: store.get('users', '2').name + store.get('User', 9) }])`;
    const { column } = await seeded({ Tag }, { schema, others });
    expect(await column('tags', 'name')).toEqual(['Ann', 'Bob', 'Bobundefined']);
  });

  test('store creates, updates and deletes, with parents written first', async () => {
    const { column, report } = await seeded({
      Post: `seed([{ title: 'dropped' }]);
        store.clear(schema);
        const [post, other] = seed([{ title: 'early', authorId: 5 }, { authorId: 5 }]);
        const author = store.create('User', { id: 5, name: 'Ann' });
        store.create('Comment', { postId: post.id, authorId: author.id });
        const { title } = store.update('Post', post.id, { ...post, views: 3 });
        store.update('User', 5, { bio: [title, store.delete('Post', other.id), store.delete('Post', 99), store.list('Post').length].join() });`,
    });
    expect([await column('users', 'bio'), await column('posts', 'views')]).toEqual([['early,true,,1'], [3]]);
    expect(report.seeders[0].rows).toMatchObject({ users: 1, comments: 1 });
  });

  test('an id that is no number is known at once too', async () => {
    const teams = table('teams', {
      id: text()
        .primaryKey()
        .$defaultFn(() => crypto.randomUUID()),
    });
    const rooms = table('rooms', { code: text().primaryKey() });
    const notes = table('notes', { id: id(), body: text() });
    const Note = `seed([{ body: store.create('Team').id }, { body: store.create('Room', {}).code }])`;
    const { column } = await seeded({ Note }, { schema: { teams, rooms, notes } });
    expect(await column('notes', 'body')).toEqual([
      ...(await column('teams', 'id')),
      ...(await column('rooms', 'code')),
    ]);
  });

  test("faker follows the run's seed, and seed.count its scale", async () => {
    const Tag = 'seed.count(2, () => ({ name: faker.string.uuid() }))';
    const names = async (options) => (await seeded({ Tag }, { options })).column('tags', 'name');
    const first = await names({ seed: 1 });
    expect(await names({ seed: 1, scale: 2 })).toEqual([...first, expect.any(String), expect.any(String)]);
    expect(await names({ seed: 2 })).not.toEqual(first);
  });

  test.runIf(dialect === 'postgres')(
    "a sequence's start holds, a moment fits a date, and a float a price",
    async () => {
      const bills = table('bills', {
        id: pg.bigint({ mode: 'bigint' }).primaryKey().generatedAlwaysAsIdentity({ startWith: 1000 }),
        due: pg.date(),
        total: pg.numeric({ precision: 6, scale: 2 }),
      });
      const { db, exec, rows } = await open();
      await exec(
        'create table bills (id bigint primary key generated always as identity (start 1000), due date, total numeric(6, 2))',
      );
      await runSeeders(db, await seedersOf({ bills }, { Bill: `seed([{ due: new Date(1e12), total: 1 / 3 }, {}])` }));
      expect(await rows(bills)).toMatchObject([{ id: 1000n, due: '2001-09-09', total: '0.33' }, { id: 1001n }]);
    },
  );

  test('a mistake says what is wrong, and leaves no rows', async () => {
    const schema = blog(kit);
    const { db, count } = await open(schema);
    await defineFactory(schema.users).create(db);
    for (const [code, errorCode, message] of [
      ['seed([{ titel: 1 }])', 'UNKNOWN_COLUMN', 'Did you mean "title"'],
      [`seed([{ id: 'abc' }])`, 'INVALID_VALUE', 'posts.id: "abc" is not a number'],
      [`seed([{ publishedAt: '01/02/2024' }])`, 'INVALID_VALUE', 'is ambiguous'],
      ['seed([{ title: () => 1 }])', 'INVALID_VALUE', 'Expected a value'],
      ['seed([{ id: 9 }, { id: 9 }])', 'CONSTRAINT_VIOLATION', 'already has a row'],
      ['seed([{ authorId: 9 }])', 'CONSTRAINT_VIOLATION', 'posts'],
      ['seed.count(1, () => { title: 1 })', 'INVALID_ARGUMENT', 'in brackets'],
      ['seed(async () => ({}))', 'INVALID_ARGUMENT', 'is a promise'],
      ['seed.count(-1, () => ({}))', 'INVALID_ARGUMENT', 'whole number'],
      ['seed({})', 'INVALID_ARGUMENT', 'an array of rows'],
      [`store.list('Nobody')`, 'UNKNOWN_TABLE', 'Nobody'],
      [`store.clear('User')`, 'INVALID_ARGUMENT', 'would delete the stored rows'],
      [`throw new Error('mine')`, 'SEEDER_FAILED', 'Seeder "api/Post": mine'],
    ]) {
      const seeders = await seedersOf(schema, { Post: `seed([{}]); ${code}` });
      expect((await failure(runSeeders(db, seeders), errorCode)).message).toContain(message);
    }
    expect([await count(schema.users), await count(schema.posts)]).toEqual([1, 0]);
  });
});
