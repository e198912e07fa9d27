import { createRequire } from 'node:module';
import { base, de, en, Faker } from '@faker-js/faker';
import { expect, test } from 'vitest';
import { fakerMaker } from '../../../src/values/faker/locale.js';
import { Random } from '../../../src/values/core/random.js';

function everyValue(faker) {
  faker.setDefaultRefDate('2024-01-01');
  const modules = Object.entries(faker).filter(([name]) => !/^(fakerCore|helpers|_)/.test(name));
  return modules.flatMap(([module, methods]) =>
    Object.keys(methods)
      .filter((name) => typeof methods[name] === 'function' && name !== 'urlLoremFlickr')
      .map((name) => {
        faker.seed(5);
        try {
          return [module, name, methods[name](), methods[name]()];
        } catch (error) {
          return [module, name, error.message];
        }
      }),
  );
}

test.each([
  ['en', [en, base]],
  ['de', [de, en, base]],
])("furrow's faker gives what a stock one gives, from every method, in %s", (name, locale) => {
  const stock = everyValue(new Faker({ locale, randomizer: new Random() }));
  expect(stock.length).toBeGreaterThan(200);
  expect(everyValue(fakerMaker(name)(new Random()))).toEqual(stock);
});

test('users get the very version of faker that these tests ran on', () => {
  const require = createRequire(import.meta.url);
  const { dependencies } = require('../../../package.json');
  expect(dependencies['@faker-js/faker']).toBe(require('@faker-js/faker/package.json').version);
});

test('the replaced methods take their arguments as the stock ones do', () => {
  const calls = ({ helpers, lorem }) =>
    [
      () => [0, 2, { min: 1, max: 4 }, undefined].map((count) => helpers.multiple((_, i) => i, { count })),
      () => [0, 1, { min: 2, max: 6 }].map((count) => lorem.words(count)),
      () => helpers.mustache('{{a}} {{a.b}} {{c-d}} {{a}}', { a: '$&', 'a.b': () => 'f', 'c-d': 'g' }),
      () => helpers.fake(['{{person.last_name.generic}}', '{{number.int(9)}}!', 'plain']),
      () => [helpers.arrayElement([1]), helpers.arrayElement([1, 2, 3])],
      () => helpers.arrayElement([]),
      () => helpers.fake('{{no.such}}'),
    ].map((call) => {
      try {
        return [call(), call(), call()];
      } catch (error) {
        return error.message;
      }
    });
  const [own, stock] = [fakerMaker('en')(new Random()), new Faker({ locale: [en, base], randomizer: new Random() })];
  for (const faker of [own, stock]) faker.seed(5);
  expect(calls(own)).toEqual(calls(stock));
});
