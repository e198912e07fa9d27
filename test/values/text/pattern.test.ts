import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fake, pattern, sample, samples } from '../../../src/values/index.js';
import { check, expectError, expectLimit, seeds } from '../support.js';

describe('pattern', () => {
  it('matches any template of placeholders and literals', () => {
    const classes = {
      '#': '\\d',
      '%': '[1-9]',
      '?': '[A-Z]',
      '*': '[A-Z\\d]',
      '-': '-',
      é: 'é',
      '\n': '\\n',
      '\\#': '#',
    };
    check(
      fc.property(seeds, fc.array(fc.constantFrom(...Object.entries(classes))), (seed, pieces) => {
        const [template, source] = [0, 1].map((side) => pieces.map((piece) => piece[side]).join(''));
        expect(sample(pattern(template!), { seed })).toMatch(new RegExp(`^${source}$`));
      }),
    );
  });

  it.each([
    ['#', 10],
    ['%', 9],
    ['?', 26],
    ['*', 36],
  ])('uses every character that %s stands for', (template, count) => {
    expect(new Set(samples(pattern(template), 1000)).size).toBe(count);
  });

  it('keeps any escaped text as it is', () => {
    check(
      fc.property(fc.string({ unit: 'grapheme' }), (text) => {
        expect(sample(pattern(text.replace(/./gsu, '\\$&')))).toBe(text);
      }),
    );
    expect(sample(pattern('\\{{word.noun}} {a}'))).toBe('{{word.noun}} {a}');
  });

  it('fills tokens from faker, with JSON arguments', () => {
    expect(sample(pattern('Dr {{ person.lastName }}'))).toBe(`Dr ${sample(fake('person.lastName'))}`);
    expect(sample(pattern('{{{number.int({"min": 7, "max": 7})}}}'))).toBe('{7}');
  });

  it("does not read a token's result as a template", () => {
    expect(sample(pattern('{{helpers.arrayElement(["#?"])}}'))).toBe('#?');
  });

  it('writes a date in UTC, and refuses an object', () => {
    expect(sample(pattern('{{date.past}}'))).toMatch(/^\d{4}-.*Z$/);
    expectError(() => sample(pattern('{{airline.airport}}')), '{{airline.airport}} must give text');
  });

  it.each([
    ['{{person.lastname}}', 'Did you mean "person.lastName"?'],
    ['{{qqqqq}}', 'Call defineGenerator before'],
    ['{{person.lastName', 'does not open a token'],
    ['{{}}', 'does not open a token'],
    ['{{number.int({max: 9})}}', 'must be JSON'],
    ['a\\', 'ends in a backslash'],
    [7, 'must be text'],
  ])('refuses %s', (template, message) => {
    expectError(() => pattern(template as string), message);
  });

  it('refuses a template past the length limit', () => {
    expectLimit(() => pattern('#'.repeat(1_000_001)));
  });
});
