import { describe, expect, it } from 'vitest';
import {
  chars,
  cycle,
  many,
  maybe,
  number,
  oneOf,
  sample,
  samples,
  shape,
  tree,
  zipf,
  type Tree,
  type Value,
} from '../../../src/values/index.js';
import { expectError, expectFrequencies, expectLimit } from '../support.js';

describe('shape', () => {
  it('fills in column functions at any depth, and keeps the constants', () => {
    const value = shape({
      version: 1,
      none: null,
      list: [{ seq: ({ seq }) => seq }, 'end'],
      inner: shape({ a: oneOf(['a']) }),
    });
    expect(sample(value)).toEqual({ version: 1, none: null, list: [{ seq: 1 }, 'end'], inner: { a: 'a' } });
  });

  it('is not changed by changing a result or its own definition', () => {
    const definition = { tags: ['a'] };
    const value = shape(definition);
    sample(value).tags.push('b');
    definition.tags.push('c');
    expect(sample(value)).toEqual({ tags: ['a'] });
  });

  it('treats __proto__ as any other key', () => {
    const json = '{"__proto__":{"admin":true}}';
    expect(JSON.stringify(sample(shape(JSON.parse(json) as Record<string, Value>)))).toBe(json);
  });

  it('refuses an object that contains itself, and helpers nested past the limit', () => {
    const loop: Record<string, Value> = {};
    loop.self = loop;
    expectLimit(() => shape(loop));
    const nest = (levels: number): Value => (levels === 0 ? 1 : shape({ inner: maybe(nest(levels - 1)) }));
    expect(() => nest(100)).not.toThrow();
    expectLimit(() => nest(101));
  });

  it('refuses anything but an object or an array', () => {
    expectError(() => shape('a' as never), 'takes an object or an array');
  });
});

describe('many', () => {
  it('draws each item anew', () => {
    expect(new Set(sample(many(chars('hex', 16), 20))).size).toBe(20);
  });

  it('takes its length from a range with a distribution, or from a function', () => {
    const lengths = samples(many('a', { min: 0, max: 2, distribution: zipf() }), 5000).map(({ length }) => length);
    expectFrequencies(lengths, [1, 1 / 2, 1 / 3]);
    expect(
      samples(
        many('a', ({ index }) => index),
        3,
      ),
    ).toEqual([[], ['a'], ['a', 'a']]);
  });

  it('gives each item its position as index', () => {
    expect(sample(many(cycle(['a', 'b']), 3))).toEqual(['a', 'b', 'a']);
  });

  it('refuses a bad count', () => {
    expectError(() => many('a', -1), 'count must be a whole number');
    expectError(() => many('a', { min: 3, max: 1 }), 'above its max');
    expectError(() => sample(many('a', () => 1.5)), 'count must be a whole number');
  });

  it('refuses counts that multiply past the limit', () => {
    expectLimit(() => many(oneOf([{ rows: many(many(1, 1000), 1000) }]), 1000));
    expectLimit(() => many(chars('hex', 100_000), 1000));
    expectLimit(() => sample(many(1, () => 1e9)));
  });
});

describe('tree', () => {
  const levels = (node: Tree<object>): number => 1 + Math.max(0, ...node.children.map(levels));

  it('has as many levels as its depth, and ends in empty arrays', () => {
    const leaf = (name: string) => ({ name, children: [] });
    expect(sample(tree({ name: cycle(['a', 'b']) }, { depth: 2, children: 2 }))).toEqual({
      name: 'a',
      children: [leaf('a'), leaf('b')],
    });
    expect(levels(sample(tree({}, { depth: 100, children: 1 })))).toBe(100);
  });

  it('never passes its depth when the number of children varies', () => {
    const trees = samples(tree(shape({ id: number({ max: 99 }) }), { depth: 4, children: { min: 0, max: 2 } }), 300);
    expect(new Set(trees.map(levels))).toEqual(new Set([1, 2, 3, 4]));
  });

  it('puts the children under another key', () => {
    expect(sample(tree({ children: 2 }, { depth: 1, children: 3, key: 'replies' }))).toEqual({
      children: 2,
      replies: [],
    });
  });

  it('refuses bad nodes and depths, and a tree too large to make', () => {
    expectError(() => tree({ children: 2 }, { depth: 2, children: 1 }), 'which the node has');
    expectError(() => sample(tree((() => 'a') as never, { depth: 2, children: 1 })), 'must be an object');
    expectError(() => tree({}, { depth: 0, children: 1 }), 'depth must be a whole number of 1 or more');
    expectLimit(() => tree({}, { depth: 1e9, children: 1 }));
    expectLimit(() => tree({}, { depth: 30, children: { min: 0, max: 10 } }));
    expectLimit(() => sample(tree({ text: 'a'.repeat(10_000) }, { depth: 30, children: () => 10 })));
  });
});
