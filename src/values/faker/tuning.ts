// Faker takes most of a large load's time. These replace its hot spots, and give the very same values.
// They are written against one version, which package.json pins. To move it, compare them with faker's new source.
import type { Faker } from '@faker-js/faker';
import type { Random } from '../core/random.js';

type Definitions = Record<string, Record<string, unknown>>;

/**
 * Faker reads every word through two proxies. This copy falls back on them only for a missing entry, to keep faker's
 * error.
 */
export function withoutProxies({ definitions }: Faker): object {
  const checked = definitions as unknown as Definitions;
  const plain = Object.create(checked);
  for (const [name, entries] of Object.entries(definitions.raw as Definitions)) {
    const present = Object.entries(entries).filter(([, value]) => value !== null && value !== undefined);
    const module = Object.setPrototypeOf(Object.fromEntries(present), checked[name]!);
    Object.defineProperty(plain, name, { value: module, enumerable: true });
  }
  return plain;
}

/** Every sentence goes through this, and faker's own spends a fifth of its time in `Array.from`. */
function fasterMultiple({ helpers }: Faker): Faker['helpers']['multiple'] {
  return (make, { count = 3 } = {}) => {
    const items = [];
    for (let i = 0, length = Math.floor(helpers.rangeToNumber(count)); i < length; i++) items.push(make(undefined, i));
    return items;
  };
}

/** Every full name goes through this, and faker's own compiles a regular expression for each key. */
function fasterMustache({ helpers }: Faker): Faker['helpers']['mustache'] {
  const { mustache } = helpers;
  return (text, data) => {
    let result = text ?? '';
    for (const key in data) {
      const value = data[key]!;
      if (/[^\w.]/.test(key)) result = mustache(result, { [key]: value });
      else if (result.includes(key))
        result = result.replaceAll(`{{${key}}}`, typeof value === 'string' ? () => value : value);
    }
    return result;
  };
}

/** Every word and name goes through this, and faker's own checks a range for each. */
function fasterElement({ helpers }: Faker, random: Random): Faker['helpers']['arrayElement'] {
  const { arrayElement } = helpers;
  return (items) => (items.length > 1 ? random.pick(items) : arrayElement(items));
}

/** Faker's own copies its options and filters the list for every word. */
function fasterWords(faker: Faker): Faker['lorem']['words'] {
  return (count = 3) => {
    const { helpers, definitions } = faker;
    let text = '';
    for (let i = 0, length = Math.floor(helpers.rangeToNumber(count)); i < length; i++)
      text += (i > 0 ? ' ' : '') + helpers.arrayElement(definitions.lorem.word);
    return text;
  };
}

/** Every last name goes through this, and faker's own interprets the placeholder each time. */
function fasterFake(faker: Faker): Faker['helpers']['fake'] {
  const { helpers } = faker;
  const { fake } = helpers;
  return (patterns: string | readonly string[]) => {
    const pattern = typeof patterns === 'string' ? patterns : helpers.arrayElement(patterns);
    if (!pattern.includes('{{')) return pattern;
    const sex = /^\{\{person\.last_name\.(generic|female|male)\}\}$/.exec(pattern)?.[1];
    const names = sex && faker.definitions.raw.person?.last_name?.[sex as 'generic'];
    return names ? helpers.fake(helpers.arrayElement(names)) : fake(pattern);
  };
}

export function tuned(faker: Faker, definitions: object, random: Random): Faker {
  const arrayElement = fasterElement(faker, random);
  Object.assign(faker.helpers, {
    multiple: fasterMultiple(faker),
    mustache: fasterMustache(faker),
    fake: fasterFake(faker),
    arrayElement,
  });
  Object.assign(faker.lorem, { words: fasterWords(faker) });
  return Object.defineProperty(faker, 'definitions', { value: definitions });
}
