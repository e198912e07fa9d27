// A story that makes many kinds of value, bundled as an application would bundle it.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { makeProject, ROOT } from '../support/projects.js';

const STORY = `
  import { sql } from 'drizzle-orm';
  import * as pg from 'drizzle-orm/pg-core';
  import * as lite from 'drizzle-orm/sqlite-core';
  import { defineFactory, defineRow, related, reseed } from 'furrow';
  import { after, date, fake, fromSchema, matching, pattern, samples, secret, unique } from 'furrow/values';

  const users = pg.pgTable('users', {
    id: pg.uuid().primaryKey().defaultRandom(),
    name: pg.text().notNull(),
    email: pg.text().notNull().unique(),
    code: pg.text().notNull(),
    tags: pg.text().array().notNull(),
    views: pg.bigint({ mode: 'bigint' }).notNull(),
    createdAt: pg.timestamp().notNull().defaultNow(),
  }, (t) => [pg.check('c', sql\`\${t.code} ~ '^[A-Z]{3}$' and octet_length(\${t.code}) = 3 and \${t.code} > 'M'\`)]);
  const posts = pg.pgTable('posts', {
    id: pg.serial().primaryKey(),
    authorId: pg.uuid().notNull().references(() => users.id),
    slug: pg.text(),
    meta: pg.jsonb(),
    openedAt: pg.timestamp(),
    closedAt: pg.timestamp(),
  });
  const files = lite.sqliteTable('files', {
    data: lite.blob({ mode: 'buffer' }).notNull(),
    mark: lite.blob({ mode: 'buffer' }).notNull(),
  }, (t) => [lite.check('c', sql\`length(\${t.mark}) = 4 and \${t.mark} <> x'00ff00ff'\`)]);

  reseed({ seed: 7, now: '2025-01-01' });
  const postFactory = defineFactory(posts, {
    slug: unique(matching(/[a-z]{5}/)),
    meta: fromSchema({ type: 'object', required: ['icon'], properties: { icon: { type: 'string', format: 'byte' } } }),
    openedAt: date({ from: { days: -30 } }),
    closedAt: after('openedAt', { days: 3 }),
  }).afterBuild((row) => void (row.slug += '!'));
  const user = defineFactory(users).has(postFactory, 2).stub();
  const ada = defineRow(defineFactory(users), { email: 'ada@example.com' });
  const failure = async (work) => {
    try {
      await work();
    } catch (error) {
      return error.code + ' ' + error.message;
    }
  };

  globalThis.story = (async () => JSON.stringify({
    rows: {
      user,
      posts: related(user, posts),
      byAda: postFactory.buildMany(2, { authorId: ada }),
      file: defineFactory(files).build(),
      values: [fake('person.fullName'), pattern('##-??'), secret()].map((value) => samples(value, 2)),
      fault: await failure(() => postFactory.buildMany({ count: ['many'] })),
    },
    create: await failure(() => postFactory.create({})),
    locale: await failure(() => reseed({ locale: 'de' })),
  }, function (name, value) {
    return typeof value === 'bigint' ? value + 'n' : ArrayBuffer.isView(this[name]) ? this[name].toString('hex') : value;
  }))();`;

export const storyProject = () =>
  makeProject({ 'story.js': STORY, 'print.js': "import './story.js'; console.log(await story);" });

export async function storyInNode(cwd) {
  return JSON.parse((await promisify(execFile)(process.execPath, ['print.js'], { cwd })).stdout);
}

/** Through esbuild's command. Its API stays in the folder where it was first loaded, which a test may have removed. */
export async function browserBundle(cwd, entry = 'story.js', ...flags) {
  const args = [entry, '--bundle', '--platform=browser', ...flags];
  const options = { cwd, maxBuffer: Infinity };
  return (await promisify(execFile)(join(ROOT, 'node_modules/.bin/esbuild'), args, options)).stdout;
}
