// Where the server may run, and whom it answers.
import type { Database } from '../database/database.js';
import { environmentOf } from '../seeder/run-options.js';
import { invalid, show } from '../support/arguments.js';
import { FurrowError } from '../support/errors.js';
import { Refusal } from './failures.js';

const LOOPBACK = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?$/i;

export function assertNotProduction(env: string | undefined): void {
  if (environmentOf({ env }) !== 'production') return;
  throw new FurrowError(
    'PRODUCTION',
    'Nothing is served in production. Where NODE_ENV=production means something else, name the environment, as in --env staging.',
  );
}

export async function assertNotProtected(database: Database): Promise<void> {
  if (!(await database.statement((inner) => inner.isProtected()))) return;
  throw new FurrowError(
    'PROTECTED',
    'This database is protected, so it is never served. "furrow unprotect" lifts that.',
  );
}

/** A web page can point its own name at 127.0.0.1, and so reach a server that listens on loopback only. */
export function assertLocalHost(request: Request): void {
  const host = request.headers.get('host') ?? new URL(request.url).host;
  if (LOOPBACK.test(host)) return;
  throw new Refusal('FOREIGN_HOST', `The host must be localhost, 127.0.0.1 or [::1], but is ${show(host)}.`);
}

/** Origins in the form that a browser sends. Any other spelling would silently never match. */
export function allowedOrigins(cors: string | readonly string[] = []): string[] {
  return [cors].flat().map((given) => {
    if (given === '*') return given;
    const origin = URL.canParse(given) ? new URL(given).origin : 'null';
    if (origin !== 'null') return origin;
    throw invalid(`cors takes an origin such as http://localhost:5173, or *, but got ${show(given)}.`);
  });
}
