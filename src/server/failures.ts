// What a client is told when its request fails.
import { type ErrorCode, FurrowError, messageOf, withoutPasswords } from '../support/errors.js';

const REFUSALS = {
  INVALID_PARAMETER: 400,
  INVALID_BODY: 400,
  INVALID_VALUE: 400,
  UNKNOWN_COLUMN: 400,
  FOREIGN_HOST: 403,
  NOT_FOUND: 404,
  METHOD_NOT_ALLOWED: 405,
  BODY_TOO_LARGE: 413,
  UNSUPPORTED_MEDIA_TYPE: 415,
};

/** Of the failures that come from the database or a factory. Any other is a 500. */
const STATUSES: Partial<Record<ErrorCode, number>> = {
  INVALID_VALUE: 400,
  UNKNOWN_COLUMN: 400,
  PROTECTED: 403,
  CONSTRAINT_VIOLATION: 409,
  CHECK_UNSATISFIED: 409,
  UNIQUE_EXHAUSTED: 409,
  NO_PARENT: 409,
  CONNECTION_FAILED: 503,
  LOCK_TIMEOUT: 503,
};

/** A request that is at fault. */
export class Refusal extends Error {
  constructor(
    readonly code: keyof typeof REFUSALS,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }
}

/** furrow's own message is not for clients: it advises a factory's author, and for a CHECK it quotes the SQL. */
function clientMessage({ code, message, cause }: FurrowError): string {
  if (code === 'CHECK_UNSATISFIED') return message.replace(/(CHECK ".*?") \(.*/s, '$1.');
  if (code !== 'CONSTRAINT_VIOLATION' || !cause) return message;
  const { detail } = cause as { detail?: string };
  return withoutPasswords(`${messageOf(cause)}.${detail?.startsWith('Key (') ? ` ${detail}` : ''}`);
}

function explain(error: unknown): { status: number; code: string; message: string } {
  if (error instanceof Refusal) return { status: REFUSALS[error.code], code: error.code, message: error.message };
  if (!(error instanceof FurrowError))
    return { status: 500, code: 'UNEXPECTED', message: withoutPasswords(messageOf(error)) };
  const { code } = error;
  return { status: STATUSES[code] ?? 500, code, message: clientMessage(error) };
}

export function failureResponse(error: unknown): Response {
  const { status, code, message } = explain(error);
  return Response.json(
    { error: { code, message } },
    { status, headers: error instanceof Refusal ? error.headers : {} },
  );
}
