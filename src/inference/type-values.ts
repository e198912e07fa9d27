import { meaningOf, tableMeaningOf } from '../meaning/meaning.js';
import type { Kind } from '../schema/model.js';
import { sqlTimestamp } from '../support/time.js';
import { characters, DIGITS, type Draw, HEX, LOWER, uuid } from './draw.js';
import { fitNumber, fitTime, shorten } from './fitting.js';
import { spatial } from './spatial.js';
import { timeFor } from './timeline.js';
import { emptyJson } from './types/unknown-json.js';
import { role } from './words/prose.js';
import { noun, phrase, PLAIN_NAMES } from './words/vocabulary.js';

/** From this try on, a value is chosen for variety alone. */
export const PLAIN_TRIES = 3;

function number({ column, random, attempt, seq }: Draw): unknown {
  const { kind, max = Infinity, scale = attempt < PLAIN_TRIES ? 2 : 4 } = column.type;
  const reach = Math.min(max, attempt < PLAIN_TRIES ? 100 : Math.max(1000, seq * 8) * Math.min(attempt, 100));
  const step = kind === 'integer' ? 1 : 10 ** -Math.min(scale, 6);
  const steps = Math.floor(reach / step);
  const value = random.int(attempt > 100 ? -steps : Math.min(1, steps), steps) * step;
  return fitNumber(column, Number(value.toFixed(6))) ?? fitNumber(column, 0);
}

function text({ column, random, attempt }: Draw): string {
  const { length = Infinity } = column.type;
  if (length < 6 || attempt >= PLAIN_TRIES) {
    return characters(random, attempt < 20 ? LOWER : LOWER + DIGITS + LOWER.toUpperCase(), Math.min(length, 12));
  }
  return shorten(phrase({ random }, PLAIN_NAMES), length);
}

/** Any of its values, but mostly the usual ones if it is a role. */
function member(draw: Draw): string {
  const { column, random, attempt } = draw;
  const values = column.type.values!;
  const usual = attempt === 0 && column === tableMeaningOf(column.table).role ? role(draw) : undefined;
  const found = usual && values.find((value) => value.toLowerCase() === usual);
  const isSpeaker = usual === 'user' || usual === 'assistant';
  return found && (isSpeaker || random.chance(0.6)) ? found : random.pick(values);
}

const address = ({ random, attempt }: Draw): string =>
  attempt < PLAIN_TRIES
    ? `${random.pick(['192.0.2', '198.51.100', '203.0.113'])}.${random.int(1, 254)}`
    : `10.${random.int(0, 255)}.${random.int(0, 255)}.${random.int(1, 254)}`;

const mac = ({ random }: Draw, bytes: number): string =>
  ['02', ...Array.from({ length: bytes - 1 }, () => characters(random, HEX, 2))].join(':');

const fraction = ({ random }: Draw): number => random.int(-1000, 1000) / 1000;

const time = (draw: Draw): unknown => fitTime(draw.column, timeFor(draw));

/** A valid value for each kind of column, whatever its name. */
export const TYPE_VALUES: Record<Kind, (draw: Draw) => unknown> = {
  integer: number,
  decimal: number,
  float: number,
  text,
  boolean: ({ random }) => random.chance(0.5),
  enum: member,
  uuid: ({ random }) => uuid(random),
  json: emptyJson,
  bytes: ({ random }) => Buffer.from(characters(random, HEX, 32), 'hex'),
  timestamp: time,
  date: time,
  time: (draw) => {
    const { random, attempt, column } = draw;
    const quarter = meaningOf(column).isClosing ? random.int(52, 80) : random.int(28, 51);
    return sqlTimestamp(attempt < PLAIN_TRIES ? quarter * 900_000 : random.int(0, 86_399) * 1000).slice(11);
  },
  interval: ({ column, random, attempt }) => {
    const unit = /(year|month|day|hour|minute|second)(\(\d\))?$/.exec(column.type.sql)?.[1] ?? 'minute';
    return `${random.int(1, attempt < PLAIN_TRIES ? 90 : 100_000)} ${unit}s`;
  },
  inet: address,
  cidr: (draw) => `${address(draw).replace(/\d+$/, '0')}/24`,
  macaddr: (draw) => mac(draw, 6),
  macaddr8: (draw) => mac(draw, 8),
  bit: ({ column, random }) => characters(random, '01', column.type.length ?? 8),
  vector: (draw) => Array.from({ length: draw.column.type.length ?? 3 }, () => fraction(draw)),
  sparsevec: ({ column, random }) =>
    `{${random.int(1, column.type.length ?? 3)}:${random.int(1, 1000) / 1000}}/${column.type.length ?? 3}`,
  point: (draw) => {
    const [x, y] = [draw.random.int(-1_800_000, 1_800_000) / 1e4, draw.random.int(-900_000, 900_000) / 1e4];
    return { tuple: [x, y], object: { x, y } }[draw.column.type.form as string] ?? `(${x},${y})`;
  },
  line: ({ column, random }) => {
    const [a, b, c] = [random.int(1, 9), random.int(-9, 9), random.int(-99, 99)];
    return { tuple: [a, b, c], object: { a, b, c } }[column.type.form as string] ?? `{${a},${b},${c}}`;
  },
  tsvector: (draw) => Array.from({ length: 4 }, () => noun(draw)).join(' '),
  other: (draw) => spatial(draw) ?? OTHER_TYPES.find(([pattern]) => pattern.test(draw.column.type.sql))?.[1](draw),
};

/** SQL types that Drizzle has no column for, and that so appear only as custom types. */
const OTHER_TYPES: [RegExp, (draw: Draw) => string][] = [
  [/^(int[48]|num)range$/i, ({ seq }) => `[${seq * 10},${seq * 10 + 5})`],
  [
    /^(date|ts|tstz)range$/i,
    ({ now, seq }) => `[${[0, 1].map((day) => sqlTimestamp(now + (seq * 2 + day) * 864e5).slice(0, 10))})`,
  ],
  [/multirange$|\[\d*\]$/i, () => '{}'],
  [/^ltree$/i, ({ random }) => `top.${characters(random, LOWER, 6)}`],
  [/^hstore$/i, ({ random }) => `key=>${characters(random, LOWER, 6)}`],
  [/^xml$/i, ({ seq }) => `<item id="${seq}"/>`],
  [/^tsquery$/i, noun],
  [/^oid$/i, ({ seq }) => String(seq)],
  [/^circle$/i, ({ seq }) => `<(${seq},0),1>`],
  [/^(box|lseg|path|polygon)$/i, ({ seq }) => `((0,0),(${seq},1))`],
];
