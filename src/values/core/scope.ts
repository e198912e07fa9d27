import { AsyncLocalStorage } from 'node:async_hooks';
import type { Faker } from '@faker-js/faker';
import { assertOptions, invalid, show } from '../../support/arguments.js';
import { entry, processWide } from '../../support/collections.js';
import { parseTime, startOfDay } from '../../support/time.js';
import { fakerMaker, type Locale } from '../faker/locale.js';
import { Random, streamId, type StreamId } from './random.js';

/**
 * What makes generated values repeatable.
 *
 * @example
 * reseed({ seed: 7, now: '2025-01-01', locale: 'de' });
 */
export interface RandomOptions {
  /** A whole number. Default: 1. */
  seed?: number;
  /** The moment that dates are relative to: a `Date` or an ISO date. Default: the start of today in UTC. */
  now?: Date | string;
  /** Default: `'en'`. */
  locale?: Locale;
}

export const RANDOM_OPTIONS = ['seed', 'now', 'locale'] as const;

function timeOf(now: Date | string): number {
  const time = typeof now === 'string' ? parseTime(now) : Number(now?.getTime?.());
  if (Number.isNaN(time)) throw invalid(`now must be a Date or an ISO date such as 2025-01-31, but is ${show(now)}.`);
  return time;
}

/** The random state and row counters of a seeder run, a test, or the code outside both. */
export class Scope {
  readonly seed: number;
  readonly now: number;
  readonly locale: Locale;
  readonly random = new Random();
  private readonly makeFaker: (random: Random) => Faker;
  private ownFaker: Faker | undefined;
  private readonly memories = new WeakMap<object, unknown>();
  private readonly counters = new Map<string, { seq: number }>();

  /** `name` gives a test its own values under the same seed. */
  constructor(
    { seed = 1, now, locale = 'en' }: RandomOptions = {},
    private readonly name = '',
  ) {
    if (!Number.isSafeInteger(seed)) throw invalid(`seed must be a whole number, but is ${show(seed)}.`);
    this.seed = seed;
    this.now = now === undefined ? startOfDay(Date.now()) : timeOf(now);
    this.locale = locale;
    this.makeFaker = fakerMaker(locale);
  }

  get faker(): Faker {
    return (this.ownFaker ??= this.fakerOn(this.random));
  }

  get options(): Required<RandomOptions> {
    return { seed: this.seed, now: new Date(this.now), locale: this.locale };
  }

  fakerOn(random: Random): Faker {
    const faker = this.makeFaker(random);
    faker.setDefaultRefDate(() => new Date(this.now));
    return faker;
  }

  streamId(...parts: (string | number)[]): StreamId {
    return streamId(this.seed, this.name, ...parts);
  }

  /** Holds the last `seq` given out for a table. */
  counter(table: string): { seq: number } {
    return entry(this.counters, table, () => ({ seq: 0 }));
  }

  /** What `owner` keeps for as long as this scope lasts. */
  memory<T>(owner: object, make: () => T): T {
    return entry(this.memories, owner, make) as T;
  }

  forget(owner: object): void {
    this.memories.delete(owner);
  }
}

interface Slot {
  scope?: Scope;
}

const scopes = processWide('scopes', () => ({ entered: new AsyncLocalStorage<Slot>(), outside: {} as Slot }));
const slot = (): Slot => scopes.entered.getStore() ?? scopes.outside;

export function currentScope(): Scope {
  return (slot().scope ??= new Scope());
}

export function inScope<T>(scope: Scope, work: () => T): T {
  return scopes.entered.run({ scope }, work);
}

/** For a test runner's hooks, which cannot wrap the test in `inScope`. Returns the way back. */
export function enterScope(scope: Scope): () => void {
  const current = slot();
  const previous = current.scope;
  current.scope = scope;
  return () => void (current.scope = previous);
}

/**
 * Starts the random streams and every table's `seq` again, so that what follows can be repeated.
 *
 * @example
 * beforeEach(() => reseed({ seed: 42, now: '2025-01-01' }));
 */
export function reseed(options: RandomOptions = {}): void {
  assertOptions(options, RANDOM_OPTIONS, 'reseed');
  slot().scope = new Scope(options);
}
