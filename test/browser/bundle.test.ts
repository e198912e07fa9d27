import { runInNewContext } from 'node:vm';
import * as furrow from 'furrow';
import { expect, test } from 'vitest';
import * as browserEntry from '../../src/browser/index.js';
import { writeFiles } from '../support/projects.js';
import { browserBundle, storyInNode, storyProject } from './story.js';

/** With no `process`, `Buffer` or `require`, and as in a Safari that cannot capture a stack. */
const inBareContext = (code) =>
  runInNewContext(`delete Error.captureStackTrace; ${code}; story`, { TextEncoder, TextDecoder, btoa });

test('a bundle for the browser builds the very rows that Node does, and says what it cannot do', async () => {
  const cwd = storyProject();
  const { rows, create, locale } = JSON.parse(await inBareContext(await browserBundle(cwd)));
  expect(rows).toEqual((await storyInNode(cwd)).rows);
  expect(rows.posts).toMatchObject([{ authorId: rows.user.id }, { authorId: rows.user.id }]);
  expect(create).toMatch(/^UNSUPPORTED_DATABASE create\(\) needs Node or Bun/);
  expect(locale).toMatch(/the only locale is "en"/);
});

test('an entry that is imported by its path is replaced too', async () => {
  const cwd = storyProject();
  const source = `import { oneOf, sample } from '${cwd}/node_modules/furrow/dist/values/index.js';`;
  writeFiles(cwd, { 'path.js': `${source} globalThis.story = sample(oneOf(['only']));` });
  expect(inBareContext(await browserBundle(cwd, 'path.js'))).toBe('only');
});

test("a Cloudflare Worker's bundle keeps Node's build", async () => {
  const flags = ['--conditions=workerd,worker,browser', '--format=esm', '--external:node:*', '--external:fs'];
  const more = ['path', 'os', 'crypto', 'stream', 'events', 'assert'].map((name) => `--external:${name}`);
  const cwd = storyProject();
  const bundles = [await browserBundle(cwd), await browserBundle(cwd, 'story.js', ...flags, ...more)];
  expect(bundles.map((code) => code.includes('needs Node or Bun'))).toEqual([true, false]);
});

test("the browser's entry has every name of Node's", () => {
  expect(Object.keys(browserEntry).sort()).toEqual(Object.keys(furrow).sort());
});
