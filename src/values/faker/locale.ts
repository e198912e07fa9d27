import type { Faker, LocaleDefinition } from '@faker-js/faker';
import { faker as english } from '@faker-js/faker/locale/en';
import { invalid, show } from '../../support/arguments.js';
import { entry } from '../../support/collections.js';
import { Random } from '../core/random.js';
import { loadLocale } from './other-locales.js';
import { tuned, withoutProxies } from './tuning.js';

/** A faker locale, or a list to fall back through: `'de'`, `['de_CH', 'fr']`. English fills what they lack. */
export type Locale = string | readonly string[];

const load = (name: string): LocaleDefinition => (name === 'en' ? english.rawDefinitions : loadLocale(name));

const loaded = new Map<string, (randomizer: Random) => Faker>();

/** Checks the locale, and returns a way to make fakers of it. Its data is loaded and merged once. */
export function fakerMaker(locale: Locale): (randomizer: Random) => Faker {
  const names = [locale].flat();
  if (names.length === 0 || names.some((name) => typeof name !== 'string')) {
    throw invalid(`locale must be a faker locale such as "de", or a list of them, but is ${show(locale)}.`);
  }
  return entry(loaded, names.join(), () => {
    const FakerClass = english.constructor as typeof Faker;
    const merged = new FakerClass({ locale: [...names.map(load), english.rawDefinitions], randomizer: new Random() });
    const definitions = withoutProxies(merged);
    return (randomizer) =>
      tuned(new FakerClass({ locale: merged.rawDefinitions, randomizer }), definitions, randomizer);
  });
}
