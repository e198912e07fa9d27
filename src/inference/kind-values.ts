// The values of each kind that `meaning/columns/value-kinds.ts` knows by name.
import type { SecretForm } from '../meaning/columns/secrets.js';
import { usualStatusesOf } from '../meaning/columns/statuses.js';
import type { NumberKind, TextKind } from '../meaning/columns/value-kinds.js';
import { meaningOf, tableMeaningOf } from '../meaning/meaning.js';
import { characters, DIGITS, type Draw, HEX, LOWER, uuid } from './draw.js';
import { observationsOf } from './observations.js';
import * as subject from './subjects.js';
import { body, description, note, prose, role } from './words/prose.js';
import * as words from './words/vocabulary.js';

type Make<T> = (draw: Draw) => T;

const oneOf =
  <T>(...options: T[]): Make<T> =>
  ({ random }) =>
    random.pick(options);
const whole =
  (min: number, max: number): Make<number> =>
  ({ random }) =>
    random.int(min, max);
const code =
  (alphabet: string, length: number): Make<string> =>
  ({ random, column }) =>
    characters(random, alphabet, Math.min(length, column.type.length ?? length));

const hasRoom = ({ column }: Draw, length: number): boolean => (column.type.length ?? Infinity) >= length;
const isWhole = ({ column }: Draw): boolean => column.type.kind === 'integer' || column.type.scale === 0;
const word = words.noun;
const phrase =
  (phrases: readonly string[]): Make<string> =>
  (draw) =>
    words.phrase(draw, phrases);
const identifier: Make<string> = (draw) => (hasRoom(draw, 36) ? uuid(draw.random) : code(LOWER + DIGITS, 21)(draw));
const token = code(LOWER + LOWER.toUpperCase() + DIGITS, 32);
/**
 * An id of the length and the letters of a stored one, with its prefix. Undefined for a UUID, which is the usual form.
 */
function idLike({ column, random }: Draw): string | undefined {
  const [, prefix = '', rest] = /^([a-z]{1,10}_)?([\w-]{8,})$/.exec(String(observationsOf(column).example ?? '')) ?? [];
  if (!rest || /^[\da-f]{8}-/i.test(rest) || prefix.length + rest.length > (column.type.length ?? Infinity))
    return undefined;
  const alphabet =
    /^[\da-f]+$/.test(rest) && /[a-f]/.test(rest)
      ? HEX
      : [DIGITS, LOWER, LOWER.toUpperCase()].filter((some) => [...rest].some((one) => some.includes(one))).join('');
  return prefix + characters(random, alphabet, rest.length);
}

const STRIPE_PREFIXES: Record<string, string> = {
  customer: 'cus',
  subscription: 'sub',
  product: 'prod',
  price: 'price',
  account: 'acct',
  invoice: 'in',
  intent: 'pi',
};
const stripeId: Make<string> = (draw) => {
  const prefix = STRIPE_PREFIXES[meaningOf(draw.column).qualifier];
  return prefix && hasRoom(draw, 20) ? `${prefix}_${token(draw).slice(0, 14)}` : identifier(draw);
};
const image: Make<string> = ({ random }) => `https://images.example.com/${characters(random, HEX, 12)}.jpg`;
const street: Make<string> = ({ faker }) => words.presentable(() => faker.location.streetAddress());
const eventName = oneOf('item.created', 'item.updated', 'item.deleted');
const countryCode: Make<string> = ({ faker, column }) =>
  faker.location.countryCode(column.type.length === 3 ? 'alpha-3' : 'alpha-2');
const count: Make<number> = ({ random }) => Math.floor(random.next() ** 3 * 500);
const money: Make<number> = (draw) => {
  const units = Math.min(draw.random.int(4, 499), Math.floor(draw.random.next() * (draw.column.type.max ?? Infinity)));
  const cents = units * 100 + draw.random.pick([0, 50, 95, 99, 99]);
  return isWhole(draw) ? cents : cents / 100;
};

export const SECRET_VALUES: Record<SecretForm, Make<string>> = {
  password: (draw) => `$2b$10$${characters(draw.random, LOWER + DIGITS, 53)}`,
  digest: code(HEX, 64),
  token,
  code: code('ABCDEFGHJKLMNPQRSTUVWXYZ23456789', 8),
  id: identifier,
  link: (draw) => `https://example.com/${token(draw)}`,
};

export const TEXT_VALUES: Record<TextKind, Make<string>> = {
  vehicleMake: (draw) => subject.vehicle(draw)[0],
  vehicleModel: (draw) => subject.vehicle(draw)[1],
  vin: ({ faker }) => faker.vehicle.vin(),
  licensePlate: ({ faker }) => faker.vehicle.vrm(),
  bookAuthor: ({ faker }) => faker.book.author(),
  bookGenre: ({ faker }) => faker.book.genre(),
  musicGenre: ({ faker }) => faker.music.genre(),
  artist: ({ faker }) => faker.music.artist(),
  album: ({ faker }) => faker.music.album(),
  cuisine: ({ faker }) => faker.food.ethnicCategory(),
  airline: ({ faker }) => faker.airline.airline().name,
  airportCode: ({ faker }) => faker.airline.airport().iataCode,
  flightNumber: ({ faker }) => faker.airline.airline().iataCode + faker.airline.flightNumber(),
  repositoryPath: subject.repositoryPath,
  repositoryOwner: subject.repositoryOwner,
  defaultBranch: () => 'main',
  stripeId,
  planId: identifier,
  id: (draw) => idLike(draw) ?? identifier(draw),
  otherId: identifier,
  email: subject.email,
  otherEmail: subject.email,
  checksum: code(HEX, 64),
  picture: image,
  url: (draw) => `https://${subject.hostname(draw)}/${word(draw)}`,
  hostname: subject.hostname,
  ipAddress: ({ random }) => `203.0.113.${random.int(1, 254)}`,
  userAgent: phrase(words.USER_AGENTS),
  firstName: (draw) => (draw.attempt ? subject.firstName(draw) : subject.person(draw).first),
  lastName: (draw) => (draw.attempt ? subject.lastName(draw) : subject.person(draw).last || subject.lastName(draw)),
  middleName: ({ faker }) => words.presentable(() => faker.person.middleName()),
  username: (draw) => subject.handle(draw, '_'),
  personName: (draw) => (draw.attempt ? subject.otherPerson(draw) : subject.fullName(draw)),
  company: subject.company,
  insurer: phrase(['{brand} Insurance', '{brand} Mutual']),
  garage: phrase(['{brand} Motors', '{brand} Auto Care', '{brand} Garage']),
  fileName: (draw) => subject.file(draw).name,
  mediaType: (draw) => subject.file(draw).type,
  fileExtension: (draw) => subject.file(draw).extension,
  path: (draw) => `/${word(draw)}/${subject.file(draw).name}`,
  slug: subject.slug,
  phone: ({ random }) => `+1${random.int(201, 989)}55501${characters(random, DIGITS, 2)}`,
  countryCode,
  country: (draw) => (hasRoom(draw, 4) ? draw.faker.location.country() : countryCode(draw)),
  city: subject.city,
  province: ({ faker }) => faker.location.state(),
  postalCode: ({ faker }) => faker.location.zipCode(),
  secondAddressLine: ({ faker }) => faker.location.secondaryAddress(),
  street,
  otherAddress: street,
  location: (draw) => `${subject.city(draw)}, ${draw.faker.location.country()}`,
  currency: oneOf('USD', 'USD', 'EUR', 'EUR', 'GBP', 'CAD', 'AUD', 'JPY', 'CHF'),
  locale: (draw) =>
    oneOf('en-US', 'en-GB', 'de-DE', 'fr-FR', 'es-ES', 'pt-BR', 'ja-JP')(draw).slice(0, hasRoom(draw, 5) ? 5 : 2),
  language: oneOf('en', 'en', 'en', 'de', 'fr', 'es', 'pt', 'ja'),
  timeZone: ({ faker }) => faker.location.timeZone(),
  openingTime: oneOf('07:30', '08:00', '08:30', '09:00', '10:00'),
  closingTime: oneOf('16:00', '17:00', '17:30', '18:00', '20:00'),
  colour: ({ random }) => `#${characters(random, HEX, 6)}`,
  emoji: oneOf('👍', '🎉', '🚀', '👀', '🔥', '🌱', '💡', '📌'),
  icon: oneOf('star', 'folder', 'bell', 'rocket', 'bookmark', 'globe'),
  jobTitle: phrase(words.JOB_TITLES),
  title: (draw) =>
    tableMeaningOf(draw.column.table).subject === 'person'
      ? words.phrase(draw, words.JOB_TITLES)
      : subject.ownName(draw),
  bio: phrase(words.BIOS),
  html: (draw) => `<p>${prose(draw, 1, 3)}</p>`,
  idList: () => '[]',
  font: oneOf('Inter', 'Georgia', 'system-ui'),
  json: ({ column }) => (meaningOf(column).soundsLikeList ? '[]' : '{}'),
  error: phrase(words.ERRORS),
  errorCode: oneOf('timeout', 'rate_limited', 'unavailable'),
  reason: phrase(words.REASONS),
  comment: phrase(words.COMMENTS),
  question: phrase(words.QUESTIONS),
  answer: phrase(words.ANSWERS),
  body,
  description,
  note,
  amount: ({ random }) => (random.int(100, 49_999) / 100).toFixed(2),
  version: ({ faker }) => faker.system.semver(),
  branch: (draw) => `feature/${word(draw)}`,
  sku: (draw) => `${code(LOWER, 3)(draw).toUpperCase()}-${code(DIGITS, 5)(draw)}`,
  isbn: ({ faker }) => faker.commerce.isbn({ separator: '' }),
  iban: ({ faker }) => faker.finance.iban(),
  cron: ({ random }) => `0 ${random.int(0, 23)} * * *`,
  reference: SECRET_VALUES.code,
  serialNumber: code(DIGITS, 8),
  key: (draw) => `${word(draw)}_${characters(draw.random, HEX, 6)}`,
  gender: oneOf('female', 'male', 'other'),
  status: ({ column, random }) => random.pick(usualStatusesOf(column)),
  role,
  plan: oneOf('free', 'pro', 'team'),
  provider: oneOf('google', 'github', 'microsoft'),
  visibility: oneOf('public', 'private'),
  permission: oneOf('read', 'write', 'admin'),
  action: oneOf('create', 'update', 'delete', 'view'),
  logLevel: oneOf('info', 'info', 'info', 'warn', 'error'),
  urgency: oneOf('low', 'medium', 'high'),
  event: eventName,
  eventName,
  operator: oneOf('equals', 'contains', 'starts_with'),
  field: oneOf('name', 'title', 'description', 'status'),
  prefix: code(LOWER.toUpperCase(), 3),
  type: oneOf('default', 'standard', 'custom', 'system'),
  category: phrase(words.CATEGORIES),
  department: phrase(words.DEPARTMENTS),
  trigger: oneOf('manual', 'schedule', 'api', 'webhook'),
  frequency: oneOf('daily', 'weekly', 'monthly'),
  query: phrase(['{topic}']),
  tag: word,
  actor: identifier,
  identifier: subject.ownName,
  name: subject.ownName,
};

export const NUMBER_VALUES: Record<NumberKind, Make<number>> = {
  position: ({ seq }) => seq,
  serial: ({ seq }) => seq,
  externalId: whole(1, 99_999),
  latitude: ({ faker }) => faker.location.latitude(),
  longitude: ({ faker }) => faker.location.longitude(),
  rating: (draw) => (isWhole(draw) ? oneOf(1, 2, 3, 4, 4, 5, 5)(draw) : whole(20, 50)(draw) / 10),
  percentage: whole(0, 100),
  fraction: (draw) => whole(0, 100)(draw) / (isWhole(draw) ? 1 : 100),
  retryLimit: whole(3, 5),
  failureCount: oneOf(0, 0, 0, 1, 2),
  duration: whole(20, 5000),
  quota: oneOf(500_000_000, 1_000_000_000, 2_000_000_000),
  limit: oneOf(100, 250, 500, 1000),
  quantity: whole(1, 10),
  popularity: count,
  count,
  money,
  fuelVolume: (draw) => (isWhole(draw) ? whole(38, 48)(draw) : whole(380, 480)(draw) / 10),
  fuelPrice: (draw) => whole(150, 190)(draw) / (isWhole(draw) ? 1 : 100),
  mileage: whole(20_000, 180_000),
  age: whole(18, 80),
  year: ({ now, random }) => new Date(now).getUTCFullYear() - random.int(0, 20),
  month: whole(1, 12),
  weekday: whole(1, 6),
  fontSize: whole(12, 20),
  lineHeight: whole(1, 2),
  day: whole(1, 28),
  hour: whole(0, 23),
  extent: whole(1, 4),
  pixels: oneOf(320, 480, 640, 800, 1080, 1280, 1920),
  fileSize: whole(2_000, 5_000_000),
  byteSize: whole(2_000, 5_000_000),
  port: whole(1024, 9999),
  httpStatus: oneOf(200, 200, 200, 201, 400, 404, 500),
  versionNumber: whole(1, 5),
  numberedWord: whole(1, 3),
};
