import type { Faker } from '@faker-js/faker';
import type { Column } from '../schema/model.js';
import type { Random } from '../values/core/random.js';

/** What inference may use to choose one cell's value. */
export interface Draw {
  readonly column: Column;
  readonly faker: Faker;
  readonly random: Random;
  readonly seq: number;
  readonly now: number;
  /** Whether other processes draw for the same table, each from a range of `seq` of its own. */
  readonly isInWorker?: boolean;
  /** How many values a unique key has already refused. Later tries are less believable and more varied. */
  readonly attempt: number;
  /** The value of another column, if the user and not inference decides it. */
  given(column: Column): unknown;
  /**
   * What another column will store, whoever decides it. Undefined if that is not known yet, or depends on this cell.
   */
  sibling(column: Column): unknown;
  /** When the latest of the row's parents was created, in milliseconds. Undefined if none of them says. */
  earliest(): number | undefined;
  /** The same result for every cell of the row, so that cells can agree without depending on each other. */
  shared<T>(topic: string, make: (draw: Draw) => T): T;
}

/** For values that need not agree with the rest of the row, such as the elements of an array. */
export function unshared(draw: Draw): Draw {
  return { ...draw, shared: (_topic, make) => make(draw) };
}

export const LOWER = 'abcdefghijklmnopqrstuvwxyz';
export const DIGITS = '0123456789';
export const HEX = '0123456789abcdef';

export function characters(random: Random, alphabet: string, length: number): string {
  let text = '';
  while (text.length < length) text += alphabet[random.int(0, alphabet.length - 1)];
  return text;
}

const UUID_LAYOUT = 'xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx';
const uuidBytes = Buffer.from(UUID_LAYOUT);
const HEX_BYTES = Buffer.from(HEX);
const RANDOM_PLACES = [...UUID_LAYOUT.matchAll(/x/g)].map(({ index }) => index);
const VARIANT_PLACE = UUID_LAYOUT.indexOf('y');

/** A version 4 UUID, as RFC 9562 lays it out. Concatenated, a million of them would take five times the memory. */
export function uuid(random: Random): string {
  for (let i = 0, bits = 0; i < RANDOM_PLACES.length; i++, bits >>= 4) {
    if (i % 6 === 0) bits = random.int(0, 0xffffff);
    uuidBytes[RANDOM_PLACES[i]!] = HEX_BYTES[bits & 15]!;
  }
  uuidBytes[VARIANT_PLACE] = HEX_BYTES[random.int(8, 11)]!;
  return uuidBytes.toString('latin1');
}

export function slugify(text: string, separator = '-'): string {
  if (/^[a-z]+ [a-z]+$/i.test(text)) return text.toLowerCase().replace(' ', separator);
  const plain = text
    .normalize('NFKD')
    .replace(/\p{M}|['’]/gu, '')
    .toLowerCase();
  return (plain.match(/[a-z0-9]+/g) ?? []).join(separator);
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}
