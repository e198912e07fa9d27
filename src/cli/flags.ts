import { InvalidArgumentError, Option } from 'commander';
import type { Project } from '../project/project.js';
import type { RunOptions } from '../seeder/run-options.js';
import { parseTime } from '../support/time.js';
import type { Output } from './output.js';
import { progressReporter } from './progress.js';

export interface CommonFlags {
  config?: string;
  url?: string;
  json?: boolean;
}

export interface RunFlags extends CommonFlags {
  migrate?: boolean;
  env?: string;
  seed?: number;
  now?: string;
  scale?: number;
  force?: boolean;
  dryRun?: boolean;
}

function parser<T>(expected: string, read: (text: string) => T | undefined): (text: string) => T {
  return (text) => {
    const value = read(text);
    if (value === undefined) throw new InvalidArgumentError(`It must be ${expected}.`);
    return value;
  };
}

export const wholeNumber = parser('a whole number of 0 or more', (text) =>
  /^\d{1,15}$/.test(text) ? Number(text) : undefined,
);

/** Comma-separated, and the flag may be repeated. */
export function nameList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',').map((name) => name.trim())];
}

export const FLAGS = {
  config: () => new Option('--config <file>', 'a drizzle.config or furrow.config file'),
  url: () =>
    new Option('--url <url>', 'connect here, and not where the configuration says').argParser(
      parser('a URL or a file', (text) => text.trim() || undefined),
    ),
  json: () => new Option('--json', 'print one JSON document, for failures too'),
  migrate: () => new Option('--migrate', 'apply pending migrations first'),
  env: () => new Option('--env <name>', 'the environment (default: FURROW_ENV, NODE_ENV, development)'),
  seed: () =>
    new Option('--seed <number>', 'the random seed (default: 1)').argParser(
      parser('a whole number', (text) => (/^-?\d{1,15}$/.test(text) ? Number(text) : undefined)),
    ),
  now: () =>
    new Option('--now <date>', 'what dates are relative to (default: today, in UTC)').argParser(
      parser('an ISO date, such as 2025-01-31', (text) => (Number.isNaN(parseTime(text)) ? undefined : text)),
    ),
  scale: () =>
    new Option('--scale <factor>', 'multiply every count').argParser(
      parser('a number of 0 or more', (text) => (/^(\d+\.?\d*|\.\d+)$/.test(text) ? Number(text) : undefined)),
    ),
  force: () => new Option('--force', 'run even where tables have rows'),
  dryRun: () => new Option('--dry-run', 'show what would happen, and change nothing'),
};

export const RUN_FLAGS = [FLAGS.migrate, FLAGS.env, FLAGS.seed, FLAGS.now, FLAGS.scale, FLAGS.dryRun];

/** Flags win over the configuration. */
export function runOptionsOf(
  flags: RunFlags,
  { config }: Project,
  output: Output,
): RunOptions & { willMigrate: boolean } {
  const { seed = config.seed, now = config.now, env, scale, force, dryRun } = flags;
  const { locale, tenant, members, batchSize, rebuildIndexes } = config;
  const willMigrate = Boolean(dryRun && flags.migrate);
  return {
    seed,
    now,
    env,
    scale,
    force,
    dryRun,
    locale,
    tenant,
    members,
    batchSize,
    rebuildIndexes,
    willMigrate,
    onEvent: progressReporter(output),
  };
}
