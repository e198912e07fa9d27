import { expect, test } from 'vitest';
import { startNode } from '../../support/projects.js';

test('a list of locales falls back in order after the loader of TypeScript files has started', async () => {
  const program = `import { sample } from 'furrow/values';
    import { register } from 'tsx/cjs/api';
    const dogs = (locale) => sample(({ faker }) => faker.definitions.animal.dog.join(), { locale });
    dogs('fr');
    register();
    console.log(dogs(['it', 'fr']) === dogs('fr'), dogs(['it', 'fr']) === dogs('en'));`;
  const { stdout } = await startNode(['--input-type=module', '--eval', program]).done;
  expect(stdout).toBe('true false\n');
});
