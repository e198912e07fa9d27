import { sql } from 'drizzle-orm';
import * as pg from 'drizzle-orm/pg-core';
import { expect, test } from 'vitest';
import { defineFactory } from '../../src/index.js';
import { createServer } from '../../src/server/index.js';
import { distinctCount, onEachDatabase } from '../support/databases.js';
import { blog } from '../support/kit.js';
import { expectError, serve } from './client.js';

onEachDatabase(({ dialect, kit, open }) => {
  const { table, id, text, integer, check } = kit;
  const schema = blog(kit);

  async function writable(tables = schema, factories?) {
    const database = await open(tables);
    return { ...database, api: await serve({ db: database.db, schema: tables, factories, write: true }) };
  }

  test('a POST takes what the body leaves out from the factory, parents included', async () => {
    const { api } = await writable(schema, { postFactory: defineFactory(schema.posts, { title: 'Usual', views: 7 }) });
    const { status, headers, data } = await api.post('/posts', { title: 'Hello' });
    expect([status, headers.location]).toEqual([201, '/posts/1']);
    expect(data).toMatchObject({ title: 'Hello', views: 7 });
    expect((await api.get(`/users/${data.authorId}`)).data.email).toContain('@');
  });

  test('a POST needs no factory, and makes no parent that the body names', async () => {
    const { api, count } = await writable();
    await api.post('/posts', { id: 5 });
    const { headers, data } = await api.post('/postTags', { postId: 5 });
    expect(headers.location).toBe('/postTags/5,1');
    expect((await api.get(headers.location)).data).toEqual(data);
    expect(await count(schema.posts)).toBe(1);
  });

  test('a PATCH changes only the columns and the row that it names', async () => {
    const { api } = await writable();
    const [first, second] = [await api.post('/users', { bio: 'Old' }), await api.post('/users')];
    const changed = { ...first.data, name: 'Ada', bio: null };
    expect(await api.patch('/users/1', { name: 'Ada', bio: null })).toMatchObject({ status: 200, data: changed });
    expect((await api.get('/users')).data).toEqual([changed, second.data]);
    expectError(await api.patch('/users/3', { name: 'Ada' }), 404, 'NOT_FOUND');
  });

  test('a PATCH renews $onUpdate columns, unless it is empty', async () => {
    let version = 0;
    const notes = table('notes', { id: id(), body: text(), version: integer().$onUpdate(() => ++version) });
    const { api } = await writable({ notes });
    const { data } = await api.post('/notes');
    expect(await api.patch('/notes/1', {})).toMatchObject({ status: 200, data });
    expect((await api.patch('/notes/1', { body: 'New' })).data.version).toBeGreaterThan(data.version);
    expectError(await api.patch('/notes/2', {}), 404, 'NOT_FOUND');
  });

  test('after a PATCH has moved an id, new rows go past it', async () => {
    const { api } = await writable();
    await api.post('/tags');
    await api.patch('/tags/1', { id: 2 });
    expect((await api.post('/tags')).data.id).toBe(3);
  });

  if (dialect === 'postgres')
    test('a PATCH may repeat an identity, but not change it', async () => {
      const notes = table('notes', { id: integer().primaryKey().generatedAlwaysAsIdentity(), body: text() });
      const { api } = await writable({ notes });
      await api.post('/notes');
      expect((await api.patch('/notes/1', { id: 1, body: 'New' })).data).toEqual({ id: 1, body: 'New' });
      expectError(await api.patch('/notes/1', { id: 2 }), 400, 'INVALID_VALUE', '"id"');
    });

  if (dialect === 'postgres')
    test('a key with microseconds finds its row, and never changes two', async () => {
      const events = table('events', { at: pg.timestamp({ withTimezone: true }).primaryKey() });
      const { api, exec, count } = await writable({ events });
      await exec("insert into events values ('2025-01-01 00:00:00.0011Z'), ('2025-01-01 00:00:00.0019Z')");
      await exec("insert into events values ('2025-01-01 00:00:00.0029Z')");
      const [shared, , own] = await api.column('/events', 'at');
      expect((await api.delete(`/events/${own}`)).status).toBe(204);
      expectError(await api.delete(`/events/${shared}`), 409, 'CONSTRAINT_VIOLATION', '2 rows');
      expect(await count(events)).toBe(2);
    });

  test('a DELETE removes one row, once', async () => {
    const { api } = await writable();
    await api.post('/postTags');
    await api.post('/postTags', { postId: 1 });
    expect((await api.delete('/postTags/1,1')).status).toBe(204);
    expectError(await api.delete('/postTags/1,1'), 404, 'NOT_FOUND');
    expect(await api.column('/postTags', 'tagId')).toEqual([2]);
  });

  test('a broken unique or foreign key is a 409 that leaves nothing behind', async () => {
    const { api, count } = await writable();
    await api.post('/users', { email: 'ada@example.com' });
    await api.post('/posts');
    const violation = (response, message) => expectError(response, 409, 'CONSTRAINT_VIOLATION', message);
    violation(await api.post('/users', { email: 'ada@example.com' }), 'email');
    violation(await api.patch('/users/2', { email: 'ada@example.com' }), 'email');
    violation(await api.post('/comments', { postId: 99 }), /foreign key/i);
    violation(await api.delete('/users/2'), /foreign key/i);
    expect(await count(schema.users)).toBe(2);
  });

  test('a broken CHECK is a 409 that gives its name, and not its SQL', async () => {
    const ranges = table('ranges', { id: id(), low: integer().notNull(), high: integer().notNull() }, (t) => [
      check('narrow', sql`${t.low} < ${t.high} and ${t.high} < 77`),
    ]);
    const { api } = await writable({ ranges });
    await api.post('/ranges');
    for (const { status, error } of [
      await api.post('/ranges', { low: 100 }),
      await api.post('/ranges', { low: 2, high: 1 }),
      await api.patch('/ranges/1', { high: 100 }),
    ]) {
      expect(status).toBe(409);
      expect(error.message).toContain('narrow');
      expect(error.message).not.toContain('77');
    }
  });

  test('a generated column is read, but cannot be set', async () => {
    const boxes = table('boxes', { id: id(), side: integer(), area: integer().generatedAlwaysAs(sql`side * side`) });
    const { api } = await writable({ boxes });
    expect((await api.post('/boxes', { side: 3 })).data.area).toBe(9);
    expectError(await api.post('/boxes', { area: 4 }), 400, 'INVALID_VALUE', '"area"');
    expectError(await api.patch('/boxes/1', { area: 4 }), 400, 'INVALID_VALUE', '"area"');
  });

  test('a body must be a JSON object of known columns', async () => {
    const { api, count } = await writable();
    for (const body of ['', '{', '[]', 'null', '{"name":"a","name":"b"}', Buffer.from('{"name":"\xff"}', 'latin1')])
      expectError(await api.post('/tags', body), 400, 'INVALID_BODY');
    expectError(await api.post('/users', `{"settings":${'['.repeat(9999)}`), 400, 'INVALID_BODY', 'nested deeper');
    for (const name of ['nmae', '__proto__', 'constructor'])
      expectError(await api.post('/tags', `{"${name}":{}}`), 400, 'UNKNOWN_COLUMN', name);
    for (const type of ['text/plain', 'application/x-www-form-urlencoded', 'text/plain; application/json'])
      expectError(await api.post('/tags', {}, { 'content-type': type }), 415, 'UNSUPPORTED_MEDIA_TYPE');
    expectError(await api.send('POST', '/tags'), 415, 'UNSUPPORTED_MEDIA_TYPE');
    expect(await count(schema.tags)).toBe(0);
    expect((await api.post('/tags', {}, { 'content-type': 'Application/JSON; charset=utf-8' })).status).toBe(201);
  });

  test('a body over 1 MiB is a 413, whether or not it declares its length', async () => {
    const { api } = await writable();
    for (const headers of [{}, { 'transfer-encoding': 'chunked' }]) {
      for (const size of [2 ** 20 + 1, 2 ** 22])
        expectError(await api.post('/tags', '{}'.padEnd(size), headers), 413, 'BODY_TOO_LARGE', '1 MiB');
      expect((await api.post('/tags', '{}'.padEnd(2 ** 20), headers)).status).toBe(201);
    }
  });

  test('concurrent writes each succeed or fail by themselves', async () => {
    const { api, count } = await writable();
    const times = (length, send) => Promise.all(Array.from({ length }, (_, i) => send(i)));
    const statuses = (responses) => responses.map(({ status }) => status).sort();
    await times(10, (i) => api.post('/tags', { id: i + 1 }));

    const [made, rivals, orphans, patched, deleted] = await Promise.all([
      times(20, () => api.post('/comments')),
      times(5, () => api.post('/users', { email: 'one@example.com' })),
      times(5, () => api.post('/comments', { postId: 999 })),
      times(5, (i) => api.patch(`/tags/${i + 1}`, { name: `tag ${i}` })),
      times(5, (i) => api.delete(`/tags/${i + 6}`)),
    ]);
    expect(statuses(made)).toEqual(Array(20).fill(201));
    expect(distinctCount(made.map(({ data }) => data.id))).toBe(20);
    expect(statuses(rivals)).toEqual([201, 409, 409, 409, 409]);
    expect(statuses(orphans)).toEqual(Array(5).fill(409));
    expect(statuses([...patched, ...deleted])).toEqual([...Array(5).fill(200), ...Array(5).fill(204)]);
    expect(await api.column('/tags', 'name')).toEqual(['tag 0', 'tag 1', 'tag 2', 'tag 3', 'tag 4']);
    expect([await count(schema.comments), await count(schema.users)]).toEqual([20, 21]);
  });

  test('a request neither sees nor joins the open transaction of another', async () => {
    const { db, rows } = await open(schema);
    await defineFactory(schema.tags).create(db);
    let isOpen, fail;
    const opened = new Promise((resolve) => (isOpen = resolve));
    const doomed = defineFactory(schema.users).afterCreate(() => new Promise((_, reject) => isOpen((fail = reject))));
    const server = createServer({ db, schema, factories: [doomed], write: true });
    const send = (method, path, body?) =>
      server.fetch(
        new Request(`http://localhost${path}`, { method, body, headers: { 'content-type': 'application/json' } }),
      );

    const post = send('POST', '/users', '{}');
    await opened;
    const [list, patch] = [send('GET', '/users'), send('PATCH', '/tags/1', '{"name":"kept"}')];
    // On a shared connection that did not take turns, both would be done by the next turn of the event loop.
    await new Promise(setImmediate);
    fail(new Error('No luck at postgres://app:hunter2@localhost/app'));

    const { error } = await (await post).json();
    expect(error).toEqual({ code: 'FACTORY_FAILED', message: expect.stringContaining('postgres://app:***@') });
    expect((await (await list).json()).data).toEqual([]);
    expect((await patch).status).toBe(200);
    expect(await rows(schema.tags)).toEqual([{ id: 1, name: 'kept' }]);
  });
});
