// Faker takes most of a large load's time. These replace three of its hot spots, and give the very same values.
import type { Faker } from '@faker-js/faker';

type Definitions = Record<string, Record<string, unknown>>;

/** Faker reaches every word through two proxies. Here they are asked only for what is missing, which they explain. */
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
      if (/\W/.test(key)) result = mustache(result, { [key]: value });
      else if (result.includes(key))
        result = result.replaceAll(`{{${key}}}`, typeof value === 'string' ? () => value : value);
    }
    return result;
  };
}

export function tuned(faker: Faker, definitions: object): Faker {
  Object.assign(faker.helpers, { multiple: fasterMultiple(faker), mustache: fasterMustache(faker) });
  return Object.defineProperty(faker, 'definitions', { value: definitions });
}
