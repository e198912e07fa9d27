// What a column's name says that its value is. The first rule that matches wins, and names are matched in snake_case.
// `inference/kind-values.ts` has the values of each kind.
import type { Column } from '../../schema/model.js';
import { distinct } from '../../support/collections.js';
import { having, nounOf, singular, snakeCase, words, wordsOf } from '../names.js';

/**
 * - `free`: any such value would do, so it may replace a default.
 * - `code`: the application may parse it or act on it, so a default is better.
 * - `reference`: it names something elsewhere, which a made-up value does not.
 * - `vocabulary`: the application knows only some words, and the name does not say which.
 */
export type Latitude = 'free' | 'code' | 'reference' | 'vocabulary';

interface Rule {
  readonly name: RegExp;
  /** The nouns of the tables in which it holds, if not in all. */
  readonly table: RegExp | undefined;
  readonly latitude: Latitude;
}

const rule =
  (latitude: Latitude) =>
  (name: RegExp, table?: RegExp): Rule => ({ name, table, latitude });
const [free, code, reference, vocabulary] = [rule('free'), rule('code'), rule('reference'), rule('vocabulary')];

export const FIRST_NAME = /(^|_)(first|given|fore)_?name$/;
export const LAST_NAME = /(^|_)(last|family|sur)_?name$/;

const PLACES =
  'street|billing|shipping|home|work|postal|mailing|delivery|pickup|business|company|office|customer|contact|physical|full|formatted';
/** Things that a program looks up by their name. */
const IDENTIFIED =
  'metric|event|field|column|table|attribute|queue|action|method|function|type|package|process|feature|flag|permission|variable|param(eter)?|setting|header|bucket';
const NO_PICTURES =
  /^(?!.*(image|photo|picture|medium|media(?![a-z])|(?<!pro)file|attachment|asset|upload|video|thumbnail|avatar))/;
const VEHICLES = /(^|_)(vehicle|car|truck|van|motorcycle)$/;
const FILL_UPS = /fuel|fill_?up/;
const BOOKS = /(^|_)book$/;
const MUSIC = /(^|_)(song|track|album|playlist|artist)$/;
const REPOSITORIES = /(^|_)(repo|repository)$/;

const TEXT = {
  vehicleMake: free(/^(make|manufacturer|brand)$/, VEHICLES),
  vehicleModel: free(/^model$/, VEHICLES),
  vin: free(/^vin$/),
  insurer: free(/^(insurer|provider|carrier|underwriter|company)(_name)?$/, /insurance/),
  garage: free(/^(garage|(service|repair|test(ing)?|inspection)_(cent(er|re)|station|shop))(_name)?$/),
  licensePlate: free(/^((licen[cs]e|number)_?plate|plate(_number)?|registration_number)$/),
  bookAuthor: free(/^author(_name)?$/, BOOKS),
  bookGenre: free(/^genre$/, BOOKS),
  musicGenre: free(/^genre$/, MUSIC),
  artist: free(/^artist(_name)?$/),
  album: free(/^album(_name|_title)?$/),
  cuisine: free(/^cuisine$/),
  airline: free(/^airline(_name)?$/),
  airportCode: code(
    /^(iata(_code)?|(origin|destination|departure|arrival)(_airport)?(_code)?)$/,
    /(^|_)(flight|airport)$/,
  ),
  flightNumber: free(/^flight_(number|no)$/),
  repositoryPath: code(/^full_name$/, REPOSITORIES),
  repositoryOwner: code(/^(owner|organi[sz]ation)(_name|_login)?$/, REPOSITORIES),
  defaultBranch: code(/^(default|base|main)_branch$/),
  stripeId: reference(/^stripe_\w+_id$/),
  planId: vocabulary(/^(plan|tier|role|model|provider)_id$/),
  id: code(/^(public_|short_)?(id|uuid|guid|uid)$/),
  otherId: reference(/_(id|uuid|guid|uid)$/),
  email: free(/^((user|primary|normali[sz]ed)_)?e_?mail(_address)?$/),
  otherEmail: free(/_e_?mail(_address)?$|(^|_)(inbox|mailbox|sender|recipient|from|to|forwarding)_address$/),
  checksum: code(/(^|_)(hash|checksum|digest|sha(_\d+)?|fingerprint|etag)$/),
  picture: code(
    /(avatar|image|photo|picture|logo|thumbnail|(?<![a-z])cover|banner|favicon)(_url|_uri|_src)?$|icon_url$/,
  ),
  url: code(/(^|_)(url|uri|iri|link|href|website|homepage|endpoint|webhook|origin|referr?er)$/),
  hostname: code(/(^|_)(domain|host|hostname)$/),
  ipAddress: free(/(^|_)ip(_address|_addr)?$/),
  userAgent: free(/user_agent$/),
  firstName: free(FIRST_NAME),
  lastName: free(LAST_NAME),
  middleName: free(/middle_name$/),
  username: free(/(^|_)(user_?name|handle|login|nick_?name|screen_name)$/),
  personName: free(
    /^full_?name$|(author|customer|contact|owner|recipient|sender|(?<!place)holder|member|(^|_)actor|from)_name$|^author$/,
  ),
  company: free(/(^|_)(company|organi[sz]ation|org|employer|brand|vendor|publisher)(_name)?$/),
  fileName: code(/(^|_)file_?name$|original_name$/),
  mediaType: code(/(mime|content|media)_?type$|^mime$/),
  fileExtension: code(/^(file_)?(ext|extension)$/),
  path: code(/(^|_)(path|(s_3|storage|object|file)_key)$/),
  slug: free(/(^|_)(slug|permalink)$/),
  phone: free(/(^|_)(phone|mobile|telephone|tel|fax)(_number)?$/),
  countryCode: code(/country_(code|iso)|^iso_[23]$/),
  country: code(/(^|_)(country(_name)?|nationality)$/),
  city: free(/(^|_)(city|town)(_name)?$/),
  province: free(/(^|_)(province|county)$|(address|billing|shipping)_state$/),
  postalCode: free(/(^|_)(zip|post(al)?)_?code$|^zip$/),
  secondAddressLine: free(/(^|_)(address_?line|address|line)_2$/),
  street: free(new RegExp(`(^|_)(street|(address|line)_1)$|^address$|(^|_)(${PLACES})_address$`)),
  // Such as `wallet_address` or `server_address`, which are not streets.
  otherAddress: vocabulary(/_address$/),
  location: free(/^location$/),
  currency: code(/(?<!con)currency(_code)?$/),
  locale: code(/(^|_)locale$/),
  language: code(/(^|_)(language|lang)(_code)?$/),
  timeZone: code(/time_?zone$|^tz$/),
  openingTime: code(/^opens$|(^|_)open(ing)?_time$/),
  closingTime: code(/^closes$|(^|_)clos(e|ing)_time$/),
  colour: code(/colou?r(_code|_hex)?$/),
  emoji: free(/emoji$/),
  icon: vocabulary(/(^|_)icon$/),
  jobTitle: free(/(job_title|occupation|profession)$/),
  title: free(/(^|_)(title|subject|headline|heading)$/),
  bio: free(/(^|_)(bio|about)$/),
  html: free(/(^|_)html(_content|_body)?$/),
  idList: reference(/_ids$/),
  font: code(/font(_family)?$/),
  json: vocabulary(/json$|(^|_)payload$|^(metadata|settings|config|options|data)$/),
  error: free(/(^|_)(error(_message|_details?)?|failure_(reason|message))$/),
  errorCode: vocabulary(/(^|_)error_code$/),
  reason: free(/(^|_)reason$/),
  comment: free(/(^|_)(comment|reply)$/),
  question: free(/(^|_)(question|prompt|user_query)$/),
  answer: free(/(^|_)(answer|response)$/),
  body: free(/(^|_)(body|content|text|markdown|instructions|readme|transcript)$/),
  description: free(/(^|_)(description|summary|excerpt|subtitle|tagline|feedback|review)$/),
  note: free(/(^|_)(notes?|message|caption|alt|details|preview)$/),
  amount: code(/(^|_)(price|amount|cost|total|balance)$/),
  version: code(/(^|_)version$/),
  branch: code(/(^|_)branch(_name)?$/),
  sku: free(/^sku$/),
  isbn: free(/^isbn/),
  iban: free(/^iban$/),
  cron: code(/(^|_)(cron|schedule)(_expression)?$/),
  reference: code(/(^|_)(code|reference|ref)$/),
  serialNumber: code(/(^|_)(number|no)$/),
  key: vocabulary(/(^|_)(key|identifier)$/),
  gender: vocabulary(/^(gender|sex)$/),
  status: vocabulary(/(^|_)(status|state)$/),
  role: vocabulary(/(^|_)role$/),
  plan: vocabulary(/(^|_)(plan|tier)(_name)?$/),
  provider: vocabulary(/(^|_)provider$/),
  visibility: vocabulary(/(^|_)(visibility|access)$/),
  permission: vocabulary(/(^|_)(scope|permission)s?$/),
  action: vocabulary(/(^|_)action$/),
  logLevel: vocabulary(/^(log_)?level$/, /(^|_)log$/),
  urgency: vocabulary(/(^|_)(priority|severity|level)$/),
  event: vocabulary(/(^|_)event(s|_type)?$/),
  eventName: vocabulary(/^event_name$/, /hook|(^|_)log(_|$)|audit|analytic/),
  operator: vocabulary(/(^|_)operator$/),
  field: vocabulary(/^field$/),
  prefix: code(/(^|_)prefix$/),
  type: vocabulary(/(^|_)(type|kind|mode|source|format|variant)$/),
  category: vocabulary(/(^|_)category$/),
  department: code(/(^|_)department$/),
  trigger: vocabulary(/(^|_)trigger$/),
  frequency: vocabulary(/(^|_)(interval|frequency|cadence)$/),
  query: code(/(^|_)(query|search_term)$/),
  tag: free(/(^|_)(tag|keyword|topic)$/),
  actor: reference(/_by$/),
  identifier: vocabulary(new RegExp(`(^|_)(${IDENTIFIED})_name$`)),
  name: free(/(^|_)(name|label)$/),
};

const NUMBER = {
  position: free(/^(position|index|order|sort_order|display_order)$/),
  serial: free(/^(id|sequence|seq|number)$/),
  externalId: reference(/_id$/),
  latitude: free(/(^|_)(lat|latitude)$/),
  longitude: free(/(^|_)(lng|lon|longitude)$/),
  rating: free(/(^|_)(rating|stars)$/),
  fuelVolume: free(/^(fuel_(amount|volume|quantity)|volume|lit(er|re)s)$/, FILL_UPS),
  fuelPrice: free(/^(rate|unit_price|price_per_\w+)$/, FILL_UPS),
  percentage: code(/(^|_)(percent|percentage|progress)(_|$)/),
  fraction: code(/(^|_)(ratio|rate|probability|confidence|score|opacity|temperature)$/),
  retryLimit: code(/(^|_)max_(attempts|retries)$/),
  failureCount: code(/(^|_)(attempts?|retries|retry|failures?|failed|errors?)(_|$)/),
  duration: code(/(^|_)(ms|duration|latency|timeout)$/),
  quota: code(/(storage|disk)_(quota|limit)$/),
  limit: code(/^max(?!.*_(price|amount|age|rating)(_|$))_|_(limit|quota)$/),
  quantity: free(/(^|_)(quantity|qty|seats)$/),
  popularity: free(
    /(^|_)(views|likes|votes|stock)$|(^|_)(view|like|vote|download|install|star|follower|click|visit|play|stock|word)s?_count$/,
  ),
  count: code(/(^|_)(count|tokens)$|^num_|^total_\w+(?<!cent|credit|sale|fee|cost)s$/),
  money: free(
    having(words('price amount cost total subtotal balance fee tax salary budget revenue cents credits usd')),
  ),
  mileage: free(/(^|_)(odometer|mileage)$/),
  age: free(/(^|_)age$/),
  year: free(/(^|_)year$/),
  month: free(/(^|_)month$/),
  weekday: code(/(^|_)week(_\w+_|_)?day(_|$)|day_of_week$/),
  fontSize: code(/font_size$/),
  lineHeight: code(/line_height$/),
  day: code(/(^|_)day$/),
  hour: code(/(^|_)hour$/),
  extent: vocabulary(/^(width|height)$/, NO_PICTURES),
  pixels: code(/(^|_)(width|height)$/),
  fileSize: free(/(^|_)(file|original|content|attachment)_size(_(in_)?bytes)?$/),
  byteSize: code(/(^|_)(size|bytes)$/),
  port: code(/(^|_)port$/),
  httpStatus: code(/(^|_)(status_code|http_status|response_(status|code))$/),
  versionNumber: code(/(^|_)(version|depth|rank)$/),
  numberedWord: vocabulary(/(^|_)(priority|level|status|state|type|kind|role|mode|visibility|permissions?|flags)$/),
};

export type TextKind = keyof typeof TEXT;
export type NumberKind = keyof typeof NUMBER;

export interface NamedKind<Kind> {
  readonly kind: Kind;
  readonly latitude: Latitude;
}

function finder<Kind extends string>(rules: Record<Kind, Rule>): (column: Column) => NamedKind<Kind> | undefined {
  const entries = Object.entries<Rule>(rules);
  return (column) => {
    const own = distinct([wordsOf(column), snakeCase(column.property)]);
    // An array is named for its elements.
    const names = column.type.dimensions.length > 0 ? own.map(singular) : own;
    const fits = ({ name, table }: Rule): boolean =>
      names.some((one) => name.test(one)) && (table?.test(nounOf(column.table)) ?? true);
    const found = entries.find(([, one]) => fits(one));
    return found && { kind: found[0] as Kind, latitude: found[1].latitude };
  };
}

export const textKindOf = finder(TEXT);
export const numberKindOf = finder(NUMBER);
