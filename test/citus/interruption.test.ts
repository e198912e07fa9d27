import { setTimeout } from 'node:timers/promises';
import { fill } from 'furrow';
import pg from 'pg';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { citusUrl, onCluster, TRACKER } from '../support/citus.js';
import { onServer } from '../support/databases.js';
import { startNode } from '../support/projects.js';

const ROUNDS = Number(process.env.KILL_ROUNDS ?? 6);
const COUNTED = ['plans', 'users', 'orgs', 'projects', 'tasks', 'comments', 'announcements'];
const PATIENT = { timeout: 60_000, interval: 20 };

/** A trigger that makes a worker wait in PREPARE TRANSACTION, for as long as someone there holds a lock. */
const PAUSE_IN_COMMIT = [
  'set local citus.enable_unsafe_triggers = on',
  `create or replace function pause() returns trigger language plpgsql
    as 'begin perform pg_advisory_xact_lock_shared(7); return null; end'`,
  'create constraint trigger pause after insert on comments initially deferred for each row execute function pause()',
];

describe.runIf(citusUrl)('a run on Citus that is killed', () => {
  const { open, name, url, onEachNode } = onCluster();

  /** Replaces all rows with `count` new ones in each table. */
  async function startReset(count) {
    const program = `import { drizzle } from 'drizzle-orm/node-postgres';
      import { introspect, reset } from './dist/index.js';
      const db = drizzle({ connection: { connectionString: '${url}', application_name: 'victim' } });
      const tables = await introspect(db);
      console.log('started');
      await reset(db, tables, { confirm: '${name}', fill: { count: ${count} } });
      await db.$client.end();`;
    const started = startNode(['--input-type=module', '-e', program]);
    await started.printed('started');
    return started;
  }
  const victims = `from pg_stat_activity where application_name = 'victim' and datname = '${name}'`;
  const endSession = () => onServer(`select pg_terminate_backend(pid) ${victims}`, url);
  const prepared = async () =>
    (await onEachNode('select gid from pg_prepared_xacts where database = current_database()')).flat();

  /** The number of rows that every table has, once nothing is under way and Citus has recovered. */
  async function settledCount() {
    const busy = `select pid from pg_stat_activity where datname = '${name}' and backend_xid is not null and pid <> pg_backend_pid()`;
    await vi.waitFor(
      async () =>
        expect([...(await onServer(`select pid ${victims}`, url)), ...(await onEachNode(busy)).flat()]).toEqual([]),
      PATIENT,
    );
    await onServer('select recover_prepared_transactions()', url);
    expect(await prepared()).toEqual([]);
    const counts = await onServer(
      COUNTED.map((table) => `select count(*)::int as n from ${table}`).join(' union '),
      url,
    );
    expect(counts).toHaveLength(1);
    return counts[0].n;
  }

  test('at a random moment leaves the old rows or the new ones', { timeout: 120_000 + ROUNDS * 20_000 }, async () => {
    await open();
    const whole = await startReset(200);
    const start = performance.now();
    expect(await whole.done).toMatchObject({ code: 0 });
    const span = performance.now() - start;
    for (let round = 1, stored = 200; round <= ROUNDS; round++) {
      const { child, done } = await startReset(200 + round);
      await setTimeout(Math.random() * span * 1.1);
      if (round % 2) child.kill('SIGKILL');
      else await endSession();
      await done;
      expect([stored, 200 + round]).toContain((stored = await settledCount()));
    }
  });

  test.each([
    ['its process', 60, ({ child, done }) => (child.kill('SIGKILL'), done)],
    ['its session on the coordinator', 20, ({ done }) => endSession().then(() => done)],
    [
      'a worker that has prepared',
      60,
      (_, worker) =>
        onServer(
          `select pg_terminate_backend(pid) from pg_stat_activity where datname = '${name}' and query ~* '^prepare transaction'`,
          worker,
        ),
    ],
  ])('in the middle of the commit, by the end of %s, has %i rows in every table', async (_, expected, kill) => {
    const { db, tables, query } = await open([...TRACKER, ...PAUSE_IN_COMMIT]);
    await fill(db, tables, { count: 20 });
    const [quick, slow] = (
      await query('select nodename as hostname, nodeport as port from pg_dist_node where groupid > 0')
    ).map((node) => Object.assign(new URL(url), node).href);
    const holder = new pg.Client(slow);
    await holder.connect();
    onTestFinished(() => holder.end());
    await holder.query('select pg_advisory_lock(7)');

    const run = await startReset(60);
    await vi.waitFor(async () => expect(await prepared()).not.toEqual([]), PATIENT);
    await kill(run, quick);
    await holder.query('select pg_advisory_unlock(7)');
    await run.done;
    expect(await settledCount()).toBe(expected);
  });
});
