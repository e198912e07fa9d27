import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { matching, samples } from '../../../src/values/index.js';
import { longestMatch } from '../../../src/values/text/regex.js';
import { check, expectError, expectLimit, seeds } from '../support.js';

describe('matching', () => {
  it.each([
    /^[A-Z]{2}\d{4}$/,
    /^(cat|dog)s?-\w+\.[^a-z]*$/,
    /^([ab]{2})-\1{2,}$/,
    /^(?<year>20\d\d)(?:-\d)?$/,
    /^[a-f]{3}x$/i,
    /^(?=.*\d)(?=.*[A-Z]).{8,12}$/,
    /^(?!000)[01]{3}$/,
    /^[а-я]{5} [äöü\u00df]$/,
    /^[(|\]]\(\d+?\)$/,
  ])('gives varied text that matches %s', (regex) => {
    const value = matching(regex);
    expect(new Set(samples(value, 50)).size).toBeGreaterThan(5);
    check(
      fc.property(seeds, (seed) => {
        for (const text of samples(value, 10, { seed })) {
          expect(text).toMatch(regex);
          expect(text.length).toBeLessThanOrEqual(longestMatch(regex, 10));
        }
      }),
      20,
    );
  });

  it('draws again after a text on which JavaScript would backtrack for ever', () => {
    for (const text of samples(matching(/(?!(\w+ ?)+!$)([a-z]{40}[!?])/), 20)) expect(text).toMatch(/^[a-z]{40}\?$/);
  });

  it('stops at a limit where no way of testing is quick', () => {
    expect(() => matching(/(?=(a*)(a*)(a*)(a*)(a*)\1\2\3\4\5b)a{300}/)).toThrow('takes too many steps');
  });

  it('is not thrown off by the global and sticky flags', () => {
    expect(samples(matching(/ab/gy), 3)).toEqual(['ab', 'ab', 'ab']);
  });

  it.each([/a^b/, /(?=a)b/, /\p{Lu}{3}/u, /(?<a>\d)\k<a>/])('refuses %s, for which it finds no text', (regex) => {
    expectError(() => matching(regex), 'finds no text');
  });

  it('refuses syntax that it cannot read, and text in place of an expression', () => {
    expectError(() => matching(/(?<=a)b/), 'does not support /(?<=a)b/');
    expectError(() => matching('\\d' as never), 'takes a regular expression');
  });

  it.each([/a{1000001}/, /((a{1000}){1000}|b){1000}/, /(a{2000})\1{2000}/, /(){999999999}/])(
    'refuses %s as too long',
    (regex) => expectLimit(() => matching(regex)),
  );
});
