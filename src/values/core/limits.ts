import { FurrowError } from '../../support/errors.js';

const LIMITS = {
  length: { most: 1_000_000, unit: 'characters' },
  size: { most: 10_000_000, unit: 'items and characters' },
  depth: { most: 100, unit: 'levels of nesting' },
  digits: { most: 100, unit: 'digits' },
  // A Set holds at most 2 ** 24 entries.
  unique: { most: 16_000_000, unit: 'remembered values' },
} as const;

export function assertWithin(limit: keyof typeof LIMITS, amount: number, owner: string): void {
  const { most, unit } = LIMITS[limit];
  if (amount <= most) return;
  const [asked, allowed] = [amount, most].map((number) => number.toLocaleString('en-US'));
  throw new FurrowError('LIMIT_EXCEEDED', `${owner} could reach ${asked} ${unit}, but the limit is ${allowed}.`);
}

/** The most that one result can hold. Helpers add these up, so a huge nested value is refused before it is made. */
export interface Extent {
  readonly size: number;
  readonly depth: number;
}

const SCALAR: Extent = { size: 1, depth: 0 };
const extents = new WeakMap<object, Extent>();

/** A function of the user's counts as one item: there is no telling what it returns. */
export function extentOf(make: object): Extent {
  return extents.get(make) ?? SCALAR;
}

export function withExtent<F extends object>(owner: string, extent: Extent, make: F): F {
  assertWithin('depth', extent.depth, owner);
  assertWithin('size', extent.size, owner);
  extents.set(make, extent);
  return make;
}

export function withLength<F extends object>(owner: string, length: number, make: F): F {
  assertWithin('length', length, owner);
  return withExtent(owner, { size: Math.max(1, length), depth: 0 }, make);
}

/** The extent of a result that comes from any one of `makers`. */
export function extentOfAny(makers: readonly object[]): Extent {
  return makers
    .map(extentOf)
    .reduce((a, b) => ({ size: Math.max(a.size, b.size), depth: Math.max(a.depth, b.depth) }), SCALAR);
}

/** The extent of an array or object that holds a result from each of `makers`. */
export function extentOfAll(makers: readonly object[]): Extent {
  return {
    size: makers.reduce((size, make) => size + extentOf(make).size, 1),
    depth: extentOfAny(makers).depth + 1,
  };
}
