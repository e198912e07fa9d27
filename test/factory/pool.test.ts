import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Pool } from '../../src/factory/parents/pool.js';
import { plainRegistry } from '../../src/schema/registry.js';
import { KITS } from '../support/kit.js';

const settings = { seed: Number(process.env.PROPERTY_SEED ?? 1), numRuns: Number(process.env.PROPERTY_RUNS ?? 100) };

const { table, integer, text, timestamp } = KITS.postgres;
const things = table('things', { n: integer(), a: text(), b: text(), at: timestamp() });
const columnsOf = (...names) => names.map((name) => plainRegistry.column(things[name]));

const isWhole = (key) => key.every((value) => value !== null && value !== undefined);
/** Whether `key` has the values that `wanted` has. Dates are compared by their time. */
const agrees = (key, wanted) => wanted.every((value, i) => value === undefined || value.valueOf() === key[i].valueOf());
const positionsOf = (keys, wanted) => keys.flatMap((key, at) => (agrees(key, wanted) ? [at] : []));

/** Adds and looks up in turns, so that a lookup has to follow what is added after its first use. */
function expectSameAsArray(pool, initial, steps) {
  const model = initial.filter(isWhole);
  for (const [added, wanted] of steps) {
    const sizes = model.map((key) => {
      const known = key.map((value, i) => (wanted[i] === undefined ? undefined : value));
      return positionsOf(model, known).length;
    });
    expect(pool.matching(wanted)).toEqual({ entries: positionsOf(model, wanted), widest: Math.max(0, ...sizes) });
    pool.add(added);
    if (isWhole(added)) model.push(added);
    expect(pool.size).toBe(model.length);
  }
  expect(Array.from({ length: pool.size }, (_, at) => pool.key(at))).toEqual(model);
  expect(model.map((key, at) => key.map((_, position) => pool.value(at, position)))).toEqual(model);
}

describe('a Pool', () => {
  const sometimes = (value, nil, freq) => fc.option(value, { nil, freq });

  test('of composite keys lists and finds what an array does, without the keys that hold a null', () => {
    const word = fc.constantFrom('', 'a', 'aa', 'A', 'a,');
    const values = [fc.nat(2), word, word, fc.nat(1).map((ms) => new Date(ms))];
    const key = fc.tuple(...values.map((value) => sometimes(sometimes(value, null, 20), undefined, 20)));
    const wanted = fc.tuple(...values.map((value) => sometimes(value, undefined, 2)));
    const steps = fc.array(fc.tuple(key, wanted), { maxLength: 25, size: 'max' });
    const property = fc.property(fc.array(key), steps, (keys, steps) =>
      expectSameAsArray(new Pool(columnsOf('n', 'a', 'b', 'at'), { keys }), keys, steps),
    );
    fc.assert(property, settings);
  });

  test('that starts with a run of ids lists and finds what an array does, up to both ends of the run', () => {
    const run = fc.record({ first: fc.integer({ min: -1, max: 3 }), size: fc.nat(4) });
    const id = fc.integer({ min: -2, max: 8 });
    const key = fc.tuple(sometimes(id, null, 2));
    const steps = fc.array(fc.tuple(key, fc.tuple(sometimes(id, undefined, 10))));
    const property = fc.property(run, fc.array(key, { maxLength: 1 }), steps, (run, keys, steps) => {
      const ids = Array.from({ length: run.size }, (_, i) => [run.first + i]);
      expectSameAsArray(new Pool(columnsOf('n'), { run, keys }), [...ids, ...keys], steps);
    });
    fc.assert(property, { ...settings, numRuns: settings.numRuns * 3 });
  });
});
