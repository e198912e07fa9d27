const ENDINGS: readonly (readonly [RegExp, string])[] = [
  [/$/, 's'],
  [/$/, 'es'],
  [/y$/, 'ies'],
  [/fe?$/, 'ves'],
  [/z$/, 'zzes'],
  [/is$/, 'es'],
  [/(um|on)$/, 'a'],
  [/us$/, 'i'],
  [/[ei]x$/, 'ices'],
  [/man$/, 'men'],
  [/person$/, 'people'],
  [/child$/, 'children'],
];

/** Whether English might write the plural of a word in lower case so. */
export function isPluralOf(plural: string, singular: string): boolean {
  return ENDINGS.some(
    ([ending, replacement]) => ending.test(singular) && singular.replace(ending, replacement) === plural,
  );
}
