// What a row is about. Each subject comes from a stream that the whole row shares, so its columns agree.
import { meaningOf, tableMeaningOf } from '../meaning/meaning.js';
import type { Subject } from '../meaning/tables/subjects.js';
import type { Column } from '../schema/model.js';
import { characters, type Draw, LOWER, slugify } from './draw.js';
import { SUBJECT_WORDS } from './words/subject-words.js';
import { COMPANIES, list, noun, phrase, PLAIN_NAMES, presentable } from './words/vocabulary.js';

const text = (value: unknown): string | undefined => (typeof value === 'string' && value !== '' ? value : undefined);

export const firstName = ({ faker }: Draw): string => presentable(() => faker.person.firstName());
export const lastName = ({ faker }: Draw): string => presentable(() => faker.person.lastName());
export const city = ({ faker }: Draw): string => presentable(() => faker.location.city());

/** Someone other than the row's own person. */
export const otherPerson = (draw: Draw): string => `${firstName(draw)} ${lastName(draw)}`;

export function company(draw: Draw): string {
  const { faker } = draw;
  return faker.getMetadata().language === 'en' ? phrase(draw, COMPANIES) : presentable(() => faker.company.name());
}

const anyPerson = (draw: Draw): { first: string; last: string } => ({ first: firstName(draw), last: lastName(draw) });

function givenText(draw: Draw, columns: readonly Column[]): string | undefined {
  const other = columns[columns[0] === draw.column ? 1 : 0];
  return other && text(draw.given(other));
}

export function person(draw: Draw): { first: string; last: string } {
  const { first, last } = draw.shared('person', anyPerson);
  const { names } = tableMeaningOf(draw.column.table);
  const whole = givenText(draw, names.whole)?.split(' ');
  const words = whole?.filter((word) => !/\.$|^(Miss|[IV]+|MD|PhD|DDS|DVM)$/.test(word));
  return {
    first: givenText(draw, names.first) ?? words?.[0] ?? first,
    last: givenText(draw, names.last) ?? (words ? (words.slice(1).at(-1) ?? '') : last),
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
  const domain = `@example.${draw.shared('mail domain', () => random.pick(['com', 'org', 'net']))}`;
  // Not the row's own address: `billing_email` beside `email`, or an inviter's.
  const { value } = meaningOf(column);
  const isOther = attempt === 0 && value?.is === 'text' && value.kind === 'otherEmail';
  const local = isOther ? slugify(otherPerson(draw), '.') : '';
  const address = (local || handle(draw, '.')) + domain;
  if (address.length <= length) return address;
  const suffix = length > domain.length + 2 ? domain : length > 9 ? '@x.test' : length > 4 ? '@x.y' : '';
  return characters(random, LOWER, length - suffix.length) + suffix;
}

export function file(draw: Draw): { name: string; type: string; extension: string } {
  const { random } = draw;
  const make = (): ReturnType<typeof file> => {
    const [extension, type] = random.pick([
      ['png', 'image/png'],
      ['jpg', 'image/jpeg'],
      ['webp', 'image/webp'],
      ['pdf', 'application/pdf'],
    ] as const);
    return {
      name: `${slugify(phrase(draw, PLAIN_NAMES))}.${extension}`,
      type,
      extension,
    };
  };
  return draw.attempt > 0 ? make() : draw.shared('file', make);
}

/** Faker draws a make and a model apart, and so would give a Ford Corolla. */
const VEHICLES = list(`
  Toyota Corolla | Toyota RAV4 | Honda Civic | Honda CR-V | Ford Focus | Ford Transit | Volkswagen Golf | Volvo XC60 |
  Tesla Model 3 | Kia Sportage | Hyundai Tucson | Subaru Outback | Mazda CX-5 | Nissan Leaf | Audi A4 | Renault Clio`);

function anyVehicle({ random }: Draw): [make: string, model: string] {
  const [make, ...model] = random.pick(VEHICLES).split(' ');
  return [make!, model.join(' ')];
}

export const vehicle = (draw: Draw): [make: string, model: string] =>
  draw.attempt > 0 ? anyVehicle(draw) : draw.shared('vehicle', anyVehicle);

export const repositoryOwner = (draw: Draw): string => draw.shared('repository owner', () => slugify(company(draw)));

export function repositoryPath(draw: Draw): string {
  const name = tableMeaningOf(draw.column.table).names.whole.find((other) => other !== draw.column);
  const own = text(name && draw.attempt === 0 && draw.sibling(name)) ?? nameOf(draw, 'repository');
  return `${repositoryOwner(draw)}/${slugify(own)}`;
}

function nameOf(draw: Draw, subject: Subject | undefined): string {
  const names = subject ? SUBJECT_WORDS[subject].names : PLAIN_NAMES;
  if (names === 'person') return otherPerson(draw);
  if (names === 'file') return file(draw).name;
  if (names === 'city') return city(draw);
  if (names === 'vehicle') return vehicle(draw).join(' ');
  if (typeof names === 'function') return names(draw.faker);
  return names === COMPANIES ? company(draw) : phrase(draw, names);
}

/** A name or a title, by what it is the name of. */
export function ownName(draw: Draw): string {
  const { subject, isOwn } = meaningOf(draw.column).naming;
  if (draw.attempt > 0 || !isOwn) return nameOf(draw, subject);
  if (subject === 'person') return fullName(draw);
  return subject === 'file' ? file(draw).name : draw.shared('name', () => nameOf(draw, subject));
}

export function slug(draw: Draw): string {
  const { column, random, attempt } = draw;
  const { title, names } = tableMeaningOf(column.table);
  const named = title ?? names.whole[0];
  const source = text(named && draw.sibling(named)) ?? ownName(draw);
  const suffix = attempt > 0 ? `-${random.int(2, 10 ** Math.min(9, attempt + 1))}` : '';
  const room = Math.min(60, column.type.length ?? Infinity) - suffix.length;
  return (slugify(source).slice(0, Math.max(0, room)).replace(/-$/, '') || characters(random, LOWER, 6)) + suffix;
}

export function hostname(draw: Draw): string {
  const { random, attempt } = draw;
  const number = attempt > 0 ? random.int(2, 10 ** Math.min(9, attempt + 1)) : '';
  return `${noun(draw)}${number}.example.${random.pick(['com', 'org', 'net'])}`;
}
