import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { TLSSocket } from 'node:tls';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openClient } from '../../src/database/connection/drivers.js';
import { postgresConnector } from '../../src/database/postgres/connector.js';
import { Database } from '../../src/database/database.js';
import { lazy } from '../../src/support/collections.js';
import { serverUrl, temporaryFolder } from '../support/databases.js';

const SSL_REQUEST = 80877103;
const server = new URL(serverUrl);

const certificate = lazy(() => {
  const cwd = temporaryFolder();
  const args =
    'req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext subjectAltName=IP:127.0.0.1,DNS:localhost';
  execFileSync('openssl', args.split(' '), { cwd, stdio: 'ignore' });
  return { key: readFileSync(join(cwd, 'key')), cert: readFileSync(join(cwd, 'cert')) };
});

/** Stands before the test server, with a self-signed certificate or without TLS, and notes how each session came. */
async function startProxy(offersTls) {
  const sessions = new Set();
  const relay = (near, kind, first) => {
    sessions.add(kind);
    const far = connect(Number(server.port || 5432), server.hostname).on('error', () => near.destroy());
    far.write(first);
    near.pipe(far).pipe(near);
  };
  const accept = (socket, kind) =>
    socket
      .on('error', () => {})
      .once('data', (first) => {
        if (first.readInt32BE(4) !== SSL_REQUEST) return relay(socket, kind, first);
        socket.write(offersTls ? 'S' : 'N');
        if (offersTls) accept(new TLSSocket(socket, { isServer: true, ...certificate() }), 'TLS');
        else accept(socket, kind);
      });
  const proxy = createServer((socket) => accept(socket, 'plain')).listen(0, '127.0.0.1');
  await once(proxy, 'listening');
  onTestFinished(() => void proxy.close());
  const { port } = proxy.address();
  const [user, password] = [server.username, server.password].map((part) => decodeURIComponent(part) || undefined);
  return {
    sessions,
    parts: { host: '127.0.0.1', port, user, password, database: 'postgres' },
    url: Object.assign(new URL(serverUrl), { host: `127.0.0.1:${port}`, pathname: 'postgres', search: '' }).href,
  };
}

describe.each(['pg', 'postgres.js'] as const)('through %s', (driver) => {
  async function nameOf(given) {
    const { credentials } = postgresConnector.locate(
      { dialect: 'postgresql', driver: undefined, credentials: given },
      '',
    );
    const client = await openClient([driver], credentials);
    onTestFinished(client.close);
    return Database.of(client.drizzle()).name();
  }

  async function outcome(offersTls, credentialsOf) {
    const proxy = await startProxy(offersTls);
    return nameOf(credentialsOf(proxy)).then(
      () => [...proxy.sessions].join(),
      (error) => (proxy.sessions.size === 0 && /SSL|certificate/.test(error.message) ? 'refused' : error),
    );
  }

  test.each([
    ['a host', 'TLS', 'plain', ({ parts }) => parts],
    ["a host and 'prefer'", 'TLS', 'plain', ({ parts }) => ({ ...parts, ssl: 'prefer' })],
    ["a host and 'require'", 'TLS', 'refused', ({ parts }) => ({ ...parts, ssl: 'require' })],
    ["a host and 'verify-full'", 'refused', 'refused', ({ parts }) => ({ ...parts, ssl: 'verify-full' })],
    ['a host and true', 'refused', 'refused', ({ parts }) => ({ ...parts, ssl: true })],
    ['a host and a ca', 'TLS', 'refused', ({ parts }) => ({ ...parts, ssl: { ca: certificate().cert } })],
    ['a host and false', 'plain', 'plain', ({ parts }) => ({ ...parts, ssl: false })],
    ['a url', 'plain', 'plain', ({ url }) => ({ url })],
    ["a url and 'require'", 'TLS', 'plain', ({ url }) => ({ url, ssl: 'require' })],
    [
      'a url that verifies, and false',
      'refused',
      'refused',
      ({ url }) => ({ url: `${url}?sslmode=verify-full`, ssl: false }),
    ],
  ])(
    'with %s, a server that offers TLS gets: %s, and one that does not: %s',
    async (_, offered, lacking, credentialsOf) => {
      expect([await outcome(true, credentialsOf), await outcome(false, credentialsOf)]).toEqual([offered, lacking]);
    },
  );

  test('whole parts win over a url, and a url over loose ones', async () => {
    const { url, parts } = await startProxy(false);
    expect(await nameOf({ ...parts, url: url.replace(/postgres$/, 'missing') })).toBe('postgres');
    expect(await nameOf({ url, database: 'missing' })).toBe('postgres');
    expect(await nameOf({ ...parts, url, database: 'missing', port: NaN })).toBe('postgres');
  });
});
