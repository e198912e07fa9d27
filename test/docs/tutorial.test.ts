import { join } from 'node:path';
import { compareSync } from 'bcryptjs';
import { expect, test } from 'vitest';
import { connect } from '../support/databases.js';
import { Reader, sectionsOf } from './reader.js';

test('the tutorial leads from an empty folder to a login, seeded rows and a passing test', async () => {
  const reader = new Reader();
  const steps = [...sectionsOf('docs/tutorial.md').values()];
  await reader.follow(steps.slice(0, 4).flat());
  const { query } = await connect('better-sqlite3', join(reader.cwd, 'dev.db'));
  const me = async () => (await query("select * from users where email = 'me@example.com'"))[0];
  expect(compareSync(reader.password, (await me()).passwordHash)).toBe(true);
  expect(await query(`select id from tasks where userId = ${(await me()).id}`)).not.toEqual([]);

  await reader.follow(steps.slice(4, 6).flat());
  expect(compareSync(reader.password, (await me()).passwordHash)).toBe(true);
  const tasksByUser = () =>
    query(`select count(*) as tasks, sum(dueAt < unixepoch()) as late from tasks
      where title like 'Call %' group by userId`);
  const seeded = Array(10).fill({ tasks: 4, late: 1 });
  expect(await tasksByUser()).toEqual(seeded);

  await reader.follow(steps.slice(6).flat());
  expect(reader.outputs.at(-1)).toContain('1 passed');
  await reader.run('npm run seed');
  expect(await tasksByUser()).toEqual(seeded);
}, 300_000);
