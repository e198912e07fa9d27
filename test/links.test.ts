import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/projects.js';

const pagesIn = (folder) =>
  readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name));

const PAGES = [...pagesIn('.'), ...pagesIn('docs')];

const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const proseOf = (page) => read(page).replace(/^ *```[^]*?^ *```/gm, '');

/** As GitHub makes them: a heading that repeats gets a number. */
function anchorsOf(page: string): string[] {
  const slugs = [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, i) => {
    const earlier = slugs.slice(0, i).filter((other) => other === slug).length;
    return earlier ? `${slug}-${earlier}` : slug;
  });
}

function relativeLinksOf(page: string): { file: string; anchor: string | undefined; text: string }[] {
  const prose = proseOf(page).replace(/`[^`\n]*`/g, '');
  return [...prose.matchAll(/\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)/g)].map(([link, path, anchor]) => ({
    file: path ? join(dirname(page), path) : page,
    anchor,
    text: `${page}: ${link.slice(1)}`,
  }));
}

test('every relative link leads to a file, and every anchor to a heading', () => {
  const anchors = new Map(PAGES.map((page) => [page, anchorsOf(page)]));
  const links = PAGES.flatMap(relativeLinksOf);
  const broken = links.filter(({ file, anchor }) =>
    anchor === undefined ? !existsSync(join(ROOT, file)) : !anchors.get(file)?.includes(anchor),
  );
  expect(links.length).toBeGreaterThan(100);
  expect(broken.map(({ text }) => text)).toEqual([]);
});

test('the README lists every page of the docs', () => {
  const listed = relativeLinksOf('README.md').map(({ file }) => file);
  expect(pagesIn('docs').filter((page) => !listed.includes(page))).toEqual([]);
});

test("the tarball that the docs install is this version's", () => {
  const names = PAGES.flatMap((page) => read(page).match(/furrow-[\d.]+\.tgz/g) ?? []);
  expect(new Set(names)).toEqual(new Set([`furrow-${JSON.parse(read('package.json')).version}.tgz`]));
});
