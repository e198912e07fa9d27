export const ERROR_CODES = [
  'INVALID_ARGUMENT',
  'INVALID_CONFIG',
  'MISSING_DEPENDENCY',
  'UNSUPPORTED_DATABASE',
  'UNKNOWN_COLUMN',
  'UNKNOWN_TABLE',
  'UNKNOWN_SEEDER',
  'SEEDER_CYCLE',
  'COLUMN_LOOP',
  'ENDLESS_CHAIN',
  'REQUIRED_CYCLE',
  'NO_PARENT',
  'NO_VALUE',
  'UNIQUE_EXHAUSTED',
  'CHECK_UNSATISFIED',
  'FACTORY_FAILED',
  'SEEDER_FAILED',
  'INVALID_FIXTURE',
  'LIMIT_EXCEEDED',
  'CONSTRAINT_VIOLATION',
  'INVALID_VALUE',
  'NOT_MIGRATED',
  'MIGRATION_FAILED',
  'CONNECTION_FAILED',
  'PERMISSION_DENIED',
  'LOCK_TIMEOUT',
  'TRANSACTION_ENDED',
  'DATABASE_ERROR',
  'CONFIRMATION_REQUIRED',
  'PRODUCTION',
  'PROTECTED',
  'RESET_BLOCKED',
] as const;

/**
 * What went wrong, as a name that stays the same from release to release.
 *
 * @example
 * const worthRetrying: ErrorCode[] = ['CONNECTION_FAILED', 'LOCK_TIMEOUT'];
 */
export type ErrorCode = (typeof ERROR_CODES)[number];

const BRAND = Symbol.for('furrow.error');

/**
 * Every failure that furrow reports. `cause` holds the driver's error, or the one that your code threw.
 *
 * @example
 * if (error instanceof FurrowError && error.code === 'NOT_MIGRATED') await migrate(db, options);
 */
export class FurrowError extends Error {
  override readonly name = 'FurrowError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: { cause?: unknown }) {
    super(withoutPasswords(message), options);
    this.code = code;
    Object.defineProperty(this, BRAND, { value: true });
  }

  // A CommonJS project can hold a second copy of this class, beside the command's.
  static override [Symbol.hasInstance](value: unknown): value is FurrowError {
    return typeof value === 'object' && value !== null && BRAND in value;
  }
}

export function withoutPasswords(text: string): string {
  return text
    .replace(/\b([a-z][a-z0-9+]{1,20}:\/\/[^\s:/]*:)\S+@/gi, '$1***@')
    .replace(/\b(password|authToken)=[^\s&]+/gi, '$1=***');
}

/** The driver's own error. Drizzle wraps it in one whose message is the whole statement and its parameters. */
export function driverError(error: unknown): unknown {
  const isWrapper = error instanceof Error && /^Failed (query|to run the query)/.test(error.message);
  return isWrapper && error.cause ? driverError(error.cause) : error;
}

export function messageOf(error: unknown): string {
  const inner = driverError(error);
  if (inner instanceof AggregateError && !inner.message) return messageOf(inner.errors[0]);
  return typeof inner === 'object' && inner !== null && 'message' in inner ? String(inner.message) : String(inner);
}

/** Says where an error happened. A `FurrowError` keeps its code; any other gets `code`. */
export function errorIn(place: string, error: unknown, code: ErrorCode): FurrowError {
  const message = `${place}: ${messageOf(error)}`;
  return error instanceof FurrowError
    ? new FurrowError(error.code, message, { cause: error.cause })
    : new FurrowError(code, message, { cause: driverError(error) });
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): error is FurrowError {
  return error instanceof FurrowError && codes.includes(error.code);
}
