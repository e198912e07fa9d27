// Neon's driver speaks Postgres through a WebSocket. This passes that on to the test server.
import { once } from 'node:events';
import { connect } from 'node:net';
import { neonConfig } from '@neondatabase/serverless';
import { afterAll } from 'vitest';
import { WebSocketServer } from 'ws';

const { hostname, port } = new URL(process.env.TEST_DATABASE_URL);
const proxy = new WebSocketServer({ host: '127.0.0.1', port: 0 }).on('connection', (client) => {
  const server = connect({ host: hostname, port: Number(port || 5432), noDelay: true });
  const end = () => (client.terminate(), server.destroy());
  client
    .on('message', (data) => server.write(data))
    .on('close', end)
    .on('error', end);
  server
    .on('data', (data) => client.send(data))
    .on('close', () => client.close())
    .on('error', end);
});
await once(proxy, 'listening');
afterAll(() => void proxy.close());

const address = `127.0.0.1:${proxy.address().port}`;
Object.assign(neonConfig, { wsProxy: () => address, useSecureWebSocket: false, pipelineConnect: false });
