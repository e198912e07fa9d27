import { expect, test } from 'vitest';
import { apiReference } from '../../scripts/api-reference.js';
import { ROOT } from '../support/projects.js';
import { read } from '../types/compiler.js';

test('the API reference is what the doc comments give', async () => {
  expect(read('docs/api.md'), 'Run "npm run docs:api".').toBe(await apiReference(ROOT));
});
