import { describe, expect, test } from 'vitest';
import { keyText, Store } from '../../../src/factory/parents/store.js';
import { plainRegistry } from '../../../src/schema/registry.js';
import { KITS } from '../../support/kit.js';

const { table, integer, text, timestamp } = KITS.postgres;
const things = table('things', { n: integer(), a: text(), at: timestamp() });
const [n, a, at] = [things.n, things.a, things.at].map((column) => plainRegistry.column(column));

test('keys have one text only if all their parts are the same to the database', () => {
  expect(keyText([n], [1n])).toBe(keyText([n], [1]));
  expect(keyText([at], [new Date(1)])).not.toBe(keyText([at], [new Date(2)]));
  expect(keyText([n, a], [1, 'x'])).not.toBe(keyText([n, a], [1, 'y']));
});

describe('a Store that calls share', () => {
  const tables = Array.from({ length: 40 }, (_, id) => ({ id: `t${id}` }));

  function storeOfAll() {
    const [notes, undos] = [new Map(), []];
    const next = () => new Store({ onUndo: (undo) => undos.push(undo) }, () => 1, notes);
    const store = next();
    for (const one of tables) store.keep(one, 'name', one.id);
    const known = (...ids) => ids.map((id) => store.find(tables[id], 'name'));
    return { store, next, known, undo: () => undos.forEach((undo) => undo()) };
  }

  test('forgets one table, or all', () => {
    const { store, known } = storeOfAll();
    store.forget(tables[0]);
    expect(known(0, 1)).toEqual([undefined, 't1']);
    store.forget();
    expect(known(1)).toEqual([undefined]);
  });

  test('forgets all when the rows are rolled back', () => {
    const { known, undo } = storeOfAll();
    undo();
    expect(known(39)).toEqual([undefined]);
  });

  test('lets go of the tables that were used longest ago', () => {
    const { next, known } = storeOfAll();
    known(0);
    next();
    expect(known(0, 1, 39)).toEqual(['t0', undefined, 't39']);
  });
});
