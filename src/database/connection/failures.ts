import type { Column, Table } from '../../schema/model.js';
import { clip } from '../../support/arguments.js';
import { driverError, type ErrorCode, FurrowError, messageOf } from '../../support/errors.js';
import { sqliteCodeName } from './sqlite-codes.js';

interface DriverError {
  code?: unknown;
  errcode?: number;
  errno?: unknown;
  detail?: string;
  where?: string;
  routine?: string;
  cause?: unknown;
}

const UNIQUE_VIOLATION = /^(23505|SQLITE_CONSTRAINT_(UNIQUE|PRIMARYKEY))|UNIQUE constraint failed/;

/** SQLite reports this as busy too, but waiting does not help. */
const LEFT_UNFINISHED = /SQL statements in progress/;

export const SPOILED =
  'A statement failed inside the transaction, and its error was caught, so Postgres has rolled everything back. ' +
  'Send a statement that may fail through db.transaction(), which nests.';

export const ENDED_FROM_INSIDE =
  'The transaction was ended before its time: by a COMMIT or ROLLBACK of your own, or by a conflict that rolls back. ' +
  'furrow sends nothing more on it.';

export const OWN_LOCK_ADVICE =
  'If your code sent that query, as a call to the sign-up of the application would, send it through the db of the ' +
  "context, or after the run. Another connection neither sees the run's rows nor gets past its locks.";

const TRIGGER_ADVICE = 'If a trigger refused the row, set values that it accepts, in a factory.';

const OWN_SQL_ADVICE =
  'The schema has no such column in this table either. Look at its spelling in your own SQL, or in a trigger.';

/** These errors are caused by an earlier statement, so the driver's message would mislead. */
const ENDINGS: [RegExp, string][] = [
  [/^(25P02|TRANSACTION_ROLLED_BACK)/, SPOILED],
  [
    /^(25P01|3B001|TRANSACTION_CLOSED)|transaction (is closed|has ended)|no such savepoint/i,
    'The transaction has ended, so nothing more is sent on it. Await every call before it ends, and send no COMMIT or ROLLBACK inside it.',
  ],
];

/** Matched against the Postgres SQLSTATE, SQLite result code or Node code, followed by the message. */
const FAILURES: [RegExp, ErrorCode, advice: string][] = [
  [
    /^(42P01|42703|3F000)|no such (table|column)|has no column named/,
    'NOT_MIGRATED',
    'The database is behind the schema: migrate it, for example with "furrow seed --migrate".',
  ],
  [UNIQUE_VIOLATION, 'CONSTRAINT_VIOLATION', 'Give a value that no other row has.'],
  [
    /^(23503|SQLITE_CONSTRAINT_FOREIGNKEY)/,
    'CONSTRAINT_VIOLATION',
    'Give the key of a row that exists, a factory, or existing().',
  ],
  [
    /because there was a parallel .*distributed table/,
    'DATABASE_ERROR',
    "Begin the transaction with SET LOCAL citus.multi_shard_modify_mode = 'sequential'.",
  ],
  [/^P0001/, 'DATABASE_ERROR', TRIGGER_ADVICE],
  [/^SQLITE_CONSTRAINT_TRIGGER/, 'CONSTRAINT_VIOLATION', TRIGGER_ADVICE],
  [
    /^42501.*row-level security/,
    'PERMISSION_DENIED',
    'Set values that the policy accepts, or connect as a role that it does not apply to.',
  ],
  [/^(23|SQLITE_CONSTRAINT)/, 'CONSTRAINT_VIOLATION', 'Set values that satisfy it, in the factory or the seeder.'],
  [
    /^(22|428C9|54000|SQLITE_(MISMATCH|TOOBIG))|can only bind|cannot be bound/,
    'INVALID_VALUE',
    'Give a value that fits the column.',
  ],
  [/^(42501|25006|SQLITE_READONLY)/, 'PERMISSION_DENIED', 'Connect as a role that may do this.'],
  [
    LEFT_UNFINISHED,
    'DATABASE_ERROR',
    'An earlier statement on this connection never finished. On libSQL that follows SQLITE_BUSY: reconnect the client.',
  ],
  [
    /^(55P03|40P01|SQLITE_(BUSY|LOCKED))/,
    'LOCK_TIMEOUT',
    'Another connection holds a lock; try again when it is done.',
  ],
  [
    /^(08|28|3D000|57P0|E(CONN|NOTFOUND|AI_|TIMEDOUT|HOSTUNREACH|NETUNREACH|PIPE|NOENT)|(ERR_POSTGRES_)?CONNECT|SQLITE_(CANTOPEN|NOTADB))|connection (terminated|error|is not open)|database is not open|not queryable|timeout expired|SASL|cannot open database|after calling end/i,
    'CONNECTION_FAILED',
    'Check that the database is running, and the connection settings.',
  ],
];

function codeOf(error: DriverError | undefined): unknown {
  // Bun SQL has one code for all that the server says, and the SQLSTATE beside it.
  if (error?.code === 'ERR_POSTGRES_SERVER_ERROR') return error.errno;
  return error?.errcode === undefined ? error?.code : sqliteCodeName(error.errcode);
}

function signature(error: unknown): string {
  const inner = driverError(error) as DriverError | undefined;
  // libSQL keeps the extended code on its error's cause.
  const code = (inner?.cause as DriverError | undefined)?.code ?? codeOf(inner);
  return `${String(code ?? '')} ${messageOf(inner)}`;
}

export function isUniqueViolation(error: unknown): boolean {
  return error instanceof FurrowError && UNIQUE_VIOLATION.test(signature(error.cause));
}

export function isExclusionViolation(error: unknown): boolean {
  return error instanceof FurrowError && signature(error.cause).startsWith('23P01');
}

/** Whether the database refused a null in this column. */
function requiresColumn(text: string, table: Table, name: string): boolean {
  return (
    (text.startsWith('23502') && text.includes(`"${name}" of relation "${table.name}"`)) ||
    text.endsWith(`NOT NULL constraint failed: ${table.name}.${name}`)
  );
}

/**
 * Whether the error is about a missing column whose name is not one of the table's, and so did not come from furrow.
 */
function namesNoColumn(text: string, { columns }: Table): boolean {
  const [, name] = /^42703 column "(\w+)" does not exist$/.exec(text) ?? /no such column: (\w+)$/.exec(text) ?? [];
  // Compare names regardless of casing.
  const bare = (spelled: string): string => spelled.toLowerCase().replace(/[^a-z\d]/g, '');
  return name !== undefined && !columns.some((column) => bare(column.name) === bare(name));
}

/** Postgres names the key. SQLite names an index with expressions, and otherwise the columns. */
export function violatesKey(error: FurrowError, table: Table, name: string, columns: readonly Column[]): boolean {
  if (!isUniqueViolation(error)) return false;
  const message = messageOf(error.cause);
  const listed = columns.map((column) => `${table.name}.${column.name}`).join(', ');
  // A shard's key has the number of the shard after its name.
  const named = table.behaviour.distribution ? message.replace(/_\d+"/, '"') : message;
  return named.includes(`"${name}"`) || message.includes(`'${name}'`) || message.endsWith(`: ${listed}`);
}

export function isBusy(error: unknown): boolean {
  const text = signature(error instanceof FurrowError ? error.cause : error);
  return text.startsWith('SQLITE_BUSY') && !LEFT_UNFINISHED.test(text);
}

const shorten = (text: string): string => clip(text, 240).replace(/\.$/, '');

/** A driver's error as a `FurrowError` that says what to do, without the statement or a whole row. */
export function translate(error: unknown, table?: Table, otherwise: ErrorCode = 'DATABASE_ERROR'): FurrowError {
  if (error instanceof FurrowError) return error;
  const cause = driverError(error);
  const text = signature(cause);
  const [, ending] = ENDINGS.find(([pattern]) => pattern.test(text)) ?? [];
  if (ending) return new FurrowError('TRANSACTION_ENDED', ending, { cause });
  const undeclared = table?.behaviour.undeclaredRequired.find((name) => requiresColumn(text, table, name));
  if (undeclared) {
    const message = `Table "${table!.id}": the database requires the column "${undeclared}", which the schema does not have. Migrate the database, or add the column to the schema.`;
    return new FurrowError('NOT_MIGRATED', message, { cause });
  }
  const [, code = otherwise, usual = ''] = FAILURES.find(([pattern]) => pattern.test(text)) ?? [];
  const { detail, where, routine } = (cause ?? {}) as DriverError;
  // A trigger may raise a constraint's code, whose advice would then mislead.
  const isRaised = routine === 'exec_stmt_raise' && code === 'CONSTRAINT_VIOLATION';
  const advice = isRaised ? TRIGGER_ADVICE : table && namesNoColumn(text, table) ? OWN_SQL_ADVICE : usual;
  const column = /^COPY .*?, column (.+?):/.exec(where ?? '')?.[1];
  const place = table ? `Table "${table.id}"${column ? `, column "${column}"` : ''}: ` : '';
  const key = detail?.startsWith('Key (') ? ` ${shorten(detail)}.` : '';
  return new FurrowError(code, `${place}${shorten(messageOf(cause))}.${key} ${advice}`.trim(), { cause });
}

export function translateCommitFailure(error: unknown): FurrowError {
  const translated = translate(error);
  if (translated.code !== 'CONNECTION_FAILED') return translated;
  const message = `The connection was lost during COMMIT, so all of the rows are stored or none: ${translated.message}`;
  return new FurrowError(translated.code, message, { cause: translated.cause });
}

/** Explains an error from a user's own code, which may or may not have come from the database. */
export function fromUserCode(error: unknown): unknown {
  const inner = driverError(error) as DriverError | undefined;
  const isFromDatabase = inner !== error || /^SQLITE_/.test(String(codeOf(inner)));
  if (!isFromDatabase) return error;
  // The transaction around the user's code holds the file, so only another connection can find it locked.
  if (!isBusy(inner)) return translate(error);
  return new FurrowError('LOCK_TIMEOUT', `A query found the database locked. ${OWN_LOCK_ADVICE}`, { cause: inner });
}
