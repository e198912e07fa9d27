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
