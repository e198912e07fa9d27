// The script also runs on D1, which refuses BEGIN, and whose `exec` takes each line for a statement.
import { SQLITE } from '../../schema/sqlite/dialect.js';
import type { Connection } from '../connection/connection.js';
import { batchesOf, type DumpedTable, type Dumper, type Frame, tupleOf, type Write } from '../export/dumper.js';
import { LOADING, readDump, textLiteral, textOf } from './dump-reader.js';
import { asOneStatement, readTriggerDefinitions, restore, suspend } from './dump-triggers.js';

const D1_STATEMENT_BYTES = 100_000;

const CREATE_LOADING = `CREATE TABLE IF NOT EXISTS ${LOADING} (step)`;
const DROP_LOADING = `DROP TABLE ${LOADING}`;

/**
 * The likeliest failure is a second run, which this ends before it has touched a trigger.
 * SQLite can raise an error only in a trigger, but it quotes a JSON path that it cannot read.
 */
function emptinessCheck({ name, rows }: DumpedTable): string {
  const message = textLiteral(Buffer.from(`${name} already has rows, and this file is for an empty database`));
  return `SELECT json_extract('{}', iif(count(*) > ${rows.length}, ${message}, '$')) FROM ${name}`;
}

/** While a key is unmet, SQLite looks for the children of each new parent. Without an index it reads them all each time. */
function withKeysIndexed(cycle: readonly DumpedTable[], statements: readonly string[]): string[] {
  const keys = cycle.flatMap(({ name, foreignKeys }) =>
    foreignKeys
      .filter(({ target }) => cycle.some((table) => table.name === target))
      .map(({ columns }) => `${name} (${columns.join(', ')})`),
  );
  const drops = keys.map((_, i) => `DROP INDEX IF EXISTS furrow_key_${i}`);
  return [...drops, ...keys.map((key, i) => `CREATE INDEX furrow_key_${i} ON ${key}`), ...statements, ...drops];
}

async function frame(connection: Connection, written: readonly DumpedTable[]): Promise<Frame> {
  const names = written.map(({ name }) => name.toLowerCase());
  const triggers = (await readTriggerDefinitions(connection)).filter(({ table }) => names.includes(table));
  const hasTrigger = (name: string): boolean => triggers.some(({ table }) => table === name.toLowerCase());
  const statementsOf = ({ statements, tables }: Write): string[] => {
    if (statements.length < 2 && !tables.some(hasTrigger)) return [...statements];
    const cycle = statements.length > 1 ? written.filter(({ name }) => tables.includes(name)) : [];
    const whole = withKeysIndexed(cycle, asOneStatement(statements));
    return triggers.length > 0 ? whole : [CREATE_LOADING, ...whole, DROP_LOADING];
  };
  if (triggers.length === 0) return { before: [], statementsOf, after: [] };
  return {
    before: [...written.map(emptinessCheck), CREATE_LOADING, ...triggers.flatMap(suspend)],
    statementsOf,
    after: [...triggers.flatMap(restore), DROP_LOADING],
  };
}

export const sqliteDumper: Dumper = {
  dialect: SQLITE,
  read: readDump,
  textOf,
  isBytes: (literal) => literal.startsWith("X'"),
  textLiteral: (text) => textLiteral(Buffer.from(text)),
  inserts: (added) =>
    [...added].flatMap(([{ insertHead }, rows]) =>
      batchesOf(rows.map(tupleOf), String).map((tuples) => `${insertHead} ${tuples.join(', ')}`),
    ),
  frame,
  script: (statements) => [...statements],
  warnings(statements) {
    const long = statements.find((statement) => Buffer.byteLength(statement) > D1_STATEMENT_BYTES);
    const start = long?.replace(/^CREATE .*? BEGIN /, '').split(/ \(| SET /, 1)[0];
    return long ? [`One row makes "${start}" longer than the 100 kB that D1 takes. SQLite itself takes it.`] : [];
  },
};
