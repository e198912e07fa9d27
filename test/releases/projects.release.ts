// The pages that build whole projects. Every command must succeed, and what it prints may change.
import { describe, expect, test } from 'vitest';
import { readerWithD1 } from '../docs/d1-reader.js';
import { type Block, Reader, sectionsIn } from '../docs/reader.js';
import { connect, emptyDatabase, ordinaryRole } from '../support/databases.js';
import { writeFiles } from '../support/projects.js';
import { SUPABASE_AUTH } from '../support/supabase.js';
import { compile, read } from '../types/compiler.js';
import { type Release, RELEASES } from './releases.js';
import { pathsOf, PROJECT_PAGES, textOf } from './support/history.js';

const { version } = JSON.parse(read('package.json'));

function stepsOf(release: Release, page: string): Map<string, Block[]> {
  const text = textOf(release, page).replaceAll(`furrow-${release.version}.tgz`, `furrow-${version}.tgz`);
  const sections = [...sectionsIn(text)];
  return new Map(sections.map(([heading, blocks]) => [heading, blocks.filter(({ language }) => language !== 'text')]));
}

async function readerFor(heading: string): Promise<Reader> {
  if (heading === 'Cloudflare D1') return readerWithD1().reader;
  const { url } = await emptyDatabase('postgres', await ordinaryRole('createdb'));
  const { exec } = await connect('pg', url);
  if (heading === 'Supabase') await exec(...SUPABASE_AUTH);
  return new Reader({ env: { DATABASE_URL: url }, sql: exec });
}

const withProjects = RELEASES.filter((release) => pathsOf(release, PROJECT_PAGES.tutorial).length > 0);

describe.each(withProjects)('the docs of $version', (release) => {
  const tutorial = [...stepsOf(release, PROJECT_PAGES.tutorial).values()].flat();
  const [[, shared], ...recipes] = stepsOf(release, PROJECT_PAGES.recipes);
  const [installation, tsconfig] = tutorial;
  const tools = { language: 'sh', code: `${installation.code.match(/^npm install --save-dev .+/m)[0]} drizzle-orm pg` };

  test('the tutorial can be followed, and its project compiles', async () => {
    const reader = new Reader();
    await reader.follow(tutorial);
    expect(reader.outputs.at(-1)).toContain('1 passed');
    expect(compile(reader.cwd).errors).toEqual([]);
  });

  test.each(recipes)('the recipe "%s" can be followed', async (heading, blocks) => {
    const reader = await readerFor(heading);
    const usesDrizzle = heading !== 'A database without Drizzle';
    writeFiles(reader.cwd, { 'package.json': '{ "type": "module" }' });
    await reader.follow([tools, ...(usesDrizzle ? shared : []), ...blocks, tsconfig]);
    expect(reader.outputs).not.toEqual([]);
    if (usesDrizzle) expect(compile(reader.cwd).errors).toEqual([]);
  });
});
