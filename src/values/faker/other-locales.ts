import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type { Faker, LocaleDefinition } from '@faker-js/faker';
import { faker as english } from '@faker-js/faker/locale/en';
import { invalid } from '../../support/arguments.js';
import { didYouMean } from '../../support/suggestion.js';

type Definitions = Record<string, Record<string, unknown>>;

/** A locale's own entries. Each comes merged with English, which would hide the later ones of a list. */
export function loadLocale(name: string): LocaleDefinition {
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
