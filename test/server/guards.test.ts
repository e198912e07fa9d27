import { afterEach, expect, test, vi } from 'vitest';
import { Database } from '../../src/database/database.js';
import { createServer } from '../../src/server/index.js';
import { withRollback } from '../../src/testing/index.js';
import { failure, onEachDatabase } from '../support/databases.js';
import { expectError, serve } from './client.js';

afterEach(() => vi.unstubAllEnvs());

onEachDatabase(({ kit, open }) => {
  const schema = { notes: kit.table('notes', { id: kit.id() }) };
  const optionsWith = async (options = {}) => ({ db: (await open(schema)).db, schema, ...options });

  test('without write, every write is a 405 that says how to allow it', async () => {
    const api = await serve(await optionsWith());
    for (const response of [await api.post('/notes'), await api.patch('/notes/1', {}), await api.delete('/notes/1')]) {
      expectError(response, 405, 'METHOD_NOT_ALLOWED', '--write');
      expect(response.headers.allow).toBe('GET, HEAD');
    }
    expect(await api.column('/notes')).toEqual([]);
  });

  test('a method that a path never takes is a 405 that lists the others', async () => {
    const api = await serve(await optionsWith({ write: true }));
    expectError(await api.send('PUT', '/notes/1', {}), 405, 'METHOD_NOT_ALLOWED', 'GET, HEAD, PATCH, DELETE');
    expectError(await api.delete('/notes'), 405, 'METHOD_NOT_ALLOWED', 'GET, HEAD, POST');
    expectError(await api.post('/'), 405, 'METHOD_NOT_ALLOWED', 'GET, HEAD, and');
  });

  test('only a Host header that names this machine is answered', async () => {
    const api = await serve(await optionsWith());
    for (const host of ['localhost', 'localhost:5173', '127.0.0.1:1', '[::1]:4000'])
      expect((await api.get('/', { host })).status).toBe(200);
    for (const host of ['app.example', 'localhost.example', '127.0.0.1.example:4000'])
      expectError(await api.get('/', { host }), 403, 'FOREIGN_HOST', host);
    expectError(await api.get('/', { host: 'not a host' }), 400, 'INVALID_PARAMETER');
  });

  test('fetch needs no port, and goes by the URL where there is no Host header', async () => {
    const server = createServer(await optionsWith());
    const status = async (url, headers?) => (await server.fetch(new Request(url, { headers }))).status;
    expect(await status('http://localhost/notes')).toBe(200);
    expect(await status('http://app.example/notes')).toBe(403);
    expect(await status('http://localhost/notes', { host: 'app.example' })).toBe(403);
  });

  test("fetch stays inside a test's transaction", async () => {
    const { db, count } = await open(schema);
    await withRollback(db, async (tx) => {
      const server = createServer({ db: tx, schema, write: true });
      const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"id":1}' };
      const post = async () => (await server.fetch(new Request('http://localhost/notes', init))).status;
      expect([await post(), await post()]).toEqual([201, 409]);
      expect((await server.fetch(new Request('http://localhost/notes/1'))).status).toBe(200);
    });
    expect(await count(schema.notes)).toBe(0);
  });

  test('CORS headers go only to an origin that was asked for, on failures too', async () => {
    const origin = 'http://localhost:5173';
    const preflight = { origin, 'access-control-request-method': 'PATCH' };
    const options = await optionsWith({ write: true });
    const closed = await serve(options);
    for (const { headers } of [await closed.get('/', { origin }), await closed.send('OPTIONS', '/', '', preflight)])
      expect(Object.keys(headers).join()).not.toContain('access-control');

    const allowed = ({ headers }) => headers['access-control-allow-origin'];
    const api = await serve({ ...options, cors: `${origin}/` });
    expect(allowed(await api.get('/notes', { origin }))).toBe(origin);
    expect(allowed(await api.get('/missing', { origin }))).toBe(origin);
    expect(allowed(await api.get('/notes', { origin: 'http://localhost:1' }))).toBeUndefined();
    expect(await api.send('OPTIONS', '/notes/1', undefined, preflight)).toMatchObject({
      status: 204,
      headers: { 'access-control-allow-methods': expect.stringContaining('PATCH') },
    });
    expect(allowed(await (await serve({ ...options, cors: ['*'] })).get('/', { origin }))).toBe('*');
  });

  test('it refuses to start in production, unless env names another environment', async () => {
    const options = await optionsWith();
    await failure(() => createServer({ ...options, env: 'production' }), 'PRODUCTION');
    vi.stubEnv('NODE_ENV', 'production');
    await failure(() => createServer(options), 'PRODUCTION');
    expect((await (await serve({ ...options, env: 'staging' })).get('/')).status).toBe(200);
  });

  test('a database is neither read nor written for as long as it is protected', async () => {
    const options = await optionsWith({ write: true });
    const api = await serve(options);
    await api.post('/notes');
    await Database.of(options.db).setProtected(true);
    for (const response of [await api.get('/'), await api.post('/notes'), await api.delete('/notes/1')])
      expectError(response, 403, 'PROTECTED');
    await Database.of(options.db).setProtected(false);
    expect(await api.column('/notes')).toEqual([1]);
  });

  test('a wrong option is an error at once', async () => {
    const options = await optionsWith();
    for (const wrong of [{ wirte: true }, { write: 'false' }, { cors: 'localhost:5173' }, { schema: {} }, { db: {} }])
      await failure(() => createServer({ ...options, ...wrong }), 'INVALID_ARGUMENT');
  });
});
