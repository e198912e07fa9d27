import { compareSync } from 'bcryptjs';
import { expect, test } from 'vitest';
import { connect, emptyDatabase, onServer, ordinaryRole, serverUrl } from '../support/databases.js';
import { writeFiles } from '../support/projects.js';
import { SUPABASE_AUTH } from '../support/supabase.js';
import { compile } from '../types/compiler.js';
import { readerWithD1 } from './d1-reader.js';
import { Reader, sectionsOf } from './reader.js';

const recipes = sectionsOf('docs/recipes.md');
const [installation, tsconfig] = sectionsOf('docs/tutorial.md').get('1. Install');
const tools = installation.code.match(/^npm install --save-dev .+/m)[0];

const tested = [];

function testRecipe(heading, outcome, check) {
  tested.push(heading);
  test(`${heading}: ${outcome}`, () => check(recipes.get(heading)), 300_000);
}

/** Follows a recipe in the project that the top of the page describes, and compiles what that leaves. */
async function follow(reader, blocks, shared = recipes.get('')) {
  writeFiles(reader.cwd, { 'package.json': '{ "type": "module" }' });
  await reader.follow([{ language: 'sh', code: `${tools} drizzle-orm pg` }, ...shared, ...blocks]);
  if (shared.length === 0) return;
  await reader.follow([tsconfig]);
  expect(compile(reader.cwd).errors).toEqual([]);
}

/** As an ordinary role, whose templates go when it does. */
async function onPostgres() {
  const { url, name } = await emptyDatabase('postgres', await ordinaryRole('createdb'));
  const { query, exec } = await connect('pg', url);
  const reader = new Reader({ env: { DATABASE_URL: url }, sql: exec });
  const count = async (from) => (await query(`select count(*)::int as n from ${from}`))[0].n;
  return { reader, name, query, exec, count };
}

testRecipe('A demo login', 'both accounts take their passwords, and a second run changes nothing', async (blocks) => {
  const { reader, query } = await onPostgres();
  await follow(reader, blocks);
  const accounts = () => query('select * from users order by id');
  const [demo, me] = await accounts();
  expect([demo, me]).toMatchObject([{ email: 'demo@example.com', role: 'admin' }, { email: 'me@example.com' }]);
  expect([compareSync('demo', demo.passwordHash), compareSync('open-sesame', me.passwordHash)]).toEqual([true, true]);
  await reader.run('npx furrow seed');
  expect(await accounts()).toEqual([demo, me]);
});

testRecipe('A multi-tenant application', 'no task leaves its organization or its members', async (blocks) => {
  const { reader, query, count } = await onPostgres();
  await follow(reader, blocks);
  expect(reader.outputs.at(-1)).toContain('2 passed');
  const tables = ['organizations', 'users', 'members', 'projects', 'tasks'];
  expect(await Promise.all(tables.map(count))).toEqual([4, 13, 13, 8, 100]);
  const inOneTenant = `tasks t join projects p on (p.id, p."orgId") = (t."projectId", t."orgId")
    join members m on (m."userId", m."orgId") = (t."assigneeId", t."orgId")`;
  expect([await count(inOneTenant), await count('(select distinct "orgId" from tasks) as used')]).toEqual([100, 4]);
  const owners = `select slug, email from members join users u on u.id = "userId"
    join organizations o on o.id = "orgId" where role = 'owner'`;
  expect(await query(owners)).toEqual([{ slug: 'acme', email: 'ada@example.com' }]);
});

testRecipe('Supabase', 'the account is confirmed, and has notes and the one profile of its trigger', async (blocks) => {
  const { reader, query, exec, count } = await onPostgres();
  await exec(...SUPABASE_AUTH);
  await follow(reader, blocks);
  const [me] = await query("select * from auth.users join profiles using (id) where email = 'me@example.com'");
  expect(compareSync(reader.password, me.encrypted_password)).toBe(true);
  expect(me).toMatchObject({ confirmed_at: expect.anything(), fullName: expect.any(String) });
  expect(await count(`auth.identities where user_id = '${me.id}'`)).toBe(1);
  expect(await count(`notes where "authorId" = '${me.id}'`)).toBeGreaterThan(0);
  expect(await count('profiles')).toBe(await count('auth.users'));
});

testRecipe('Cloudflare D1', 'the local and the remote database get the same rows', async (blocks) => {
  const { reader, databases } = readerWithD1();
  await follow(reader, blocks);
  const products = async (place) => (await databases[place].prepare('select * from products').all()).results;
  expect(await products('local')).toHaveLength(50);
  expect(await products('remote')).toEqual(await products('local'));
});

testRecipe('A total that equals its lines', 'every invoice adds up', async (blocks) => {
  const { reader, count } = await onPostgres();
  await follow(reader, blocks);
  expect(reader.outputs.at(-1)).toContain('1 passed');
  const addsUp = '"totalCents" = (select sum("amountCents") from lines where "invoiceId" = invoices.id)';
  expect([await count('invoices'), await count(`invoices where ${addsUp}`)]).toEqual([20, 20]);
});

testRecipe('Polymorphic links', 'every like points at a row of the table that it names', async (blocks) => {
  const { reader, count } = await onPostgres();
  await follow(reader, blocks);
  const likesOf = (type) => count(`likes join ${type}s s on ("subjectType", "subjectId") = ('${type}', s.id)`);
  const [ofPosts, ofPhotos] = [await likesOf('post'), await likesOf('photo')];
  expect([await count('likes'), ofPosts + ofPhotos, ofPhotos > 0]).toEqual([33, 33, true]);
  expect((await count('posts')) + (await count('photos'))).toBe(11);
  expect(await count(`likes where ("subjectType", "subjectId") = ('post', (select max(id) from posts))`)).toBe(3);
});

testRecipe('Row-level security', 'each organization gets its documents, past a policy that holds', async (blocks) => {
  const { reader, name, count } = await onPostgres();
  await follow(reader, blocks);
  expect(reader.outputs.at(-1)).toContain('1 passed');
  expect(await count('documents')).toBe(0);
  const asSuperuser = Object.assign(new URL(serverUrl), { pathname: name }).href;
  const stored = await onServer('select count(*)::int as n from documents group by org_id', asSuperuser);
  expect(stored).toEqual([{ n: 5 }, { n: 5 }, { n: 5 }]);
});

testRecipe('An application with its own db', 'its tests pass, and leave its database empty', async (blocks) => {
  const { reader, count } = await onPostgres();
  await follow(reader, blocks);
  expect(reader.outputs.at(-1)).toContain('2 passed');
  expect([await count('users'), await count('users_id_seq where is_called')]).toEqual([0, 0]);
});

testRecipe('A database without Drizzle', 'the command and a script both fill it', async (blocks) => {
  const { reader, count } = await onPostgres();
  await follow(reader, blocks, []);
  const big = "orders join customers c on c.id = customer_id where name = 'Big Customer' and paid_at is not null";
  expect(await Promise.all(['customers', 'orders', big].map(count))).toEqual([21, 50, 30]);
});

test('every recipe on the page has a test', () => {
  expect([...recipes.keys()]).toEqual(['', ...tested]);
});
