import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { createServer } from '../../src/server/index.js';
import { listen } from '../../src/server/listener.js';

/** Calls a server over HTTP. Unlike `fetch`, it can set `Host`. A body that is text or bytes goes as it is. */
export function clientOf(url) {
  async function send(method, path, body?, headers = {}) {
    const type = body === undefined ? {} : { 'content-type': 'application/json' };
    const outgoing = request(url, { method, path, headers: { ...type, ...headers } });
    outgoing.end(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));
    const [response] = await once(outgoing, 'response');
    const answer = await text(response);
    return { status: response.statusCode, headers: response.headers, ...(answer && JSON.parse(answer)) };
  }
  return {
    send,
    get: (path, headers?) => send('GET', path, undefined, headers),
    post: (path, body = {}, headers?) => send('POST', path, body, headers),
    patch: (path, body) => send('PATCH', path, body),
    delete: (path) => send('DELETE', path),
    /** One column of a list. */
    column: async (path, key = 'id') => (await send('GET', path)).data.map((row) => row[key]),
  };
}

/** A client of a server that listens on loopback until the test ends. */
export async function serve(options) {
  const { url, close } = await listen(createServer(options), 0);
  onTestFinished(close);
  return clientOf(url);
}

export function expectError(response, status, code, message: string | RegExp = '') {
  expect(response).toMatchObject({ status, error: { code } });
  // Bun adds a charset.
  expect(response.headers['content-type']).toMatch(/^application\/json(;|$)/);
  expect(response.error.message).toMatch(message);
}
