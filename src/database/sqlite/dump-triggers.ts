// SQLite cannot turn a trigger off, and one that is dropped stays so if a later statement fails. So while a file runs,
// each trigger has one more condition, which fails only inside the file's own writes.
import { quote, quoteText } from '../../schema/internals.js';
import { SQLITE } from '../../schema/sqlite/dialect.js';
import { isToken, type Token, tokenize } from '../../support/sql-tokens.js';
import type { Connection } from '../connection/connection.js';
import { LOADING } from './dump-reader.js';
import { readStoredTables } from './table-kinds.js';

const IS_LOADING = `EXISTS (SELECT 1 FROM ${LOADING})`;

/** Its SQL is without comments and line ends. */
export interface TriggerDefinition {
  readonly name: string;
  /** Quoted, and in lower case. */
  readonly table: string;
  readonly sql: string;
  /** From after its name up to its condition. */
  readonly event: string;
  readonly condition: string | undefined;
  readonly body: readonly string[];
  /** The statements of its body that write a full-text index which a dump cannot read. */
  readonly indexing: readonly string[];
}

function onOneLine(sql: string, tokens: readonly Token[]): string {
  const spellings = tokens.map((token, i) => {
    // Wrangler finds the end of a trigger or a CASE only in capitals.
    if (isToken(token, 'end') && !isToken(tokens[i - 1], '.')) return ' END';
    const gap = token.start > (tokens[i - 1]?.end ?? token.start) ? ' ' : '';
    return gap + sql.slice(token.start, token.end);
  });
  return spellings.join('');
}

/** The table that a statement of a trigger writes, in lower case. */
function targetOf(statement: readonly Token[]): string | undefined {
  const [first, second] = statement;
  if (isToken(first, 'select')) return undefined;
  const at = isToken(second, 'or') ? 3 : 1;
  return statement[isToken(first, 'update') ? at : at + 1]?.value.toLowerCase();
}

/** SQLite stores a trigger as `CREATE TRIGGER`, its name without a schema, and then the rest as it was written. */
function definitionOf(name: string, table: string, sql: string, indexes: ReadonlySet<string>): TriggerDefinition {
  const tokens = tokenize(sql, SQLITE.lexicon);
  const textOf = (part: readonly Token[]): string => onOneLine(sql, part);
  // A column may be called `begin`, but no statement follows that.
  const begin = tokens.findIndex(
    (token, i) =>
      i > 2 &&
      isToken(token, 'begin') &&
      ['insert', 'replace', 'update', 'delete', 'select', 'values', 'with'].some((word) =>
        isToken(tokens[i + 1], word),
      ),
  );
  const when = tokens.slice(0, begin).findIndex((token) => isToken(token, 'when'));
  const statements: Token[][] = [[]];
  for (const token of tokens.slice(begin + 1, -2)) {
    if (isToken(token, ';')) statements.push([]);
    else statements.at(-1)!.push(token);
  }
  return {
    name,
    table: quote(table).toLowerCase(),
    sql: textOf(tokens),
    event: textOf(tokens.slice(3, when < 0 ? begin : when)),
    condition: when < 0 ? undefined : textOf(tokens.slice(when + 1, begin)),
    body: statements.map(textOf),
    indexing: statements.filter((statement) => indexes.has(targetOf(statement) ?? '')).map(textOf),
  };
}

/** In the order of their creation, which decides how they fire. */
export async function readTriggerDefinitions(connection: Connection): Promise<TriggerDefinition[]> {
  const stored = [...(await readStoredTables(connection))];
  const indexes = new Set(stored.filter(([, { content }]) => content !== undefined).map(([name]) => name));
  const triggers = await connection.query<{ name: string; table: string; sql: string }>(
    `select name, tbl_name as "table", sql from sqlite_master where type = 'trigger' order by rowid`,
  );
  return triggers.map(({ name, table, sql }) => definitionOf(name, table, sql, indexes));
}

function variant(trigger: TriggerDefinition, name: string, condition: string, body = trigger.body): string {
  // Wrangler finds an END only before a space.
  const when = trigger.condition ? `${condition} AND ( ${trigger.condition} )` : condition;
  return `CREATE TRIGGER IF NOT EXISTS ${quote(name)} ${trigger.event} WHEN ${when} BEGIN ${body.join('; ')}; END`;
}

const drop = (name: string): string => `DROP TRIGGER IF EXISTS ${quote(name)}`;

/** Between the drop and the create, a copy does the trigger's work. */
function redefine(trigger: TriggerDefinition, definition: string): string[] {
  const copy = `furrow_copy_${trigger.name}`;
  const isAbsent = `NOT EXISTS (SELECT 1 FROM sqlite_master WHERE type = 'trigger' AND name = ${quoteText(trigger.name)})`;
  return [variant(trigger, copy, isAbsent), drop(trigger.name), definition, drop(copy)];
}

const indexerOf = ({ name }: TriggerDefinition): string => `furrow_index_${name}`;

/** Afterwards the file's writes fire only the part of the trigger that keeps up a full-text index. */
export function suspend(trigger: TriggerDefinition): string[] {
  const { name, indexing } = trigger;
  return [
    ...redefine(trigger, variant(trigger, name, `NOT ${IS_LOADING}`)),
    ...(indexing.length > 0 ? [variant(trigger, indexerOf(trigger), IS_LOADING, indexing)] : []),
  ];
}

export function restore(trigger: TriggerDefinition): string[] {
  return [...(trigger.indexing.length > 0 ? [drop(indexerOf(trigger))] : []), ...redefine(trigger, trigger.sql)];
}

/**
 * Runs the statements inside one insert, which is undone whole if any of them fails, and after which keys are checked.
 * Only during that insert does its table have a row.
 */
export function asOneStatement(statements: readonly string[]): string[] {
  const names = statements.map((_, i) => `furrow_step_${i}`);
  return [
    ...statements.flatMap((statement, i) => [
      // A failed run may have left this one behind.
      drop(names[i]!),
      `CREATE TRIGGER ${names[i]} AFTER INSERT ON ${LOADING} WHEN new.step = ${i} BEGIN ${statement}; DELETE FROM ${LOADING}; END`,
    ]),
    `INSERT OR ABORT INTO ${LOADING} VALUES ${statements.map((_, i) => `(${i})`).join(', ')}`,
    // The next write drops the first.
    ...names.slice(1).map(drop),
  ];
}
