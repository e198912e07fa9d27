import { defineFactory } from 'furrow';
import { expect, onTestFinished, test, vi } from 'vitest';
import { inScope, Scope, workerOfProcess } from '../../src/values/core/scope.js';
import { distinctCount } from '../support/databases.js';
import { KITS } from '../support/kit.js';

const { table, id, text, varchar, integer } = KITS.postgres;
const unique = (column) => column.notNull().unique();
const people = table('people', {
  id: id(),
  email: unique(text()),
  username: unique(varchar(16)),
  slug: unique(text()),
  name: unique(text()),
  glorp: unique(text()),
  badge: unique(integer()),
  own: unique(text()),
});
const person = defineFactory(people, { own: ({ seq }) => `own ${seq}` });
const builtIn = (worker) => inScope(new Scope({ worker }), () => person.buildMany(300));

test('workers with one seed never build the same unique value, and each can be repeated', () => {
  const rows = [1, 2, 3, 4].flatMap(builtIn);
  for (const column of ['email', 'username', 'slug', 'name', 'glorp', 'badge', 'own'])
    expect(distinctCount(rows.map((row) => row[column])), column).toBe(1200);
  expect(builtIn(2)).toEqual(rows.slice(300, 600));
});

test('their values keep their form', () => {
  for (const { email, username, slug } of builtIn(3)) {
    expect(email).toMatch(/^[\w.-]+@example\.\w+$/);
    expect(username).toMatch(/^[\w.]{7,16}$/);
    expect(slug).toMatch(/^[a-z\d]+(-[a-z\d]+)*$/);
  }
});

test("the worker is Playwright's, unless FURROW_WORKER names one", () => {
  onTestFinished(() => vi.unstubAllEnvs());
  expect(workerOfProcess()).toBe(0);
  vi.stubEnv('TEST_PARALLEL_INDEX', '0');
  expect(workerOfProcess()).toBe(1);
  vi.stubEnv('FURROW_WORKER', '3');
  expect(workerOfProcess()).toBe(3);
});
