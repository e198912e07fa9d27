import type { WriteOptions } from '../factory/define/types.js';
import { assertWriteOptions } from '../factory/factory.js';
import { assertOptions, invalid, show } from '../support/arguments.js';
import type { ErrorCode } from '../support/errors.js';
import {
  currentScope,
  type RandomOptions,
  SCOPE_OPTIONS,
  type Secrets,
  type TenantOptions,
} from '../values/core/scope.js';

/**
 * What happened to one seeder.
 *
 * @example
 * const skipped = report.seeders.filter((seeder: SeederResult) => seeder.status === 'skipped');
 */
export interface SeederResult {
  name: string;
  /** In a dry run, `'ran'` means that it would. */
  status: 'ran' | 'skipped';
  /** Why it was skipped, or what fell short. */
  reason?: string;
  /** With `keepGoing`, the code of the error for which it was skipped. `reason` is then that error's message. */
  error?: ErrorCode;
  /** Rows added or changed, by table name. */
  rows: Record<string, number>;
  /** How long it took, in milliseconds. */
  ms: number;
}

/**
 * What a run did, with the `seed` and `now` that repeat it.
 *
 * @example
 * const { seed, now, seeders }: RunReport = await runSeeders(db, { users });
 */
export interface RunReport {
  seed: number;
  now: Date;
  /** In the order of the run, with those that were skipped. */
  seeders: SeederResult[];
  /** The materialized views that could not be refreshed, each with the reason. Absent if there is none. */
  staleViews?: Record<string, string>;
}

/**
 * What `onEvent` is told. `done` and `total` count the rows of the seeder's own table.
 *
 * @example
 * await runSeeders(db, seeders, { onEvent: (event: RunEvent) => event.type === 'end' && log(event.result) });
 */
export type RunEvent =
  | { type: 'start'; name: string }
  | { type: 'progress'; name: string; done: number; total: number | undefined }
  | { type: 'end'; name: string; result: SeederResult };

/**
 * The options of `runSeeders`, which `fill` and `reset` take too.
 *
 * @example
 * const options: RunOptions = { seed: 7, scale: 10, only: ['posts'] };
 */
export interface RunOptions extends RandomOptions, TenantOptions, WriteOptions {
  /** Multiplies every `count`. Default: 1. */
  scale?: number;
  /** The environment. Default: `FURROW_ENV`, then `NODE_ENV`, then `development`. */
  env?: string;
  /** `'repeatable'` takes tokens, keys and codes from the seed, so anyone can work them out. Default: `'random'`, except in tests. */
  secrets?: Secrets;
  /** Runs just these seeders, and those that they need. For `fill`, it names tables. */
  only?: readonly string[];
  /** Ignores `when`, but not `environments`. With `only`, it applies just to the seeders that are named. */
  force?: boolean;
  /** Reports what would run, and runs nothing. */
  dryRun?: boolean;
  /** Is called as each seeder starts, makes progress and ends. */
  onEvent?: (event: RunEvent) => void;
}

const RUN_OPTIONS = [
  ...SCOPE_OPTIONS,
  'batchSize',
  'rebuildIndexes',
  'scale',
  'env',
  'secrets',
  'only',
  'force',
  'dryRun',
  'onEvent',
];

export function assertRunOptions(options: RunOptions, owner: string, extra: readonly string[] = []): void {
  assertOptions(options, [...RUN_OPTIONS, ...extra], owner);
  assertWriteOptions(options);
  const { scale = 1, env = '', only = [], force = false, dryRun = false, onEvent = () => {} } = options;
  if (!Number.isFinite(scale) || scale < 0)
    throw invalid(`scale must be a number of 0 or more, but is ${show(scale)}.`);
  if (typeof env !== 'string') throw invalid(`env must be a name such as "staging", but is ${show(env)}.`);
  if (![undefined, 'random', 'repeatable'].includes(options.secrets))
    throw invalid(`secrets must be 'random' or 'repeatable', but is ${show(options.secrets)}.`);
  if (!Array.isArray(only)) throw invalid(`only must be an array of names, but is ${show(only)}.`);
  if (typeof force !== 'boolean' || typeof dryRun !== 'boolean')
    throw invalid('force and dryRun must be true or false.');
  if (typeof onEvent !== 'function') throw invalid(`onEvent must be a function, but is ${show(onEvent)}.`);
}

export function environmentOf({ env }: Pick<RunOptions, 'env'>): string {
  const name = env || process.env.FURROW_ENV || process.env.NODE_ENV || 'development';
  // The production guard must not depend on case or spaces.
  return name.trim().toLowerCase() === 'production' ? 'production' : name;
}

/** A run that names no environment inherits the setting of the run or test around it. */
export function secretsOf({ secrets, env }: Pick<RunOptions, 'secrets' | 'env'>): Secrets {
  const inherited = env ? undefined : currentScope().secrets;
  return secrets ?? inherited ?? (environmentOf({ env }) === 'test' ? 'repeatable' : 'random');
}

/** A count that is not 0 never scales to 0, which would leave children without parents. */
export function scaled(count: number, { scale = 1 }: RunOptions): number {
  const result = count * scale > 0 ? Math.max(1, Math.round(count * scale)) : 0;
  if (!Number.isSafeInteger(result)) throw invalid(`A scale of ${scale} asks for more rows than can be counted.`);
  return result;
}
