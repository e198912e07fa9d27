import { describe, expect, it } from 'vitest';
import { chars, compose, computed, maybe, named, sample, samples } from '../../../src/values/index.js';
import { expectError, expectLimit } from '../support.js';

const same = (text: string) => text;

describe('compose', () => {
  it('joins constants and column functions, leaving out null', () => {
    const value = compose(['INV', maybe('x', 0), 7, ({ seq }) => seq, compose(['a', 'b'])], { separator: '-' });
    expect(sample(value)).toBe('INV-7-1-ab');
  });

  it('computes a part from the very parts before and after it', () => {
    const swap = computed(['b', 'a'], (b, a) => b + a);
    const value = compose([named('a', chars('upper', 3)), swap, named('b', chars('digits', 3))], { separator: ' ' });
    for (const text of samples(value, 50)) expect(text).toMatch(/^([A-Z]{3}) (\d{3})\1 \2$/);
  });

  it('lets a computed part read another', () => {
    const doubled = named(
      'doubled',
      computed(['n'], (n) => Number(n) * 2),
    );
    expect(sample(compose([computed(['doubled'], (text) => `<${text}>`), doubled, named('n', 4)]))).toBe('<8>84');
  });

  it('lets one function go by two names', () => {
    const digits = chars('digits', 9);
    expect(sample(compose([named('a', digits), named('b', digits), computed(['a'], same)]))).toMatch(
      /^(\d{9})(?!\1)\d{9}\1$/,
    );
  });

  it('refuses unknown names, repeated names and loops when it is defined', () => {
    expectError(() => compose([named('body', 1), computed(['bdoy'], same)]), 'Did you mean "body"?');
    expectError(() => compose([named('a', 1), named('a', 2)]), 'two parts named "a"');
    expectError(() => compose([named('a', computed(['b'], same)), named('b', computed(['a'], same))]), 'b → a → b');
  });

  it('refuses parts that are not text', () => {
    expectError(() => compose([{} as never]), 'must give text');
    expectError(() => sample(compose([(() => undefined) as never])), 'gave undefined');
    expectError(() => sample(computed(['a'], same)), 'only works as a part of compose');
  });

  it('refuses text past the length limit', () => {
    expectLimit(() => compose([chars('hex', 600_000), chars('hex', 600_000)]));
    expectLimit(() => sample(compose([() => 'a'.repeat(1_000_001)])));
  });
});
