// The example application, through the built command.
import { describe, expect, test } from 'vitest';
import { connect, emptyDatabase } from '../support/databases.js';
import { furrow } from '../support/projects.js';
import { DIALECTS, DRIVER } from '../support/sample-project.js';

const TABLES = [
  'users',
  'countries',
  'contacts',
  'media',
  'categories',
  'tags',
  'posts',
  'post_tags',
  'comments',
  'products',
];

describe.each(DIALECTS)('the example on %s', (dialect) => {
  const seed = (url, args = [], env = {}) =>
    furrow(['seed', '--migrate', ...args], { env: { DATABASE_URL: url, ...env } });

  test('is migrated and seeded by one command, and a second run writes nothing and says why', async () => {
    const { url } = await emptyDatabase(dialect);
    const first = await seed(url);
    expect(first.stdout).toMatch(/^posts +ran +[\d,]+ +\d.*posts 200, post_tags \d+, comments \d+$/m);
    expect(first.stdout).toMatch(/Wrote [\d,]+ rows\. Repeat with --seed 1 --now \d{4}-\d\d-\d\d\n$/);
    expect([first.code, first.stderr]).toEqual([0, expect.stringContaining('Seeding posts\n')]);
    const second = await seed(url);
    expect(second.stdout).toMatch(/^posts +skipped +"posts" already has rows; --force/m);
    expect(second.stdout).toContain('Nothing was written.');

    const { query, exec } = await connect(DRIVER[dialect], url);
    expect(
      await query('select c.id from comments c join posts p on p.id = c.post_id where c.created_at < p.published_at'),
    ).toEqual([]);
    await exec("insert into users (name, email, handle) values ('Plain', 'plain@example.com', 'plain')");
    expect(await query("select id from users where handle in ('admin', 'plain') order by id")).toEqual([
      { id: 1 },
      { id: 25 },
    ]);
  });

  test('can be seeded at a small scale', async () => {
    const { url } = await emptyDatabase(dialect);
    expect((await seed(url, ['--scale', '0.02'])).stdout).toMatch(/^posts +ran .*posts 4, post_tags \d+/m);
  });

  test('gives two fresh databases the same values under one --seed and --now, in different time zones', async () => {
    const dumps = [];
    for (const TZ of ['Asia/Tokyo', 'America/Denver']) {
      const { url } = await emptyDatabase(dialect);
      await seed(url, ['--seed', '7', '--now', '2024-03-10'], { TZ });
      const { query } = await connect(DRIVER[dialect], url);
      dumps.push(await Promise.all(TABLES.map((table) => query(`select * from ${table} order by 1, 2`))));
    }
    expect(dumps[0].filter((rows) => rows.length === 0)).toEqual([]);
    expect(dumps[1]).toEqual(dumps[0]);
  });

  test('is migrated and seeded once by four processes that start together', async () => {
    const { url } = await emptyDatabase(dialect);
    const runs = await Promise.all([1, 2, 3, 4].map(() => seed(url, ['--json'])));
    expect(runs.map(({ code }) => code)).toEqual([0, 0, 0, 0]);
    expect(runs.map(({ stdout }) => JSON.parse(stdout).seeders[0].status).sort()).toEqual([
      'ran',
      'skipped',
      'skipped',
      'skipped',
    ]);
    expect(await (await connect(DRIVER[dialect], url)).query('select id from users')).toHaveLength(24);
  });

  test('passes furrow check, and can be filled through its factories', async () => {
    const { url } = await emptyDatabase(dialect);
    const env = { DATABASE_URL: url };
    expect((await furrow(['fill', '--migrate', '--count', '20'], { env })).stdout).toContain('Wrote 200 rows.');
    expect(await furrow(['check'], { env })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('Checked 8 factories'),
    });
  });
});
