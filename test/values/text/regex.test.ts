import fc from 'fast-check';
import { expect, test } from 'vitest';
import { searchRegex } from '../../../src/values/text/regex-search.js';
import { parseRegex } from '../../../src/values/text/regex-tree.js';
import { tryRegex } from '../../../src/values/text/regex.js';

const settings = {
  seed: Number(process.env.PROPERTY_SEED ?? 1),
  numRuns: 10 * Number(process.env.PROPERTY_RUNS ?? 300),
};

const { source } = fc.letrec<{ source: string }>((tie) => {
  const inner = tie('source');
  const around = (...openings: string[]) =>
    fc.tuple(fc.constantFrom(...openings), inner).map((parts) => `${parts.join('')})`);
  const repeat = fc.constantFrom('*', '+', '?', '*?', '{2}', '{0,2}', '{2,}');
  return {
    source: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom('a', 'B', '.', '[^a]', '[(|]', '\\w', '\\(', '^', '$', '\\b', '', '😀', '\\x61', '(a|B)\\1'),
      fc.tuple(inner, fc.constantFrom('', '', '|'), inner).map((parts) => parts.join('')),
      fc.tuple(around('(', '(?:'), repeat).map((parts) => parts.join('')),
      around('(?=', '(?!', '(?<=', '(?<!'),
    ),
  };
});
const text = fc.string({ unit: fc.constantFrom('a', 'b', 'B', ' ', '(', '\n', '😀'), maxLength: 6 });

test('the bounded search agrees with JavaScript on random patterns', () => {
  fc.assert(
    fc.property(source, fc.constantFrom('', 'i', 'su', 'm'), fc.boolean(), text, (inner, flags, isWhole, subject) => {
      // With the flag `u`, V8 also tries an empty match in the middle of an emoji.
      const regex = new RegExp(isWhole || flags === 'su' ? `^(?:${inner})$` : inner, flags);
      const verdict = searchRegex(parseRegex(regex), subject, regex.unicode, { steps: 1e6 });
      if (verdict !== undefined || !inner.includes('\\1')) expect(verdict, String(regex)).toBe(regex.test(subject));
    }),
    settings,
  );
});

test.each([/^(\w+ ?)+$/, /^(a|aa)*$/, /^(a?){60}a{60}$/, /.*a.*a.*a.*a.*a.*a.*a.*a.*b/, /^(?=(a*)*$)/, /^((a+)+)+$/])(
  '%s is refused within a few steps, though it backtracks',
  (regex) => expect(tryRegex(regex, `${'a'.repeat(100)}!`, { steps: 50_000 })).toBe(false),
);

test('there is no verdict once the steps have run out', () => {
  expect(tryRegex(/^(\w+ ?)+$/, `${'a'.repeat(100)}!`, { steps: 200 })).toBeUndefined();
});
