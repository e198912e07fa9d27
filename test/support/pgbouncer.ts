import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { onServer, temporaryFolder } from './databases.js';
import { freePort } from './postgres-server.js';

const PGBOUNCER = [...process.env.PATH.split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'pgbouncer'))
  .find((file) => existsSync(file));

/** Without it a test is skipped, except in CI. */
export function needsPgBouncer({ skip }) {
  const reason = 'PgBouncer is not installed. On Debian, run: apt-get install pgbouncer';
  if (PGBOUNCER) return;
  if (process.env.CI) throw new Error(reason);
  console.warn(`Skipped: ${reason}`);
  skip(reason);
}

/** Makes the pooler open several sessions, among which it then takes turns. */
export const spread = (url) => Promise.all([1, 2, 3].map(() => onServer('select pg_sleep(0.05)', url)));

/** `url` through a PgBouncer that pools by transaction, and knows `databases`: one name, or `*`. */
export async function throughPgBouncer(url, databases = '*') {
  const { hostname, port, username, password } = new URL(url);
  const [users, config] = ['users.txt', 'pgbouncer.ini'].map((name) => join(temporaryFolder(), name));
  const own = await freePort();
  const settings = {
    listen_addr: '127.0.0.1',
    listen_port: own,
    unix_socket_dir: '',
    auth_type: 'trust',
    auth_file: users,
    pool_mode: 'transaction',
    // Each transaction gets another session than the last one, as it would under load.
    server_round_robin: 1,
    min_pool_size: 3,
    // It refuses to run as root.
    ...(process.getuid?.() === 0 && { user: 'nobody' }),
  };
  const lines = Object.entries(settings).map(([name, value]) => `${name} = ${value}`);
  writeFileSync(users, `"${username}" "${decodeURIComponent(password)}"\n`);
  writeFileSync(
    config,
    ['[databases]', `${databases} = host=${hostname} port=${port || 5432}`, '[pgbouncer]', ...lines, ''].join('\n'),
  );

  const pooler = spawn(PGBOUNCER, [config], { stdio: ['ignore', 'ignore', 'pipe'] });
  const ended = once(pooler, 'exit');
  onTestFinished(() => (pooler.kill('SIGKILL'), ended));
  await new Promise((resolve, reject) => {
    let log = '';
    pooler.stderr.on(
      'data',
      (chunk) => (log = (log + chunk).slice(-2000)).includes('process up') && resolve(undefined),
    );
    ended.then(() => reject(new Error(`PgBouncer did not start: ${log}`)), reject);
  });
  return Object.assign(new URL(url), { host: `127.0.0.1:${own}` }).href;
}
