import { sql } from 'drizzle-orm';
import type { Dialect } from '../../schema/dialect.js';
import { SUPPORTED } from '../../schema/dialects.js';
import { type Internal, kindsOf, quote, quoteQualified } from '../../schema/internals.js';
import type { Column, Row, SqlExpression, Table } from '../../schema/model.js';
import { invalid, show } from '../../support/arguments.js';
import { entry } from '../../support/collections.js';
import { FurrowError } from '../../support/errors.js';
import { postgresSyntax } from '../postgres/syntax.js';
import { withReusedStatements } from '../sqlite/statement-cache.js';
import { withStrictNames } from '../sqlite/strict-names.js';
import { sqliteSyntax } from '../sqlite/syntax.js';
import { translate } from './failures.js';
import { fieldsOf, isReadAsText } from './fields.js';
import type { Syntax } from './syntax.js';

/** Any Drizzle database or transaction, typed by shape so that it holds for every driver and Drizzle version. */
export interface DrizzleDatabase {
  select: (...args: never[]) => unknown;
  insert: (...args: never[]) => unknown;
  transaction: (...args: never[]) => unknown;
}

export type Driver =
  | 'pg'
  | 'postgres.js'
  | 'neon'
  | 'bun:sql'
  | 'pglite'
  | 'better-sqlite3'
  | 'libsql'
  | 'node:sqlite'
  | 'bun:sqlite'
  | 'other';

const DRIVERS: Record<string, Driver> = {
  NodePgSession: 'pg',
  PostgresJsSession: 'postgres.js',
  NeonSession: 'neon',
  BunSQLSession: 'bun:sql',
  SQLiteBunSession: 'bun:sqlite',
  PgliteSession: 'pglite',
  BetterSQLiteSession: 'better-sqlite3',
  LibSQLSession: 'libsql',
};

/** Neon's WebSocket driver is `pg` with another socket. */
export const isLikePg = (driver: Driver): boolean => driver === 'pg' || driver === 'neon';

/** Bun SQL follows the design of postgres.js. */
export const isLikePostgresJs = (driver: Driver): boolean => driver === 'postgres.js' || driver === 'bun:sql';

const SYNTAXES = [postgresSyntax, sqliteSyntax];

const WITHOUT_TRANSACTIONS = /NeonHttp|Xata|Remote|D1|SQLiteDO|Prisma|NetlifyDbSession/;

interface Identity {
  readonly syntax: Syntax;
  readonly driver: Driver;
}

function identityOf(db: Internal): Identity {
  const kinds = kindsOf(db?.session);
  const [own] = kinds;
  if (!own) throw invalid(`Expected a Drizzle database or transaction, from drizzle(…), but got ${show(db)}.`);
  const syntax = SYNTAXES.find(({ sessionKind }) => kinds.includes(sessionKind));
  const name = own.replace(/Session$/, '');
  if (!syntax) throw new FurrowError('UNSUPPORTED_DATABASE', `furrow supports ${SUPPORTED}, not ${name}.`);
  if (WITHOUT_TRANSACTIONS.test(own)) {
    throw new FurrowError(
      'UNSUPPORTED_DATABASE',
      `The ${name} driver has no interactive transactions, so a failed run could not be undone. Connect with ${syntax.driverAdvice}.`,
    );
  }
  // Drizzle gives node:sqlite's session the name of sql.js's.
  const isNodeSqlite = own === 'SQLJsSession' && clientOf(db).constructor?.name === 'DatabaseSync';
  return { syntax, driver: isNodeSqlite ? 'node:sqlite' : (DRIVERS[own] ?? 'other') };
}

/** Keyed by the class of Drizzle's session, since each driver has its own class. */
const identities = new WeakMap<object, Identity>();

function identify(db: Internal): Identity {
  const kind = db?.session?.constructor;
  return identities.get(kind) ?? entry(identities, kind, () => identityOf(db));
}

/** Wraps ready SQL text as a Drizzle `sql` object. Drizzle's query builder would cost more than the insert itself. */
function finished(text: string, params: unknown[]): Internal {
  return Object.assign(sql.empty(), { toQuery: () => ({ sql: text, params }) });
}

/** A write that is still under way. The next use of the connection ends it first, and gets its error. */
export interface OpenWrite {
  end(): Promise<void>;
}

/** Decides when something may use a connection that others use too. */
export interface Gate {
  openWrite?: OpenWrite | undefined;
  /** Whether the gate belongs to a whole transaction that will be committed, and not to a savepoint. */
  readonly endsInCommit?: boolean;
  /** The outermost furrow transaction around this gate, if there is one. */
  readonly root?: object;
  /** Whether another task waits for the running one, at this gate or an outer one. */
  hasWaiting(): boolean;
  run<T>(task: () => Promise<T>): Promise<T>;
  /** Waits for `ready`, after which a task will be queued. Until then the transaction is not committed. */
  expect(ready: Promise<unknown>): Promise<void>;
}

/** The driver's own object: a pool, one connection, or an open transaction. */
export function clientOf({ session }: Internal): Internal {
  return session.tx ?? session.client ?? session;
}

/** The column's name after the `casing` of a Drizzle database, which keeps that in its dialect object. */
export function realNameIn(dialect: Internal, column: Column): string {
  return dialect.casing?.getColumnCasing(column.drizzle) ?? column.name;
}

/** Keyed by Drizzle's dialect object, which holds the casing. */
const columnNames = new WeakMap<object, WeakMap<Column, string>>();
const returningLists = new WeakMap<object, WeakMap<Table, string>>();

/** Sends SQL through a Drizzle database, so that its driver, logger, casing and value mapping all apply. */
export class Connection {
  readonly syntax: Syntax;
  readonly driver: Driver;

  constructor(
    readonly db: Internal,
    readonly gate?: Gate,
  ) {
    ({ syntax: this.syntax, driver: this.driver } = identify(db));
  }

  get dialect(): Dialect {
    return this.syntax.dialect;
  }

  get client(): Internal {
    return clientOf(this.db);
  }

  /** Whether each transaction gets a connection of its own. */
  get isPool(): boolean {
    const { client } = this;
    return 'idleCount' in client || (isLikePostgresJs(this.driver) && !this.isDrizzleTransaction);
  }

  /** For furrow's own use of Drizzle's query builder. */
  get builder(): Internal {
    return this.driver === 'bun:sqlite' ? withStrictNames(this.db) : this.db;
  }

  get isDrizzleTransaction(): boolean {
    return typeof this.db.rollback === 'function';
  }

  tableName({ schema, name }: Table): string {
    return quoteQualified(schema, name);
  }

  realName(column: Column): string {
    return realNameIn(this.db.dialect, column);
  }

  columnName(column: Column): string {
    const names = entry(columnNames, this.db.dialect, () => new WeakMap());
    return names.get(column) ?? entry(names, column, () => quote(this.realName(column)));
  }

  columnList(columns: readonly Column[]): string {
    return columns.map((column) => this.columnName(column)).join(', ');
  }

  /** Turns a value that is not null into what the driver is given. A custom type may answer with `sql`. */
  encoder({ drizzle }: Column): (value: unknown) => unknown {
    const column: Internal = drizzle;
    const normalize = this.db.dialect.codecs?.get(column, 'normalizeParam');
    if (!normalize) return (value) => column.mapToDriverValue(value);
    return (value) => {
      const mapped = column.mapToDriverValue(value);
      return mapped?.queryChunks ? mapped : normalize(mapped, column.dimensions);
    };
  }

  /** Drizzle 1.0 casts the parameters of some types. */
  castParameter({ drizzle }: Column, placeholder: string): string {
    return this.db.dialect.codecs?.apply(drizzle, 'castParam', placeholder) ?? placeholder;
  }

  placeholder(position: number): string {
    return this.syntax.placeholder(position);
  }

  /** `offset` is the number of parameters that come before it in the statement. */
  render(expression: SqlExpression, offset = 0): { sql: string; params: unknown[] } {
    const escapeParam = (position: number): string => this.placeholder(position + offset);
    return this.builder.dialect.sqlToQuery({
      toQuery: (config: object) => (expression as Internal).toQuery({ ...config, escapeParam }),
    });
  }

  /** Runs several statements with nothing in between. `work` must send them through the connection that it is given. */
  exclusively<T>(work: (own: Connection) => Promise<T>): Promise<T> {
    return this.gate ? this.gate.run(() => work(new Connection(this.db))) : work(this);
  }

  /** Waits for a write that is still under way. */
  async idle(): Promise<void> {
    if (this.gate?.openWrite) await this.gate.run(async () => {});
  }

  /** Runs `work` once the connection is free, and explains its failure. */
  async attempt<T>(work: () => T | Promise<T>, table?: Table): Promise<T> {
    try {
      return await (this.gate ? this.gate.run(async () => work()) : work());
    } catch (error) {
      throw translate(error, table);
    }
  }

  private get sender(): Internal {
    return this.driver === 'better-sqlite3' ? withReusedStatements(this.db) : this.db;
  }

  /** Rows as the driver gives them. */
  async query<T = Row>(text: string, params: unknown[] = [], table?: Table): Promise<T[]> {
    const method = this.syntax.methods.query;
    const result = await this.attempt(() => this.sender[method](finished(text, params)), table);
    return result.rows ?? result;
  }

  /** Returns how many rows it changed. */
  async run(text: string, params: unknown[] = [], table?: Table): Promise<number> {
    const method = this.syntax.methods.run;
    const result = await this.attempt(() => this.sender[method](finished(text, params)), table);
    return Number(result.rowCount ?? result.affectedRows ?? result.changes ?? result.rowsAffected ?? result.count ?? 0);
  }

  /** Runs an insert, and maps the rows it returns as Drizzle's `returning()` does. */
  returning(table: Table, insert: string, params: unknown[]): Promise<Row[]> {
    const { dialect } = this.db;
    const fields = table.columns.some(isReadAsText) ? fieldsOf(this, table.columns) : undefined;
    const builder = this.sender.insert(table.drizzle).values({}).returning(fields);
    const render = (): string =>
      this.render(dialect.buildSelection(builder.config.returning, { isSingleTable: true, table: table.drizzle })).sql;
    const lists = entry(returningLists, dialect, () => new WeakMap());
    const list = fields ? render() : entry(lists, table, render);
    builder.getSQL = () => finished(`${insert} returning ${list}`, params);
    return this.attempt(() => builder, table);
  }
}
