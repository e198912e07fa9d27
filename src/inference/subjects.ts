// What a row is about. Each subject comes from a stream that the whole row shares, so its columns agree.
import { capitalize, characters, type Draw, LOWER, slugify, wordsOf } from './draw.js';

export const FIRST_NAME = /(^|_)(first|given|fore)_?name$/;
export const LAST_NAME = /(^|_)(last|family|sur)_?name$/;
const OWN_NAME = /^((full|display|legal)_?)?name$/;

const PEOPLE =
  /(^|_)(user|account|profile|member|customer|person|people|contact|author|employee|admin|staff|student|teacher|patient|player|actor|guest|subscriber|lead|owner|driver|candidate)s?$/;
const ORGANISATIONS =
  /(^|_)(org|organi[sz]ation|compan(y|ie)|tenant|workspace|team|vendor|supplier|business(e)?|brand|shop|store|publisher|client)s?$/;
const GOODS = /(^|_)(product|item|variant|good)s?$/;
const LABELS = /(^|_)(tag|label|categor(y|ie)|topic|genre|group|list|folder|channel|collection|department)s?$/;
const FILES = /(^|_)(file|attachment|asset|upload|document|media|medium|image)s?$/;
const PLACES = /(^|_)(cit(y|ie)|location|place|venue|office|warehouse)s?$/;

const text = (value: unknown): string | undefined => (typeof value === 'string' && value !== '' ? value : undefined);

export function isAboutPeople({ column }: Pick<Draw, 'column'>): boolean {
  return PEOPLE.test(wordsOf(column.table));
}

export function person(draw: Draw): { first: string; last: string } {
  const { faker } = draw;
  const make = (): string[] => [faker.person.firstName(), faker.person.lastName()];
  const [first, last] = draw.shared('person', make);
  const whole = text(draw.given(OWN_NAME))?.split(' ');
  const words = whole?.filter((word) => !/\.$|^(Miss|[IV]+|MD|PhD|DDS|DVM)$/.test(word));
  return {
    first: text(draw.given(FIRST_NAME)) ?? words?.[0] ?? first!,
    last: text(draw.given(LAST_NAME)) ?? (words ? (words.slice(1).at(-1) ?? '') : last!),
  };
}

export function fullName(draw: Draw): string {
  const { first, last } = person(draw);
  return `${first} ${last}`.trim();
}

/** The person's name in ASCII, with a number if the plain one is taken. */
export function handle(draw: Draw, separator: string): string {
  const { random, attempt } = draw;
  const name = slugify(fullName(draw), separator) || characters(random, LOWER, 8);
  return attempt > 0 ? `${name}${random.int(2, 10 ** Math.min(9, attempt + 1))}` : name;
}

export function email(draw: Draw): string {
  const { random, attempt, column } = draw;
  const { length = Infinity } = column.type;
  const domain = `@example.${random.pick(['com', 'org', 'net'])}`;
  // Not the row's own address: `billing_email` beside `email`, or an inviter's.
  const isOther =
    attempt === 0 && !/^((user|primary|normalized|google_user)_)?e_?mail(_address)?$/.test(wordsOf(column));
  const local = isOther ? slugify(`${draw.faker.person.firstName()} ${draw.faker.person.lastName()}`, '.') : '';
  const address = (local || handle(draw, '.')) + domain;
  if (address.length <= length) return address;
  const suffix = length > domain.length + 2 ? domain : length > 9 ? '@x.test' : length > 4 ? '@x.y' : '';
  return characters(random, LOWER, length - suffix.length) + suffix;
}

function headline({ faker }: Draw): string {
  return capitalize(`${faker.company.buzzVerb()} ${faker.company.buzzAdjective()} ${faker.company.buzzNoun()}`);
}

export function title(draw: Draw): string {
  return draw.attempt > 0 ? headline(draw) : draw.shared('title', () => headline(draw));
}

export function file(draw: Draw): { name: string; type: string; extension: string } {
  const { faker, random } = draw;
  const make = (): ReturnType<typeof file> => {
    const [extension, type] = random.pick([
      ['png', 'image/png'],
      ['jpg', 'image/jpeg'],
      ['webp', 'image/webp'],
      ['pdf', 'application/pdf'],
    ] as const);
    return {
      name: `${slugify(`${faker.word.adjective()} ${faker.word.noun()}`) || 'file'}.${extension}`,
      type,
      extension,
    };
  };
  return draw.attempt > 0 ? make() : draw.shared('file', make);
}

/** The `name` of a row, by what its table holds. */
export function ownName(draw: Draw): string {
  const { faker } = draw;
  const table = wordsOf(draw.column.table);
  if (PEOPLE.test(table)) return draw.attempt > 0 ? faker.person.fullName() : fullName(draw);
  if (FILES.test(table)) return file(draw).name;
  const make = (): string => {
    if (ORGANISATIONS.test(table)) return faker.company.name();
    if (GOODS.test(table)) return faker.commerce.productName();
    if (LABELS.test(table))
      return capitalize(draw.random.chance(0.4) ? faker.commerce.department() : faker.company.buzzNoun());
    if (PLACES.test(table)) return faker.location.city();
    if (/countr(y|ies)$/.test(table)) return faker.location.country();
    return capitalize(`${faker.company.buzzAdjective()} ${faker.company.buzzNoun()}`);
  };
  return draw.attempt > 0 ? make() : draw.shared('name', make);
}

export function slug(draw: Draw): string {
  const { column, random, attempt } = draw;
  const first = { ...draw, attempt: 0 };
  const hasTitle = column.table.columns.some((other) => wordsOf(other) === 'title');
  const source =
    text(draw.given(/^title$/)) ?? (hasTitle ? title(first) : (text(draw.given(OWN_NAME)) ?? ownName(first)));
  const suffix = attempt > 0 ? `-${random.int(2, 10 ** Math.min(9, attempt + 1))}` : '';
  const room = Math.min(60, column.type.length ?? Infinity) - suffix.length;
  return (slugify(source).slice(0, Math.max(0, room)).replace(/-$/, '') || characters(random, LOWER, 6)) + suffix;
}

function sentence({ faker, random }: Draw): string {
  const { company } = faker;
  const thing = (): string => `${company.buzzAdjective()} ${company.buzzNoun()}`;
  return random.pick([
    () => `We ${company.buzzVerb()} ${thing()} for ${company.buzzAdjective()} teams.`,
    () => `The next step is to ${company.buzzVerb()} our ${thing()}.`,
    () => `Notes on ${thing()}, and how to ${company.buzzVerb()} them.`,
    () => `${capitalize(thing())} need a review before we ${company.buzzVerb()} ${company.buzzNoun()}.`,
    () => `This helps customers ${company.buzzVerb()} their ${thing()}.`,
  ])();
}

export function prose(draw: Draw, min: number, max: number): string {
  const isEnglish = draw.faker.getMetadata().language === 'en';
  return Array.from({ length: draw.random.int(min, max) }, () =>
    isEnglish ? sentence(draw) : draw.faker.lorem.sentence(),
  ).join(' ');
}

export function hostname({ faker, random }: Draw): string {
  return `${slugify(faker.word.noun()) || characters(random, LOWER, 6)}.example.${random.pick(['com', 'org', 'net'])}`;
}
