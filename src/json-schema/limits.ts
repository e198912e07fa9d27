import { FurrowError } from '../support/errors.js';
import { tryRegex } from '../values/text/regex.js';

export const LIMITS = {
  /** Of a schema as it is written, and of a value. */
  nesting: { most: 64, unit: 'levels of nesting' },
  subschemas: { most: 50_000, unit: 'subschemas' },
  /** Counts the parts that were tried and dropped too, so it also ends a hopeless search. */
  parts: { most: 100_000, unit: 'parts or tries for one value' },
  characters: { most: 1_000_000, unit: 'characters in one value' },
  /** Of combining schemas, and of testing values against them and their patterns. */
  steps: { most: 3_000_000, unit: 'steps for one value' },
} as const;

export function assertWithin(limit: keyof typeof LIMITS, amount: number, path: string): void {
  const { most, unit } = LIMITS[limit];
  if (amount <= most) return;
  throw new FurrowError('LIMIT_EXCEEDED', `${path} needs more than ${most.toLocaleString('en-US')} ${unit}.`);
}

let budget: { steps: number } | undefined;

/** Gives the work a budget of steps, unless it is part of work that has one. */
export function withBudget<T>(work: () => T): T {
  if (budget) return work();
  budget = { steps: LIMITS.steps.most };
  try {
    return work();
  } finally {
    budget = undefined;
  }
}

export function spend(steps: number, path: string): void {
  if (budget) assertWithin('steps', LIMITS.steps.most - (budget.steps -= steps), path);
}

export function matches(pattern: RegExp, text: string, path: string): boolean {
  return withBudget(() => {
    const verdict = tryRegex(pattern, text, budget!);
    if (verdict === undefined) assertWithin('steps', Infinity, path);
    return verdict!;
  });
}
