// What the names of JSON columns, and of the properties inside them, say.
import type { Column } from '../../schema/model.js';
import { singular, snakeCase, wordsOf } from '../names.js';

/** Plurals that usually name one object. */
const OBJECT_NAME =
  /(^|_)(settings|preferences|prefs|options|details|params|parameters|args|arguments|headers|properties|props|attributes|attrs|stats|statistics|metrics|limits|credentials|variables|vars|values|overrides|claims|filters|inputs|outputs|counts|extras|styles|specs|flags)$/;

export function soundsLikeList(column: Column): boolean {
  const name = wordsOf(column).replace(/_json$/, '');
  return column.type.dimensions.length === 0 && /[^sui]s$|(^|_)(list|history)$/.test(name) && !OBJECT_NAME.test(name);
}

/** Property names that suggest a fraction. Any other `number` is taken to be whole, as most are. */
const FRACTIONAL =
  /(^|_)(lat|latitude|lng|lon|longitude|rating|ratio|rate|probability|confidence|score|opacity|temperature|price|amount|cost|subtotal|balance|fee|tax|usd|weight|avg|average)$/;

/** The name by which a property is treated as a column. An item of a list is named for the list. */
export function columnNameFor(property: string, isItem: boolean): { name: string; isFractional: boolean } {
  const name = isItem ? singular(snakeCase(property).replace(/_(list|array)$/, '')) : snakeCase(property);
  return { name, isFractional: FRACTIONAL.test(name) };
}

const MOMENT =
  /^(start|end|since|until|deadline|expiry|expiration|time|datetime|last_([a-z]+ed|seen|run|login|sync|update))$|_(time|since|until|expiry)$|^(valid|effective|date)_(from|to)$|^(period|window|range)_(start|end)$/;

/** In a document, text of such a name is a time, though a column of that name may hold anything. */
export function holdsTimeAsText(name: string, owner: string): boolean {
  const isOfSpan = /(^|_)(range|period|window|dates?)$/.test(snakeCase(owner));
  return MOMENT.test(name) || (isOfSpan && /^(from|to)$/.test(name));
}

const ORGANISATION = /(^|_)(org|organi[sz]ation|company|companie|team|vendor|supplier|store|shop|brand)s?(_|$)/;

/** A `name` beside an `email` is a person's, unless the object is said to be an organisation. */
export function tableNameFor(owner: string, siblings: readonly string[]): string {
  const isPersonal = siblings.some((name) => /^(e_?mail|first_name|user_?name)$/.test(snakeCase(name)));
  return isPersonal && !ORGANISATION.test(snakeCase(owner)) ? 'people' : owner;
}
