import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { shortPath } from '../project/modules.js';
import { type ErrorCode, FurrowError, messageOf } from '../support/errors.js';
import { check } from './check.js';
import type { CommandSpec } from './command.js';
import { explain } from './explain.js';
import { exportCommand } from './export.js';
import { fill } from './fill.js';
import { FLAGS } from './flags.js';
import { init } from './init.js';
import { make } from './make.js';
import { Output } from './output.js';
import { clearProgress } from './progress.js';
import { Cancelled } from './prompts.js';
import { protect, unprotect } from './protect.js';
import { reset } from './reset.js';
import { seed } from './seed.js';
import { serve } from './serve.js';
import { status } from './status.js';

const COMMANDS: readonly CommandSpec[] = [
  seed,
  fill,
  explain,
  reset,
  protect,
  unprotect,
  status,
  check,
  init,
  make,
  serve,
  exportCommand,
];

const WRONG_USAGE = 2;
const REFUSED = 3;
const INTERRUPTED = 130;

const EXIT_CODES: Partial<Record<ErrorCode, number>> = {
  INVALID_ARGUMENT: WRONG_USAGE,
  INVALID_CONFIG: WRONG_USAGE,
  MISSING_DEPENDENCY: WRONG_USAGE,
  UNSUPPORTED_DATABASE: WRONG_USAGE,
  UNKNOWN_COLUMN: WRONG_USAGE,
  UNKNOWN_TABLE: WRONG_USAGE,
  UNKNOWN_SEEDER: WRONG_USAGE,
  SEEDER_CYCLE: WRONG_USAGE,
  CONFIRMATION_REQUIRED: REFUSED,
  PRODUCTION: REFUSED,
  PROTECTED: REFUSED,
  RESET_BLOCKED: REFUSED,
};

export function createProgram(act: (spec: CommandSpec, command: Command) => Promise<void>): Command {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const program = new Command('furrow')
    .description('Fills Drizzle ORM databases with valid, believable rows.')
    .version(version)
    .exitOverride()
    .configureOutput({ outputError() {} })
    .configureHelp({ helpWidth: 100 });
  for (const spec of COMMANDS) {
    const command = program
      .command(spec.name)
      .description(spec.summary)
      .addHelpText('after', `\nExample:\n  furrow ${spec.example}`);
    for (const argument of spec.arguments ?? []) command.addArgument(argument());
    for (const flag of [...(spec.flags ?? []), FLAGS.config, FLAGS.url, FLAGS.json]) command.addOption(flag());
    command.action(() => act(spec, command));
  }
  return program.addHelpText('after', '\nExample:\n  furrow init && furrow seed --migrate');
}

function report(output: Output, code: string, text: string, where?: string): void {
  const message = output.clean(text);
  clearProgress();
  if (output.isJson) output.result({ error: { code, message } }, []);
  else output.note(`${output.paint('red', 'Error:', process.stderr)} ${message}${where ? `\n  at ${where}` : ''}`);
}

/** The line of the user's own code that threw, if it did. */
function thrownAt({ code, cause }: FurrowError): string | undefined {
  if (!['SEEDER_FAILED', 'FACTORY_FAILED', 'INVALID_CONFIG'].includes(code) || !(cause instanceof Error))
    return undefined;
  const own = new URL('..', import.meta.url).pathname;
  const places = cause.stack?.match(/(?<=^ +at .*?)(?:\/|\b[A-Z]:\\)[^\s()]+:\d+:\d+/gm) ?? [];
  const place = places.find((one) => !/node_modules|^\/(modules|process|streams)\//.test(one) && !one.includes(own));
  return place && shortPath(place.replace(/^\/{3}/, '/'));
}

function fail(output: Output, error: unknown): number {
  if (error instanceof CommanderError) {
    if (error.exitCode === 0) return 0;
    const isHelp = error.code === 'commander.help';
    if (!isHelp || output.isJson)
      report(
        output,
        'INVALID_ARGUMENT',
        isHelp ? 'Name a command.' : error.message.replace(/^error: /, '').replace('\n', ' '),
      );
    return WRONG_USAGE;
  }
  if (error instanceof Cancelled) {
    report(output, 'INTERRUPTED', 'Cancelled. Nothing was changed.');
    return INTERRUPTED;
  }
  if (!(error instanceof FurrowError)) {
    report(output, 'UNEXPECTED', error instanceof Error ? (error.stack ?? error.message) : messageOf(error));
    return 1;
  }
  report(output, error.code, error.message, thrownAt(error));
  return EXIT_CODES[error.code] ?? 1;
}

/** Returns the exit code. */
export async function runProgram(argv: readonly string[]): Promise<number> {
  const output = new Output(argv.includes('--json'));
  let exitCode = 0;
  const interrupt = (): void => {
    report(output, 'INTERRUPTED', 'Interrupted. A run that had not finished was rolled back.');
    process.exit(INTERRUPTED);
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  try {
    const act = async (spec: CommandSpec, command: Command): Promise<void> => {
      exitCode = (await spec.run(command.opts(), output, command.args)) ?? 0;
    };
    await createProgram(act).parseAsync(argv, { from: 'user' });
    return exitCode;
  } catch (error) {
    return fail(output, error);
  }
}
