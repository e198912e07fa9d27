import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSeeders } from '../../../src/index.js';
import { readSeedEntries } from '../../../src/project/openapi/document.js';
import { failure, temporaryFolder } from '../../support/databases.js';
import { blog, KITS } from '../../support/kit.js';
import { writeFiles } from '../../support/projects.js';

const CODE = "seed([{ name: 'café' }]);\n";
const YAML = `openapi: 3.1.0\ncomponents:\n  schemas:\n    Tag:\n      x-seed: |\n        ${CODE}`;
const JSON_TEXT = JSON.stringify({ components: { schemas: { Tag: { 'x-seed': CODE } } }, openapi: '3.0.3' }, null, 2);
const schema = blog(KITS.sqlite);

function folderWith(files) {
  const folder = temporaryFolder();
  writeFiles(folder, files);
  return folder;
}

const read = (name, content) => readSeedEntries(join(folderWith({ [name]: content }), name));
const load = (content) => loadSeeders(folderWith({ 'api.yaml': content }), { schema });

test.each([
  ['YAML', 'api.yml', YAML],
  ['JSON', 'api.json', JSON_TEXT],
  ['a byte-order mark', 'api.json', `\uFEFF${JSON_TEXT}`],
  ['Windows line ends', 'api.yaml', YAML.replaceAll('\n', '\r\n')],
  ['UTF-16', 'api.YAML', Buffer.from(`\uFEFF${YAML}`, 'utf16le')],
  ['big-endian UTF-16 without a mark', 'api.json', Buffer.from(JSON_TEXT, 'utf16le').swap16()],
  ['document markers', 'api.yaml', `%YAML 1.1\n---\n${YAML}---\n`],
  ['Swagger 2', 'api.yaml', `swagger: '2.0'\ndefinitions:\n  Tag:\n    x-seed: |\n      ${CODE}`],
  ['a merge key', 'api.yaml', `a: &base\n  x-seed: |\n    ${CODE}components: { schemas: { Tag: { <<: *base } } }`],
  ['nesting at the limit', 'api.yaml', `${YAML}deep: ${'['.repeat(99)}1${']'.repeat(99)}`],
])('a document with %s is read', async (_, name, content) => {
  expect(await read(name, content)).toMatchObject([{ schema: 'Tag', code: CODE }]);
});

test('other YAML and JSON files are ignored, valid or not, and need no schema', async () => {
  const folder = folderWith({
    'rows.json': '[{ "openapi": "3.1.0", "x-seed": "broken',
    'rows.yaml': '- openapi: 3.1.0\n  x-seed: [',
    'settings.yaml': 'a: [: {',
    'plain.yaml': 'openapi: 3.1.0\nbroken: [',
    'long.yaml': `openapi: 3.1.0\n#${' '.repeat(4 * 2 ** 20)}`,
    'empty.json': '',
    'large.json': '{ "rows": [',
    'folder.json/a.txt': '',
    '_draft.yaml': YAML,
  });
  truncateSync(join(folder, 'large.json'), 2 ** 26);
  expect(await loadSeeders(folder, { schema: {} })).toEqual({});
});

test('a seeder is named by its file and its schema', async () => {
  const folder = folderWith({ 'openapi.yaml': YAML, 'v2/api.json': JSON_TEXT });
  expect(Object.keys(await loadSeeders(folder, { schema }))).toEqual(['openapi/Tag', 'v2/api/Tag']);
});

const laughs = Array.from({ length: 30 }, (_, i) => `a${i + 1}: &a${i + 1} [*a${i}, *a${i}, *a${i}]\n`).join('');

test.each([
  ['its size', 'api.yaml', YAML.replace('\n', `\n#${' '.repeat(4 * 2 ** 20)}\n`), /api\.yaml: .*4 MiB/],
  ['nested brackets', 'api.yaml', `${YAML}deep: ${'['.repeat(1e6)}`, /line 7: .*100 levels/],
  ['nested lists', 'api.yaml', `${YAML}deep:\n${'- '.repeat(1e6)}a`, /line 8: .*100 levels/],
  ['nested JSON', 'api.json', `${JSON_TEXT.slice(0, -1)}, "deep": ${'['.repeat(1e6)}`, /100 levels/],
  ['aliases', 'api.yaml', `${YAML}a0: &a0 x\n${laughs}`, /line \d+: .*1,000,000 values/],
])('a document is refused for %s', async (_, name, content, message) => {
  expect((await failure(read(name, content), 'LIMIT_EXCEEDED')).message).toMatch(message);
});

test.each([
  ['broken YAML', `${YAML}info: [1\n`, /api\.yaml, line \d: This is not valid YAML/],
  ['a repeated key', `${YAML}    Tag: {}\n`, /line 7: The key "Tag" is in this mapping twice/],
  ['an alias of itself', `${YAML}a: &a [*a]\n`, /line 7: The alias \*a/],
  ['a second document', `${YAML}---\n${YAML}`, /line 7: A second YAML document/],
  ['a legacy encoding', Buffer.from(YAML, 'latin1'), /line 6: The text is not valid UTF-8/],
  ['an x-seed that is no text', YAML.replace(/\|[^]*/, '[1]'), /line 5: .*"Tag" must be JavaScript/],
  ['an x-seed beside its schema', YAML.replace('  x-seed', 'x-seed'), /line 5: x-seed belongs inside/],
  ['broken code', `${YAML}        seed(;\n`, /"Tag": This is not valid JavaScript on line 7/],
])('%s is an error that gives its line', async (_, content, message) => {
  expect((await failure(load(content), 'INVALID_CONFIG')).message).toMatch(message);
});

test('a schema without a table is an error that suggests one', async () => {
  const { message } = await failure(load(YAML.replace('Tag', 'Coment')), 'UNKNOWN_TABLE');
  expect(message).toMatch(/line 5.*"Coment".*Did you mean "comments"/);
});
