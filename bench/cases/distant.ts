// The wide project's 50 tables behind a proxy on loopback that delays each answer by 40 ms. It counts the round trips too.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { drizzle, type NodePgDatabase } from 'drizzle-orm/node-postgres';
import { defineFactory, fill, reset } from 'furrow';
import { db, execute, url, variant } from '../connection.js';
import { wideProject } from '../wide-project.js';

const DELAY = 40;

const folder = wideProject('Postgres');
const schema = await import(pathToFileURL(join(folder, 'schema.mjs')).href);
await execute(readFileSync(join(folder, 'migrations/0000_tables.sql'), 'utf8'));

const { hostname, port, pathname } = new URL(url);
let trips = 0;
const proxy = createServer({ noDelay: true }, (client) => {
  const server = connect({ host: hostname, port: Number(port), noDelay: true });
  let isAnswered = true;
  client.on('data', (bytes) => {
    if (isAnswered) trips++;
    isAnswered = false;
    server.write(bytes);
  });
  server.on('data', (bytes) =>
    setTimeout(() => {
      isAnswered = true;
      client.write(bytes);
    }, DELAY),
  );
}).listen(0, hostname);
await once(proxy, 'listening');

const VARIANTS: Record<string, (far: NodePgDatabase) => Promise<unknown>> = {
  fill: (far) => fill(far, schema),
  demo: (far) => fill(far, schema, { demo: true }),
  filled: (far) => fill(far, schema),
  reset: (far) => reset(far, schema, { confirm: pathname.slice(1) }),
  create: (far) => defineFactory(schema.users).create(far),
};

if (variant === 'filled' || variant === 'reset') await fill(db, schema);
const far = drizzle(Object.assign(new URL(url), { port: (proxy.address() as AddressInfo).port }).href);
await far.execute('select 1');
trips = 0;
const start = performance.now();
await VARIANTS[variant]!(far);
console.log(JSON.stringify({ ms: performance.now() - start, megabytes: 0, trips }));
process.exit();
