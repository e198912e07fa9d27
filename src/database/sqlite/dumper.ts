// The script also runs on D1, which refuses BEGIN, and whose `exec` takes each line for a statement.
import { quote } from '../../schema/internals.js';
import { SQLITE } from '../../schema/sqlite/dialect.js';
import { type Token, tokenize } from '../../support/sql-tokens.js';
import type { Connection } from '../connection/connection.js';
import { batchesOf, type Dumper, type TableChanges, type TableGroup } from '../export/dumper.js';
import { readDump, textLiteral } from './dump-reader.js';
import { readStoredTables } from './table-kinds.js';

const D1_STATEMENT_BYTES = 100_000;

interface Trigger {
  readonly name: string;
  readonly table: string;
  readonly sql: string;
}

const tokensOf = ({ sql }: Trigger): Token[] => tokenize(sql, SQLITE.lexicon);

/** Without its comments and line ends. */
function onOneLine(trigger: Trigger): string {
  const spellings = tokensOf(trigger).map(({ kind, value, start, end }, i, tokens) => {
    // Wrangler finds the end of a trigger or a CASE only in capitals.
    if (kind === 'word' && value.toLowerCase() === 'end' && tokens[i - 1]?.value !== '.') return ' END';
    const gap = start > (tokens[i - 1]?.end ?? start) ? ' ' : '';
    return gap + trigger.sql.slice(start, end);
  });
  return spellings.join('');
}

/** In the order of their creation, which decides how they fire. */
async function triggersToLift(connection: Connection, changes: readonly TableChanges[]): Promise<Trigger[]> {
  const written = new Set(changes.map(({ table }) => table.name.toLowerCase()));
  const stored = await readStoredTables(connection);
  // A full-text index without content cannot be read, so only its trigger can fill it.
  const fillsUnreadable = (trigger: Trigger): boolean =>
    tokensOf(trigger).some(({ kind, value }) => kind !== 'text' && stored.get(value.toLowerCase())?.content === '');
  const triggers = await connection.query<Trigger>(
    `select name, tbl_name as "table", sql from sqlite_master where type = 'trigger' order by rowid`,
  );
  return triggers.filter((one) => written.has(quote(one.table).toLowerCase()) && !fillsUnreadable(one));
}

/**
 * Outside a transaction, an insert that failed would leave the triggers dropped, so a table with rows fails first.
 * SQLite can raise an error only in a trigger, but it quotes a JSON path that it cannot read.
 */
function emptinessCheck({ table, migratedRows }: TableChanges): string {
  const message = textLiteral(Buffer.from(`${table.name} already has rows, and this file is for an empty database`));
  return `SELECT json_extract('{}', iif(count(*) > ${migratedRows}, ${message}, '$')) FROM ${table.name}`;
}

async function frame(connection: Connection, groups: readonly TableGroup[]): ReturnType<Dumper['frame']> {
  const changes = groups.flatMap((group) => group.changes);
  const triggers = await triggersToLift(connection, changes);
  const hasCycle = groups.some(({ isCycle }) => isCycle);
  return {
    before: [
      ...(triggers.length > 0 ? changes.map(emptinessCheck) : []),
      // The first works only outside a transaction, and the second only inside one.
      ...(hasCycle ? ['PRAGMA foreign_keys = off', 'PRAGMA defer_foreign_keys = on'] : []),
      ...triggers.map(({ name }) => `DROP TRIGGER ${quote(name)}`),
    ],
    after: [...triggers.map(onOneLine), ...(hasCycle ? ['PRAGMA foreign_keys = on'] : [])],
  };
}

export const sqliteDumper: Dumper = {
  dialect: SQLITE,
  read: readDump,
  inserts: ({ changes }) =>
    changes.flatMap(({ table, added }) => batchesOf(added).map((rows) => `${table.insertHead} ${rows.join(', ')}`)),
  frame,
  warnings(statements) {
    const long = statements.find((statement) => Buffer.byteLength(statement) > D1_STATEMENT_BYTES);
    const start = long?.split(/ \(| SET /, 1)[0];
    return long ? [`One row makes "${start}" longer than the 100 kB that D1 takes. SQLite itself takes it.`] : [];
  },
};
