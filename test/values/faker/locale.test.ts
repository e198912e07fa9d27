import { expect, test } from 'vitest';
import { startNode } from '../../support/projects.js';

test('a list of locales falls back in order once TypeScript files can be required, as in the command', async () => {
  const program = `import { sample } from 'furrow/values';
    const dogs = (locale) => sample(({ faker }) => faker.definitions.animal.dog.join(), { locale });
    console.log(dogs(['it', 'fr']) === dogs('fr'), dogs(['it', 'fr']) === dogs('en'));`;
  const { stdout } = await startNode(['--require', 'tsx/cjs', '--input-type=module', '--eval', program]).done;
  expect(stdout).toBe('true false\n');
});
