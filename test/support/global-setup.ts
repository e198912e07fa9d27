import { existsSync, mkdtempSync, rmSync, statfsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startPostgres } from './postgres-server.js';

const MEMORY = '/dev/shm';
const NEEDED_BYTES = 2 ** 31;

/** In memory where there is room, so that neither SQLite's commits nor Postgres's new databases wait for a disk. */
function scratchFolder() {
  const { bavail = 0, bsize = 0 } = existsSync(MEMORY) ? statfsSync(MEMORY) : {};
  return mkdtempSync(join(bavail * bsize > NEEDED_BYTES ? MEMORY : tmpdir(), 'furrow-tests-'));
}

export default async function setup() {
  const scratch = scratchFolder();
  const server = await startPostgres(['fsync=off', 'full_page_writes=off'], scratch);
  process.env.TEST_DATABASE_URL = server.url;
  process.env.TMPDIR = scratch;
  return async () => {
    await server.stop();
    rmSync(scratch, { recursive: true, force: true });
  };
}
