import { once } from 'node:events';
import { connect as dial, createServer } from 'node:net';
import { drizzle as overPg } from 'drizzle-orm/node-postgres';
import { drizzle as overPostgresJs } from 'drizzle-orm/postgres-js';
import { defineFactory, defineSeeder, FurrowError, runSeeders } from 'furrow';
import pg from 'pg';
import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';
import { onEachDatabase } from '../../support/databases.js';
import { blog } from '../../support/kit.js';

const ignore = () => {};

/** Passes everything on, until the client has sent `cutAt` packets. */
async function proxyTo(url) {
  const state = { sent: 0, cutAt: Infinity };
  const server = createServer({ noDelay: true }, (near) => {
    const far = dial({ port: Number(new URL(url).port), host: new URL(url).hostname, noDelay: true }).on(
      'error',
      ignore,
    );
    far.pipe(near.on('error', ignore).on('close', () => far.destroy()));
    near.on('data', (data) => (++state.sent === state.cutAt ? near.destroy() : far.write(data)));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return Object.assign(state, {
    url: Object.assign(new URL(url), { hostname: '127.0.0.1', port: server.address().port }).href,
  });
}

// The application's own clients, with one connection, so that a slot that leaks stops the next call.
const CLIENTS = {
  pg(url) {
    const client = new pg.Pool({ connectionString: url, max: 1, connectionTimeoutMillis: 20_000 });
    onTestFinished(() => client.end());
    return overPg({ client: client.on('error', ignore) });
  },
  'postgres.js'(url) {
    const client = postgres(url, { max: 1, onnotice: ignore, backoff: () => 0, prepare: false });
    onTestFinished(() => client.end({ timeout: 0 }));
    return overPostgresJs({ client });
  },
};

onEachDatabase(({ kit, open, driver }) => {
  const schema = blog(kit);
  const { users, posts, tags } = schema;
  const seeders = {
    posts: defineSeeder({ factory: defineFactory(posts), count: 150 }),
    tags: defineSeeder({ tables: [tags], run: ({ db }) => db.insert(tags).values({ name: 'a' }) }),
  };

  test.skipIf(driver === 'pglite')(
    'a connection that is lost at any statement is an error, leaves all or nothing, and frees its slot',
    async () => {
      const { url, exec, count } = await open(schema);
      const proxy = await proxyTo(url);
      const db = CLIENTS[driver](proxy.url);
      const codes = new Set();
      for (let packet = 1; ; packet++) {
        await db.select().from(users);
        proxy.cutAt = proxy.sent + packet;
        const error = await runSeeders(db, seeders).then(ignore, (thrown) => thrown);
        const rows = [await count(users), await count(posts), await count(tags)];
        if (error) expect([packet, error instanceof FurrowError, rows]).toEqual([packet, true, [0, 0, 0]]);
        else expect(rows).toEqual([1, 150, 1]);
        if (proxy.sent < proxy.cutAt) break;
        codes.add(error?.code);
        if (!error) await exec('truncate users, tags cascade');
      }
      codes.delete(undefined);
      expect([...codes]).toEqual(['CONNECTION_FAILED']);
    },
  );
}, 'postgres');
