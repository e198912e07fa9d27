import { startPostgres } from './postgres-server.js';

export default async function setup() {
  const server = await startPostgres(['fsync=off']);
  process.env.TEST_DATABASE_URL = server.url;
  return server.stop;
}
