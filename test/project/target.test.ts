// No client here ever connects: the drivers only read the credentials.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { openClient } from '../../src/database/connection/drivers.js';
import { serverTarget } from '../../src/database/postgres/target.js';
import { sqliteConnector } from '../../src/database/sqlite/connector.js';

describe.each(['pg', 'postgres.js'] as const)('through %s', (driver) => {
  async function targetOf(credentials, session = {}) {
    const client = await openClient([driver], typeof credentials === 'string' ? { url: credentials } : credentials);
    onTestFinished(client.close);
    return serverTarget(client, { name: 'shop', role: 'me', ...session });
  }

  test.each([
    ['postgres://me:p@ss@db.example.com/shop', 'db.example.com:5432/shop', 'db.example.com/shop'],
    ['postgres://me@localhost.example.com/shop', 'localhost.example.com:5432/shop', 'localhost.example.com/shop'],
    ['postgres://me@localhost/shop?host=db.example.com&port=6543', 'db.example.com:6543/shop', 'db.example.com/shop'],
    [{ host: 'db.example.com', port: 6543, user: 'me' }, 'db.example.com:6543/shop', 'db.example.com/shop'],
    ['postgres://me@[2001:db8::1]/shop', '[2001:db8::1]:5432/shop', '[2001:db8::1]/shop'],
    [
      'postgres://me@db.example.com/shop?options=endpoint%3Dep-1',
      'ep-1@db.example.com:5432/shop',
      'db.example.com/shop',
    ],
    ['postgres://me@localhost:6543/shop', 'localhost:6543/shop', 'shop'],
    ['postgres://me@127.0.0.1/shop', 'localhost:5432/shop', 'shop'],
    ['postgres://me@[::1]:5433/shop', 'localhost:5433/shop', 'shop'],
    ['postgres:///shop?host=%2Fvar%2Frun%2Fpostgresql&user=me', '/var/run/postgresql:5432/shop', 'shop'],
  ])('%j is %s, or %s for short', async (credentials, full, short) => {
    expect(await targetOf(credentials)).toMatchObject({ full, short });
  });

  test.each([
    ['postgres://postgres.staging@pooler.example.com:6543/shop', 'postgres.staging@pooler.example.com:6543/shop'],
    ['postgres://me.staging@pooler.example.com/shop', 'me.staging@pooler.example.com:5432/shop'],
    ['postgres://me@/shop?host=/cloudsql/acme:eu:staging', '/cloudsql/acme:eu:staging/shop'],
    [{ host: '/cloudsql/acme:eu:staging', user: 'me' }, '/cloudsql/acme:eu:staging/shop'],
  ])('%j is %s, and nothing that leaves out the project', async (credentials, full) => {
    const target = await targetOf(credentials);
    expect(target).toMatchObject({ full, short: full });
    expect(target.aliases.filter((alias) => !alias.includes('staging'))).toEqual([]);
  });

  test('a role that merely has a dot keeps the short form', async () => {
    const { short } = await targetOf('postgres://ann.lee@db.example.com/shop', { role: 'ann.lee' });
    expect(short).toBe('db.example.com/shop');
  });

  test('PGHOST and PGPORT count where the url leaves them out', async () => {
    vi.stubEnv('PGHOST', 'db.example.com').stubEnv('PGPORT', '6543');
    onTestFinished(() => void vi.unstubAllEnvs());
    expect((await targetOf('postgres:///shop?user=me')).full).toBe('db.example.com:6543/shop');
  });
});

test('a libSQL server is named by its host and path, without its token', async () => {
  const location = { drivers: [], credentials: { url: 'https://db.example.com:8080/staging/?authToken=x' } };
  expect(await sqliteConnector.target(location)).toMatchObject({
    full: 'db.example.com:8080/staging',
    short: 'db.example.com:8080',
  });
});
