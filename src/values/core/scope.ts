import type { Faker } from '@faker-js/faker';
import { AsyncLocalStorage } from 'node:async_hooks';
import { isTable } from '../../schema/internals.js';
import type { DrizzleTable } from '../../schema/model.js';
import { plainRegistry } from '../../schema/registry.js';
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
  /** The language of names and places. Default: `'en'`. */
  locale?: Locale;
}

export const RANDOM_OPTIONS = ['seed', 'now', 'locale'] as const;

/**
 * Which tables are the tenant and its members, where furrow should not find them itself. `false` means none.
 *
 * @example
 * reseed({ tenant: workspaces, members: 'workspace_users' });
 */
export interface TenantOptions {
  /** The table that most others belong to, such as the organizations. */
  tenant?: DrizzleTable | string | false;
  /** The table that says who belongs to which tenant. */
  members?: DrizzleTable | string | false;
}

export type ScopeOptions = RandomOptions & TenantOptions;

/** Where tokens, keys and codes come from: the system's random source, or the seed. */
export type Secrets = 'random' | 'repeatable';
export const SCOPE_OPTIONS = [...RANDOM_OPTIONS, 'tenant', 'members'] as const;

/** `TenantOptions`, with each table as its name. */
export type TenantNames = Readonly<Record<keyof TenantOptions, string | false | undefined>>;

function nameOf(table: TenantOptions['tenant'], option: string): string | false | undefined {
  if (table === undefined || table === false || (typeof table === 'string' && table !== '')) return table;
  if (isTable(table)) return plainRegistry.table(table).id;
  throw invalid(`${option} must be a table, its name or false, but is ${show(table)}.`);
}

function timeOf(now: Date | string): number {
  const time = typeof now === 'string' ? parseTime(now) : Number(now?.getTime?.());
  if (Number.isNaN(time)) throw invalid(`now must be a Date or an ISO date such as 2025-01-31, but is ${show(now)}.`);
  return time;
}

type ScopeSettings = ScopeOptions & { readonly secrets?: Secrets | undefined; readonly worker?: number };

export const ROWS_PER_WORKER = 100_000;

/** Playwright numbers the workers that run at one time from 0. `FURROW_WORKER` repeats the values of one of them. */
export function workerOfProcess(): number {
  const { FURROW_WORKER, TEST_PARALLEL_INDEX } = globalThis.process?.env ?? {};
  const worker = FURROW_WORKER ? Number(FURROW_WORKER) : Number(TEST_PARALLEL_INDEX ?? -1) + 1;
  return Number.isSafeInteger(worker) && worker > 0 ? worker : 0;
}

/** The random state and row counters of a seeder run, a test, or the code outside both. */
export class Scope {
  readonly seed: number;
  readonly now: number;
  readonly locale: Locale;
  readonly tenantNames: TenantNames;
  /** Undefined outside runs and tests, where they are repeatable. */
  readonly secrets: Secrets | undefined;
  readonly random: Random;
  /** Where `seq` starts in tables that have unique values, so that scopes which run side by side draw different ones. */
  seqOffset: number;
  /** The number of its test runner's worker, from 1, where workers share a database. Otherwise 0. */
  readonly worker: number;
  private readonly makeFaker: (random: Random) => Faker;
  private ownFaker: Faker | undefined;
  private readonly memories = new WeakMap<object, unknown>();
  private readonly counters = new Map<string, { seq: number }>();

  /** `name` gives a test its own values under the same seed. */
  constructor(
    { seed = 1, now, locale = 'en', tenant, members, secrets, worker = 0 }: ScopeSettings = {},
    private readonly name = '',
  ) {
    if (!Number.isSafeInteger(seed)) throw invalid(`seed must be a whole number, but is ${show(seed)}.`);
    this.seed = seed;
    this.now = now === undefined ? startOfDay(Date.now()) : timeOf(now);
    this.locale = locale;
    this.secrets = secrets;
    this.worker = worker;
    this.seqOffset = worker * ROWS_PER_WORKER;
    this.random = new Random(secrets === 'random');
    this.tenantNames = { tenant: nameOf(tenant, 'tenant'), members: nameOf(members, 'members') };
    this.makeFaker = fakerMaker(locale);
  }

  get faker(): Faker {
    return (this.ownFaker ??= this.fakerOn(this.random));
  }

  get options(): Required<RandomOptions> & TenantNames {
    return { seed: this.seed, now: new Date(this.now), locale: this.locale, ...this.tenantNames };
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

  /** As `memory`, for code that runs for every row. */
  recall<T>(owner: object): T | undefined {
    return this.memories.get(owner) as T | undefined;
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
  return (slot().scope ??= new Scope({ worker: workerOfProcess() }));
}

export function inScope<T>(scope: Scope, work: () => T): T {
  return scopes.entered.run({ scope }, work);
}

/** For a test runner's hooks, which cannot wrap the test in `inScope`. Returns a function that leaves the scope. */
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
export function reseed(options: ScopeOptions = {}): void {
  assertOptions(options, SCOPE_OPTIONS, 'reseed');
  slot().scope = new Scope(options);
}
