// The code that `make factory` writes for a column.
import { wordsOf } from '../inference/draw.js';
import { isAboutPeople } from '../inference/subjects.js';
import { TIME_NAME } from '../inference/timeline.js';
import type { Column } from '../schema/model.js';

const TEXT_CALLS: [RegExp, string][] = [
  [/(^|_)(id|uuid)$/, 'string.uuid()'],
  [/e_?mail(_address)?$/, 'internet.exampleEmail().toLowerCase()'],
  [/first_?name$/, 'person.firstName()'],
  [/(last|sur)_?name$/, 'person.lastName()'],
  [/full_?name$/, 'person.fullName()'],
  [/user_?name$|handle$/, 'internet.username()'],
  [/password|token|secret|hash|key$/, 'string.alphanumeric(32)'],
  [/avatar|image|photo|logo/, 'image.url()'],
  [/url$|website|link$/, 'internet.url()'],
  [/slug$/, 'lorem.slug()'],
  [/phone|mobile/, "phone.number({ style: 'international' })"],
  [/company|organi[sz]ation/, 'company.name()'],
  [/country_code$/, 'location.countryCode()'],
  [/country$/, 'location.country()'],
  [/city$/, 'location.city()'],
  [/zip|post(al)?_?code/, 'location.zipCode()'],
  [/^ip(_address)?$/, 'internet.ipv4()'],
  [/street|address/, 'location.streetAddress()'],
  [/currency/, 'finance.currencyCode()'],
  [/time_?zone/, 'location.timeZone()'],
  [/colou?r$/, 'color.rgb()'],
  [/(^|_)code$|sku$/, "string.alphanumeric({ length: 8, casing: 'upper' })"],
  [/title$|subject$/, 'lorem.sentence({ min: 3, max: 7 })'],
  [/body$|content$/, 'lorem.paragraphs(2)'],
  [/description$|summary$|bio$|notes?$|message$|comment$/, 'lorem.sentences(2)'],
];

function textCall(column: Column): string {
  const name = wordsOf(column);
  const { length } = column.type;
  const named = TEXT_CALLS.find(([pattern]) => pattern.test(name))?.[1];
  const call =
    named ?? (/^(display_)?name$/.test(name) && isAboutPeople({ column }) ? 'person.fullName()' : 'lorem.words(2)');
  if (length === undefined) return call;
  if (length < 8)
    return /country/.test(name) && length === 2
      ? 'location.countryCode()'
      : /currency/.test(name) && length >= 3
        ? call
        : `string.alpha(${length})`;
  return length < 100 || call.includes('lorem') ? `${call}.slice(0, ${length})` : call;
}

function numberCall(column: Column): string {
  const { kind, form, scale = 2, max: most = Infinity } = column.type;
  const name = wordsOf(column);
  const isUnique = column.table.uniqueKeys.some((key) => key.parts.includes(column));
  const max = Math.min(most, isUnique ? 1e9 : /rating|stars/.test(name) ? 5 : /quantity|count$/.test(name) ? 20 : 1000);
  if (form === 'bigint') return `number.bigInt({ max: ${Math.floor(max)} })`;
  if (kind === 'integer') return `number.int({ min: 1, max: ${max} })${form === 'string' ? '.toString()' : ''}`;
  return form === 'string'
    ? `finance.amount({ max: ${max}, dec: ${scale} })`
    : `number.float({ max: ${max}, fractionDigits: ${scale} })`;
}

/** What follows `faker.`, or nothing where furrow's own value is the better one. */
export function fakerCall(column: Column): string | undefined {
  const { kind, form, values, custom, dimensions } = column.type;
  if (custom || dimensions.length > 0) return undefined;
  const date = /birth|^dob$/.test(wordsOf(column))
    ? 'date.birthdate()'
    : /expir|due|^end/.test(wordsOf(column))
      ? 'date.future()'
      : 'date.past()';
  switch (kind) {
    case 'text':
      return TIME_NAME.test(wordsOf(column)) ? undefined : textCall(column);
    case 'integer':
    case 'decimal':
    case 'float':
      return TIME_NAME.test(wordsOf(column)) ? undefined : numberCall(column);
    case 'boolean':
      return 'datatype.boolean()';
    case 'uuid':
      return 'string.uuid()';
    case 'enum':
      return `helpers.arrayElement(${values!.every((value) => /^[\w .-]*$/.test(value)) ? `['${values!.join("', '")}']` : JSON.stringify(values)} as const)`;
    case 'timestamp':
      return form === 'date' ? date : `${date}.toISOString()`;
    case 'date':
      return form === 'date' ? date : `${date}.toISOString().slice(0, 10)`;
    default:
      return undefined;
  }
}
