import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type { Faker, LocaleDefinition } from '@faker-js/faker';
// The package's main entry would load every locale.
import { faker as english } from '@faker-js/faker/locale/en';
import { invalid, show } from '../../support/arguments.js';
import { entry } from '../../support/collections.js';
import { didYouMean } from '../../support/suggestion.js';
import { tuned, withoutProxies } from './tuning.js';
import { Random } from '../core/random.js';

/** A faker locale, or a list to fall back through: `'de'`, `['de_CH', 'fr']`. English fills what they lack. */
export type Locale = string | readonly string[];

type Definitions = Record<string, Record<string, unknown>>;

/** A locale's own entries. Each comes merged with English, which would hide the later ones of a list. */
function load(name: string): LocaleDefinition {
  if (name === 'en') return english.rawDefinitions;
  const require = createRequire(import.meta.url);
  const files = readdirSync(dirname(require.resolve('@faker-js/faker/locale/en')));
  const known = files.filter((file) => file.endsWith('.js')).map((file) => file.slice(0, -'.js'.length));
  if (!known.includes(name)) throw invalid(`Faker has no locale "${name}".${didYouMean(name, known)}`);

  const required = (locale: string): Definitions =>
    (require(`@faker-js/faker/locale/${locale}`) as { faker: Faker }).faker.rawDefinitions as Definitions;
  const merged = required(name);
  // Entries are compared by identity, and under tsx `require` loads a second copy of English.
  const imported = english.rawDefinitions as Definitions;
  const fallback = merged.system?.mime_type === imported.system?.mime_type ? imported : required('en');
  return Object.fromEntries(
    Object.entries(merged).map(([module, entries]) => [
      module,
      Object.fromEntries(Object.entries(entries).filter(([key, value]) => value !== fallback[module]?.[key])),
    ]),
  );
}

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
