import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { KeyHash, KeySet } from '../../src/factory/constraints/key-set.js';

const settings = { seed: Number(process.env.PROPERTY_SEED ?? 1), numRuns: Number(process.env.PROPERTY_RUNS ?? 100) };

const hashWith = (low, high) => Object.assign(new KeyHash(), { low, high });
const textOf = ({ low, high }) => `${low} ${high}`;

function hashOf(key) {
  const hash = new KeyHash();
  hash.reset();
  for (const value of key) hash.add(value);
  return hash;
}

describe('a KeySet', () => {
  // `high` chooses the slot. These crowd around the end of a table of any size, so runs of slots wrap around.
  const crowded = fc.tuple(fc.constantFrom(1, 2, 3, -1), fc.constantFrom(-2, -1, 0, 1, 8, 16, 1024, -(2 ** 31)));
  const scattered = fc.tuple(fc.integer({ min: 1 }), fc.integer());

  test.each([
    ['collide', crowded],
    ['are scattered', scattered],
  ])('holds what a Set holds after each add and delete, where hashes %s', (_, halves) => {
    const hashes = fc.array(
      halves.map(([low, high]) => hashWith(low, high)),
      { minLength: 1, maxLength: 40, size: 'max' },
    );
    const steps = fc.array(fc.tuple(fc.constantFrom('add', 'add', 'delete'), fc.nat()), {
      maxLength: 100,
      size: 'max',
    });
    const property = fc.property(hashes, steps, (hashes, steps) => {
      const [keys, model] = [new KeySet(), new Set()];
      for (const [action, at] of steps) {
        const hash = hashes[at % hashes.length];
        keys[action](hash);
        model[action](textOf(hash));
        const wrong = hashes.filter((one) => keys.has(one) !== model.has(textOf(one)));
        expect([keys.size, wrong]).toEqual([model.size, []]);
      }
    });
    fc.assert(property, settings);
  });

  test('keeps thousands of keys as it grows, and those that are left when a third are deleted', () => {
    const keys = new KeySet();
    const hashes = Array.from({ length: 6000 }, (_, n) => hashOf([n % 7, `key ${n}`]));
    for (const hash of hashes) keys.add(hash);
    expect(keys.size).toBe(6000);
    for (let n = 0; n < 6000; n += 3) keys.delete(hashes[n]);
    expect([keys.size, hashes.filter((hash, n) => keys.has(hash) === (n % 3 === 0))]).toEqual([4000, []]);
  });
});

describe('a KeyHash', () => {
  test('is the same for two keys only if their values are', () => {
    const value = fc.constantFrom(
      0,
      1,
      -1,
      1.5,
      2 ** 32,
      2 ** 32 + 1,
      '',
      '1',
      '1.5',
      'a',
      'b',
      'ab',
      ['a', 'b'],
      ['ab'],
    );
    const keys = fc.array(fc.array(value, { minLength: 1, maxLength: 3 }), { minLength: 60, maxLength: 60 });
    const property = fc.property(keys, (keys) => {
      const hashes = new Set(keys.map((key) => textOf(hashOf(key))));
      expect(hashes.size).toBe(new Set(keys.map((key) => JSON.stringify(key))).size);
    });
    fc.assert(property, settings);
  });

  test('starts again at reset', () => {
    const hash = hashOf(['earlier', 1]);
    hash.reset();
    hash.add('key');
    expect(hash).toEqual(hashOf(['key']));
  });
});
