// What a column's name says about its value. To teach furrow a name, add a line: the first rule that matches wins.
// Names are matched in snake_case, whatever their own casing.
import { wordsOf } from '../meaning/names.js';
import type { SecretForm } from '../meaning/secrets.js';
import { usualStatus } from './agreement/statuses.js';
import { characters, DIGITS, type Draw, HEX, LOWER, uuid } from './draw.js';
import * as subject from './subjects.js';
import { body, description, prose, role } from './words/prose.js';
import * as words from './words/vocabulary.js';

type Make<T> = (draw: Draw) => T;

/** The third entry says that a default is better than the rule: the application knows only some words. */
export type Rule<T> = readonly [name: RegExp, make: Make<T>, keepsDefault?: true];

const oneOf =
  <T>(...options: T[]): Make<T> =>
  ({ random }) =>
    random.pick(options);
const whole =
  (min: number, max: number): Make<number> =>
  ({ random }) =>
    random.int(min, max);
const chance =
  (probability: number): Make<boolean> =>
  ({ random }) =>
    random.chance(probability);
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
  const prefix = STRIPE_PREFIXES[wordsOf(draw.column).split('_').at(-2)!];
  return prefix && hasRoom(draw, 20) ? `${prefix}_${token(draw).slice(0, 14)}` : identifier(draw);
};
const eventName = oneOf('item.created', 'item.updated', 'item.deleted');
const image: Make<string> = ({ random }) => `https://images.example.com/${characters(random, HEX, 12)}.jpg`;
const countryCode: Make<string> = ({ faker, column }) =>
  faker.location.countryCode(column.type.length === 3 ? 'alpha-3' : 'alpha-2');
const urgency = oneOf('low', 'medium', 'high');
const logLevel = oneOf('info', 'info', 'info', 'warn', 'error');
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

export const TEXT_RULES: Rule<string>[] = [
  [/^stripe_\w+_id$/, stripeId],
  [/(^|_)(id|uuid|guid|uid)$/, identifier],
  [/(^|_)e_?mail(_address)?$|^(inbox|sender|reply_to)_address$/, subject.email],
  [/(^|_)(hash|checksum|digest|sha(_\d+)?|fingerprint|signature|etag)$/, code(HEX, 64)],
  [/(avatar|image|photo|picture|logo|thumbnail|cover|banner|favicon)(_url|_uri|_src)?$|icon_url$/, image],
  [
    /(^|_)(url|uri|iri|link|href|website|homepage|endpoint|webhook|origin|referr?er)$/,
    (draw) => `https://${subject.hostname(draw)}/${word(draw)}`,
  ],
  [/(^|_)(domain|host|hostname)$/, subject.hostname],
  [/(^|_)ip(_address|_addr)?$/, ({ random }) => `203.0.113.${random.int(1, 254)}`],
  [/user_agent$/, phrase(words.USER_AGENTS)],
  [subject.FIRST_NAME, (draw) => (draw.attempt ? subject.firstName(draw) : subject.person(draw).first)],
  [
    subject.LAST_NAME,
    (draw) => (draw.attempt ? subject.lastName(draw) : subject.person(draw).last || subject.lastName(draw)),
  ],
  [/middle_name$/, ({ faker }) => words.presentable(() => faker.person.middleName())],
  [/(^|_)(user_?name|handle|login|nick_?name|screen_name)$/, (draw) => subject.handle(draw, '_')],
  [
    /^full_?name$|(author|customer|contact|owner|recipient|sender|holder|member|actor|from)_name$|^author$/,
    (draw) => (draw.attempt ? subject.otherPerson(draw) : subject.fullName(draw)),
  ],
  [/(^|_)(company|organi[sz]ation|org|employer|brand|vendor|publisher)(_name)?$/, subject.company],
  [/file_?name$|original_name$/, (draw) => subject.file(draw).name],
  [/(mime|content|media)_?type$|^mime$/, (draw) => subject.file(draw).type],
  [/^(file_)?(ext|extension)$/, (draw) => subject.file(draw).extension],
  [/(^|_)(path|(s_3|storage|object|file)_key)$/, (draw) => `/${word(draw)}/${subject.file(draw).name}`],
  [/(^|_)(slug|permalink)$/, subject.slug],
  [
    /(^|_)(phone|mobile|telephone|tel|fax)(_number)?$/,
    ({ random }) => `+1${random.int(201, 989)}55501${characters(random, DIGITS, 2)}`,
  ],
  [/country_(code|iso)|^iso_[23]$/, countryCode],
  [
    /(^|_)(country(_name)?|nationality)$/,
    (draw) => (hasRoom(draw, 4) ? draw.faker.location.country() : countryCode(draw)),
  ],
  [/(^|_)(city|town)(_name)?$/, subject.city],
  [/(^|_)(province|county)$|(address|billing|shipping)_state$/, ({ faker }) => faker.location.state()],
  [/(^|_)(zip|post(al)?)_?code$|^zip$/, ({ faker }) => faker.location.zipCode()],
  [/(address|line)_2$/, ({ faker }) => faker.location.secondaryAddress()],
  [/(^|_)(street|address|(address|line)_1)$/, ({ faker }) => words.presentable(() => faker.location.streetAddress())],
  [/^location$/, (draw) => `${subject.city(draw)}, ${draw.faker.location.country()}`],
  [/currency(_code)?$/, oneOf('USD', 'USD', 'EUR', 'EUR', 'GBP', 'CAD', 'AUD', 'JPY', 'CHF')],
  [
    /(^|_)locale$/,
    (draw) =>
      oneOf('en-US', 'en-GB', 'de-DE', 'fr-FR', 'es-ES', 'pt-BR', 'ja-JP')(draw).slice(0, hasRoom(draw, 5) ? 5 : 2),
  ],
  [/(^|_)(language|lang)(_code)?$/, oneOf('en', 'en', 'en', 'de', 'fr', 'es', 'pt', 'ja')],
  [/time_?zone$|^tz$/, ({ faker }) => faker.location.timeZone()],
  [/^opens$|(^|_)open(ing)?_time$/, oneOf('07:30', '08:00', '08:30', '09:00', '10:00'), true],
  [/^closes$|(^|_)clos(e|ing)_time$/, oneOf('16:00', '17:00', '17:30', '18:00', '20:00'), true],
  [/colou?r(_code|_hex)?$/, ({ random }) => `#${characters(random, HEX, 6)}`],
  [/emoji$/, oneOf('👍', '🎉', '🚀', '👀', '🔥', '🌱', '💡', '📌')],
  [/(^|_)icon$/, oneOf('star', 'folder', 'bell', 'rocket', 'bookmark', 'globe'), true],
  [/(job_title|occupation|profession)$/, phrase(words.JOB_TITLES)],
  [
    /(^|_)(title|subject|headline|heading)$/,
    (draw) => (subject.isAboutPeople(draw) ? words.phrase(draw, words.JOB_TITLES) : subject.ownName(draw)),
  ],
  [/(^|_)(bio|about)$/, phrase(words.BIOS)],
  [/(^|_)html(_content|_body)?$/, (draw) => `<p>${prose(draw, 1, 3)}</p>`],
  [/_ids$/, () => '[]', true],
  [/font(_family)?$/, oneOf('Inter', 'Georgia', 'system-ui'), true],
  [/json$|(^|_)payload$|^(metadata|settings|config|options|data)$/, () => '{}', true],
  [/(^|_)(error(_message|_details?)?|failure_(reason|message))$/, phrase(words.ERRORS)],
  [/(^|_)error_code$/, oneOf('timeout', 'rate_limited', 'unavailable'), true],
  [/(^|_)reason$/, phrase(words.REASONS)],
  [/(^|_)(comment|reply)$/, phrase(words.COMMENTS)],
  [/(^|_)(question|prompt|user_query)$/, phrase(words.QUESTIONS)],
  [/(^|_)(answer|response)$/, phrase(words.ANSWERS)],
  [/(^|_)(body|content|text|markdown|instructions|readme|transcript)$/, body],
  [/(^|_)(description|summary|excerpt|subtitle|tagline|feedback|review)$/, description],
  [/(^|_)(notes?|message|caption|alt|details|preview)$/, (draw) => prose(draw, 1, 1)],
  [/(^|_)(price|amount|cost|total|balance)$/, ({ random }) => (random.int(100, 49_999) / 100).toFixed(2), true],
  [/(^|_)version$/, ({ faker }) => faker.system.semver(), true],
  [/(^|_)branch(_name)?$/, (draw) => `feature/${word(draw)}`, true],
  [/^sku$/, (draw) => `${code(LOWER, 3)(draw).toUpperCase()}-${code(DIGITS, 5)(draw)}`],
  [/^isbn/, ({ faker }) => faker.commerce.isbn({ separator: '' })],
  [/^iban$/, ({ faker }) => faker.finance.iban()],
  [/(^|_)(cron|schedule)(_expression)?$/, ({ random }) => `0 ${random.int(0, 23)} * * *`],
  [/(^|_)(code|reference|ref)$/, code('ABCDEFGHJKLMNPQRSTUVWXYZ23456789', 8), true],
  [/(^|_)(number|no)$/, code(DIGITS, 8), true],
  [/(^|_)(key|identifier)$/, (draw) => `${word(draw)}_${characters(draw.random, HEX, 6)}`, true],
  [/^(gender|sex)$/, oneOf('female', 'male', 'other'), true],
  [/(^|_)(status|state)$/, usualStatus, true],
  [/(^|_)role$/, role, true],
  [/(^|_)(plan|tier)(_name)?$/, oneOf('free', 'pro', 'team'), true],
  [/(^|_)provider$/, oneOf('google', 'github', 'microsoft'), true],
  [/(^|_)(visibility|access)$/, oneOf('public', 'private'), true],
  [/(^|_)(scope|permission)s?$/, oneOf('read', 'write', 'admin'), true],
  [/(^|_)action$/, oneOf('create', 'update', 'delete', 'view'), true],
  [/^log_level$/, logLevel, true],
  [/^level$/, (draw) => (/(^|_)logs?$/.test(wordsOf(draw.column.table)) ? logLevel : urgency)(draw), true],
  [/(^|_)(priority|severity|level)$/, urgency, true],
  [/(^|_)event(s|_type)?$/, eventName, true],
  [
    /^event_name$/,
    (draw) => (/hook|log|audit|analytic/.test(wordsOf(draw.column.table)) ? eventName : subject.ownName)(draw),
  ],
  [/(^|_)operator$/, oneOf('equals', 'contains', 'starts_with'), true],
  [/^field$/, oneOf('name', 'title', 'description', 'status'), true],
  [/(^|_)prefix$/, code(LOWER.toUpperCase(), 3), true],
  [/(^|_)(type|kind|mode|source|format|variant)$/, oneOf('default', 'standard', 'custom', 'system'), true],
  [/(^|_)category$/, phrase(words.CATEGORIES), true],
  [/(^|_)department$/, phrase(words.DEPARTMENTS), true],
  [/(^|_)trigger$/, oneOf('manual', 'schedule', 'api', 'webhook'), true],
  [/(^|_)(interval|frequency|cadence)$/, oneOf('daily', 'weekly', 'monthly'), true],
  [/(^|_)(query|search_term)$/, phrase(['{topic}']), true],
  [/(^|_)(tag|keyword|topic)$/, word],
  [/_by$/, identifier],
  [/(^|_)(name|label)$/, subject.ownName],
];

export const NUMBER_RULES: Rule<number>[] = [
  [/^id$|^(position|index|order|sort_order|display_order|sequence|seq|number)$/, ({ seq }) => seq],
  [/_id$/, whole(1, 99_999)],
  [/(^|_)(lat|latitude)$/, ({ faker }) => faker.location.latitude()],
  [/(^|_)(lng|lon|longitude)$/, ({ faker }) => faker.location.longitude()],
  [/(^|_)(rating|stars)$/, (draw) => (isWhole(draw) ? oneOf(1, 2, 3, 4, 4, 5, 5)(draw) : whole(20, 50)(draw) / 10)],
  [/(^|_)(percent|percentage|progress)(_|$)/, whole(0, 100)],
  [
    /(^|_)(ratio|rate|probability|confidence|score|opacity|temperature)$/,
    (draw) => whole(0, 100)(draw) / (isWhole(draw) ? 1 : 100),
  ],
  [/(^|_)max_(attempts|retries)$/, whole(3, 5), true],
  [/(^|_)(attempts?|retries|retry|failures?|failed|errors?)(_|$)/, oneOf(0, 0, 0, 1, 2)],
  [/(^|_)(ms|duration|latency|timeout)$/, whole(20, 5000)],
  [/(^|_)(quantity|qty|seats)$/, whole(1, 10)],
  [
    /(^|_)(count|views|likes|votes|tokens|stock)$|^num_|^total_\w+(?<!cent|credit|sale|fee|cost)s$/,
    ({ random }) => Math.floor(random.next() ** 3 * 500),
  ],
  [/(^|_)(price|amount|cost|total|subtotal|balance|fee|tax|salary|budget|revenue|cents|credits|usd)(_|$)/, money],
  [/(^|_)age$/, whole(18, 80)],
  [/(^|_)year$/, ({ now, random }) => new Date(now).getUTCFullYear() - random.int(0, 20)],
  [/(^|_)month$/, whole(1, 12)],
  [/week.*day|day_of_week$/, whole(1, 6)],
  [/font_size$/, whole(12, 20)],
  [/line_height$/, whole(1, 2)],
  [/(^|_)day$/, whole(1, 28)],
  [/(^|_)hour$/, whole(0, 23)],
  [/(^|_)(width|height)$/, oneOf(320, 480, 640, 800, 1080, 1280, 1920)],
  [/(storage|disk)_(quota|limit)$/, oneOf(500_000_000, 1_000_000_000, 2_000_000_000), true],
  [/(^|_)(size|bytes)$/, whole(2_000, 5_000_000)],
  [/(^|_)port$/, whole(1024, 9999)],
  [/(^|_)(status_code|http_status|response_(status|code))$/, oneOf(200, 200, 200, 201, 400, 404, 500)],
  [/(^|_)(version|priority|level|depth|rank)$/, whole(1, 5)],
];

/** Names by which an integer is taken to be 0 or 1. */
export const FLAG_NAME =
  /^(is|has|can)_|(^|_)(enabled|active|verified|archived|pinned|public|visible|hidden|starred|favou?rited)$|^(completed|published|deleted|resolved|done)$/;

/** What is true of few rows. A column of such a name is mostly false, or mostly null. */
export const RARE =
  /(^|_)(deleted|deletion|purged?|banned|ban|archived|suspended|revoked|blocked|disabled|locked|cancel|cancell?ed|removed|deactivated|destroyed|rejected|failed|expired|hidden|flagged|paused|trashed|discarded|unsubscribed|error|failure|spam)(_|$)/;

export const BOOLEAN_RULES: Rule<boolean>[] = [
  [RARE, chance(0.05)],
  [/(^|_)(admin|superuser|staff|featured|pinned|default|bot|anonymous|sensitive)$/, chance(0.1)],
  [/(^|_)(active|enabled|verified|published|visible|public|confirmed|approved)$/, chance(0.85)],
];
