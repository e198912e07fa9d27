import { existsSync } from 'node:fs';
import { chromium } from '@playwright/test';
import { build } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { browserBundle, storyInNode, storyProject } from './story.js';

const executablePath = [process.env.CHROMIUM, '/usr/bin/chromium', chromium.executablePath()].find(
  (path) => path && existsSync(path),
);

async function viteBundle(root) {
  const lib = { entry: 'story.js', formats: ['iife'], name: 'bundle' };
  const [{ output }] = await build({ root, configFile: false, logLevel: 'error', build: { lib, write: false } });
  return output[0].code;
}

test.runIf(executablePath || process.env.CI).each([
  ['esbuild', browserBundle],
  ['Vite', viteBundle],
])("Chromium builds the very rows that Node does, from %s's bundle", async (_, bundle) => {
  const cwd = storyProject();
  const browser = await chromium.launch({ executablePath });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.addScriptTag({ content: await bundle(cwd) });
  expect(JSON.parse(await page.evaluate('story')).rows).toEqual((await storyInNode(cwd)).rows);
});
