import { describe, expect, it } from 'vitest';
import { chars, sample, samples, type CharacterSet } from '../../../src/values/index.js';
import { expectError, expectFrequencies, expectLimit } from '../support.js';

describe('chars', () => {
  it.each<[CharacterSet, RegExp, number]>([
    ['lower', /^[a-z]+$/, 26],
    ['upper', /^[A-Z]+$/, 26],
    ['letters', /^[a-z]+$/i, 52],
    ['digits', /^\d+$/, 10],
    ['alphanumeric', /^[a-z\d]+$/i, 62],
    ['hex', /^[\da-f]+$/, 16],
    ['upperHex', /^[\dA-F]+$/, 16],
    ['octal', /^[0-7]+$/, 8],
    ['binary', /^[01]+$/, 2],
    ['symbols', /^[!-/:-@[-`{-~]+$/, 32],
    [{ from: 'é😀' }, /^[é😀]+$/u, 2],
    [['upper', 'binary', { from: '_' }], /^[A-Z01_]+$/, 29],
  ])('draws from all of %j and nothing else', (set, regex, size) => {
    const text = sample(chars(set, 2000));
    expect(text).toMatch(regex);
    expect([...text]).toHaveLength(2000);
    expect(new Set(text).size).toBe(size);
  });

  it('does not favour a character that two sets share', () => {
    expectFrequencies(samples(chars(['binary', { from: '012' }], 1), 5000).map(Number), [1, 1, 1]);
  });

  it('takes a range of lengths', () => {
    const lengths = samples(chars('hex', { min: 0, max: 2 }), 100).map(({ length }) => length);
    expect(new Set(lengths)).toEqual(new Set([0, 1, 2]));
  });

  it.each([
    [{ width: 5 }, '000xx'],
    [{ width: 5, with: '.', side: 'right' }, 'xx...'],
    [{ width: 5, with: '😀', side: 'both' }, '😀xx😀😀'],
    [{ width: 1 }, 'xx'],
  ] as const)('pads with %j', (pad, expected) => {
    expect(sample(chars({ from: 'x' }, 2, { pad }))).toBe(expected);
  });

  it('refuses bad sets, lengths and padding', () => {
    expectError(() => chars('digit' as never, 4), 'Did you mean "digits"?');
    expectError(() => chars('ACGT' as never, 4), "{ from: 'ACGT' }");
    expectError(() => chars({ from: '' }, 4), 'at least one character');
    expectError(() => chars('hex', 1.5), 'length must be a whole number');
    expectError(() => chars('hex', 1, { pad: { width: 3, with: 'ab' } }), 'must be one character');
    expectError(() => chars('hex', 1, { pad: { width: 3, side: 'rigth' as never } }), 'Did you mean "right"?');
    expectLimit(() => chars('hex', 1_000_001));
    expectLimit(() => chars('hex', 1, { pad: { width: 1e9 } }));
    expectLimit(() => sample(chars('hex', () => 1e9)));
  });
});
