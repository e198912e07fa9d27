import { rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { isDrizzle1 } from '../support/databases.js';
import { ROOT } from '../support/projects.js';
import { compile, read, typeScriptProject } from './compiler.js';

function errorsIn(files) {
  const cwd = typeScriptProject(files);
  const drizzle = join(cwd, 'node_modules/drizzle-orm');
  rmSync(drizzle);
  symlinkSync(join(ROOT, 'node_modules', isDrizzle1 ? 'drizzle-orm-v1' : 'drizzle-orm'), drizzle);
  return compile(cwd).errors;
}

test('right use compiles, and misuse does not', () => {
  const files = { 'use.ts': read('test/types/factories.types.ts'), 'passing.ts': read('test/types/passing.types.ts') };
  expect(errorsIn(files)).toEqual([]);
});

const PREAMBLE = `import type { NodePgDatabase } from 'drizzle-orm/node-postgres';
  import { integer, pgTable, text } from 'drizzle-orm/pg-core';
  import { defineFactory, type Factory } from 'furrow';
  import { maybe } from 'furrow/values';
  declare const db: NodePgDatabase;
  const users = pgTable('users', { id: integer().primaryKey() });
  const posts = pgTable('posts', { id: integer().primaryKey(), title: text().notNull(), status: text({ enum: ['draft', 'live'] }) });
  const user = defineFactory(users);
  const post = defineFactory(posts).traits({ live: (f) => f.set({ status: 'live' }) });`.replaceAll('\n', '');

const UNKNOWN = /^Object literal may only specify known properties, (and|but) 'titel' does not exist/;
const MISSPELT = /^[^\n]* is not assignable to (parameter of )?type 'NoSuchColumn<"titel">'/;
const TYPO = "({ seq }) => ({ id: seq, titel: 'x' })";

/** The code, what its one error says, and in how many lines at most. */
const MISTAKES = [
  ["defineFactory(posts, { titel: 'x' })", UNKNOWN, 1],
  ["post.create(db, { titel: 'x' })", UNKNOWN, 1],
  ["post.createMany(db, 2, { titel: 'x' })", UNKNOWN, 1],
  ["post.createMany(db, [{ titel: 'x' }])", UNKNOWN, 1],
  ["user.has(post, [{ titel: 'x' }])", UNKNOWN, 1],
  [`defineFactory(posts, ${TYPO})`, MISSPELT, 2],
  ["post.set(() => ({ titel: 'x' }))", MISSPELT, 2],
  ["post.set(({ seq }) => { if (seq) return { id: 1 }; return { id: 2, titel: 'x' }; })", MISSPELT, 2],
  [`post.traits({ odd: (f) => f.set(${TYPO}) })`, MISSPELT, 2],
  [`post.build(${TYPO})`, MISSPELT, 2],
  [`post.buildMany(2, ${TYPO})`, MISSPELT, 2],
  [`post.stub(${TYPO})`, MISSPELT, 2],
  [`post.create(db, ${TYPO})`, MISSPELT, 2],
  [`post.createMany(db, 2, ${TYPO})`, MISSPELT, 2],
  [`post.createMany(db, [{ title: 'x' }, ${TYPO}])`, MISSPELT, 2],
  [`post.load(db, 2, ${TYPO})`, MISSPELT, 2],
  [`user.has(post, [${TYPO}])`, MISSPELT, 2],
  ['defineFactory(posts, { title: 1 })', /^Type 'number' is not assignable to type 'ColumnValue<string,/, 1],
  [
    "defineFactory(posts, { status: 'gone' })",
    /^Type '"gone"' is not assignable to type 'ColumnValue<"draft" \| "live"/,
    1,
  ],
  [
    'defineFactory(posts, { title: () => 1 })',
    /^Type '\(\) => number' is not assignable to type 'ColumnValue<string,/,
    3,
  ],
  ['defineFactory(posts, { title: ({ seq }) => seq })', /Type 'number' is not assignable to type 'Given<string>'.$/, 3],
  [
    "defineFactory(posts, { title: maybe('x') })",
    /^Type 'ColumnFunction<"x" \| null.* to type 'ColumnValue<string,/,
    4,
  ],
  ['post.set(() => ({ title: 1 }))', /^Argument of type '\(\) => { title: number; }'[^]*The types of 'title'/, 5],
  ['post.lives()', /^Property 'lives' does not exist .* Did you mean 'live'\?$/, 1],
  ['post.traits({ create: () => post })', /is not assignable to type '.*NameIsTaken/, 2],
  ['const other: Factory<typeof posts> = user', /is missing the following properties .*: title, status$/, 5],
  ['user.has(posts)', /^Argument of type 'PgTableWithColumns<.* to parameter of type 'AnyFactory/, 1],
];

test('each mistake gives one short error, which says what is wrong', () => {
  const errors = errorsIn({ 'use.ts': [PREAMBLE, ...MISTAKES.map(([code]) => `${code};`)].join('\n') });
  expect(errors.map((error) => Number(/\((\d+),/.exec(error)[1]))).toEqual(MISTAKES.map((_, i) => i + 2));
  for (const [i, [code, says, lines]] of MISTAKES.entries()) {
    const message = errors[i].replace(/^.*?TS\d+: /, '');
    expect.soft(message, code).toMatch(says);
    expect.soft(message.split('\n').length, `${code}\n${message}`).toBeLessThanOrEqual(lines);
  }
});
