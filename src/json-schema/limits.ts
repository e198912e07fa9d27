import { FurrowError } from '../support/errors.js';

export const LIMITS = {
  /** Of a schema as it is written, and of a value. */
  nesting: { most: 64, unit: 'levels of nesting' },
  subschemas: { most: 50_000, unit: 'subschemas' },
  /** Counts the parts that were tried and dropped too, so it also ends a hopeless search. */
  parts: { most: 100_000, unit: 'parts or tries for one value' },
  characters: { most: 1_000_000, unit: 'characters in one value' },
} as const;

export function assertWithin(limit: keyof typeof LIMITS, amount: number, path: string): void {
  const { most, unit } = LIMITS[limit];
  if (amount <= most) return;
  throw new FurrowError('LIMIT_EXCEEDED', `${path} needs more than ${most.toLocaleString('en-US')} ${unit}.`);
}
