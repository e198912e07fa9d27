import type { Random } from '../values/core/random.js';
import type { Place, Source } from './source.js';

type Format = (source: Source, place: Place, attempt: number) => string;

export function drawn(random: Random, alphabet: string, length: number): string {
  return Array.from({ length }, () => alphabet[random.int(0, alphabet.length - 1)]).join('');
}

/** What a property of this name would get. */
const like =
  (name: string): Format =>
  (source, place, attempt) =>
    String(source.suggest('text', { ...place, name, isItem: false }, attempt));

/** The value for the place's own name, if that looks right, as an `avatar` does for a URL. */
const ownOr =
  (look: RegExp, other: Format): Format =>
  (source, place, attempt) => {
    const own = String(source.suggest('text', place, attempt));
    return look.test(own) ? own : other(source, place, attempt);
  };

const instant: Format = (source, place, attempt) => (source.suggest('timestamp', place, attempt) as Date).toISOString();
const uuid: Format = (source, place) => String(source.suggest('uuid', place, 0));
const bytes = ({ random }: Source): Buffer => Buffer.from(Array.from({ length: 12 }, () => random.int(0, 255)));
const email = ownOr(/^[\w.+-]+@[\w.-]+$/, like('email'));
const url = ownOr(/^https:\/\/\S+$/, like('url'));

/** A format that is not here is an annotation, and its text is made by the name and the pattern. */
export const FORMATS: ReadonlyMap<string, Format> = new Map(
  Object.entries<Format>({
    'date-time': instant,
    date: (...args) => instant(...args).slice(0, 10),
    time: (...args) => `${instant(...args).slice(11, 19)}Z`,
    duration: ({ random }) => `PT${random.int(1, 240)}M`,
    email,
    'idn-email': email,
    hostname: like('hostname'),
    'idn-hostname': like('hostname'),
    uri: url,
    url,
    iri: url,
    'uri-reference': url,
    'iri-reference': url,
    'uri-template': (...args) => `${url(...args)}/{id}`,
    uuid,
    guid: uuid,
    ipv4: ({ random }) => `203.0.113.${random.int(1, 254)}`,
    ipv6: ({ random }) => `2001:db8::${random.int(1, 0xffff).toString(16)}`,
    'json-pointer': ({ random }) => `/items/${random.int(0, 999)}`,
    'relative-json-pointer': ({ random }) => `0/items/${random.int(0, 999)}`,
    regex: ({ random }) => `^[a-z]{${random.int(1, 99)}}$`,
    byte: (source) => bytes(source).toString('base64'),
    base64: (source) => bytes(source).toString('base64'),
    base64url: (source) => bytes(source).toString('base64url'),
    emoji: like('emoji'),
  }),
);
