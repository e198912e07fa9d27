import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connect, emptyDatabase } from '../support/databases.js';
import { furrow, makeProject } from '../support/projects.js';

const GUESSED = ['lane', 'zone', 'gate', 'dock', 'ramp', 'hatch', 'chute'];

async function depot(files = {}) {
  const { url, name } = await emptyDatabase('sqlite');
  const { exec, query } = await connect('better-sqlite3', url);
  const columns = { shops: ['email'], parcels: ['title', ...GUESSED] };
  const each = (write) => Object.entries(columns).map(([table, names]) => write(table, names));
  await exec(
    ...each(
      (table, names) => `create table ${table} (id integer primary key, ${names.map((one) => `${one} text not null`)})`,
    ),
  );
  const tables = each(
    (table, names) =>
      `export const ${table} = sqliteTable('${table}', { id: integer().primaryKey(), ${names.map((one) => `${one}: text().notNull()`)} });`,
  );
  const cwd = makeProject({
    'schema.ts': `import { integer, sqliteTable, text } from 'drizzle-orm/sqlite-core';\n${tables.join('\n')}`,
    'drizzle.config.ts': `export default { dialect: 'sqlite', schema: './schema.ts', dbCredentials: { url: ${JSON.stringify(url)} } };`,
    ...files,
  });
  const counts = () => Promise.all(each(async (table) => (await query(`select count(*) as n from ${table}`))[0].n));
  return { cwd, name, counts, run: (args) => furrow(args.split(' '), { cwd }) };
}

const guessesIn = (text) => GUESSED.filter((name) => text.includes(`parcels.${name} `));

test('fill shows a table once and the first guesses, and explain shows them all within 80 columns', async () => {
  const { run, counts } = await depot();
  const [plan, table] = [await run('explain'), await run('explain parcels')];
  expect(guessesIn(plan.stdout)).toEqual(GUESSED);
  expect(table.stdout).toMatch(/^ {2}title +name /m);
  expect(`${plan.stdout}${table.stdout}`.split('\n').filter((line) => line.length > 80)).toEqual([]);
  expect(JSON.parse((await run('explain parcels --json')).stdout).tables).toMatchObject([
    { name: 'parcels', rows: 50 },
  ]);
  expect(await run('explain parcel')).toMatchObject({ code: 2, stderr: expect.stringContaining('parcels') });
  expect(await counts()).toEqual([0, 0]);

  const { stdout, stderr } = await run('fill');
  expect(`${stdout}${stderr}`.match(/shops/g)).toHaveLength(1);
  expect([guessesIn(stdout).length, stdout.includes('furrow explain')]).toEqual([5, true]);
});

test('make factory --guessed writes the columns to settle, and no others', async () => {
  const { run, cwd } = await depot();
  expect(await run('make factory --guessed')).toMatchObject({ code: 0 });
  expect(readdirSync(join(cwd, 'factories'))).toEqual(['parcels.ts']);
  const text = readFileSync(join(cwd, 'factories/parcels.ts'), 'utf8');
  expect(['title', ...GUESSED].filter((name) => text.includes(`${name}:`))).toEqual(GUESSED);
  expect(await run('fill')).toMatchObject({ code: 0 });
});

test('--counts adds to those of the configuration, also in reset --fill', async () => {
  const { run, counts, name } = await depot({
    'furrow.config.ts': 'export default { counts: { shops: 2, parcels: 3 } };',
  });
  expect(await run('fill --counts parcels')).toMatchObject({ code: 2 });
  await run('fill --counts parcels=7');
  expect(await counts()).toEqual([2, 7]);
  expect(await run(`reset --fill --confirm ${name}`)).toMatchObject({ code: 0 });
  expect(await counts()).toEqual([2, 3]);
  await run(`reset --counts shops=5 --confirm ${name}`);
  expect(await counts()).toEqual([5, 3]);
});
