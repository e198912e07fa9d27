// Reads every value with its storage class, which in SQLite belongs to the value and not to its column.
import { isUtf8 } from 'node:buffer';
import { quote, quoteText } from '../../schema/internals.js';
import { SQLITE } from '../../schema/sqlite/dialect.js';
import { groupBy } from '../../support/collections.js';
import { tokenize } from '../../support/sql-tokens.js';
import type { Connection } from '../connection/connection.js';
import type { Dump, DumpedKey, DumpedState, DumpedTable } from '../export/dumper.js';
import { indexState } from './dump-index.js';
import { readStoredTables, reasonToLeave, type StoredTable } from './table-kinds.js';
import { readTriggers } from './trigger-guards.js';

/** The table that a file works with, and drops at its end. */
export const LOADING = 'furrow_loading';

/** Besides control characters, words that Wrangler and drizzle-kit look for in a file, even between quotes. */
const UNSAFE = /(?![\t\n])\p{Cc}|BEGIN TRANSACTION|COMMIT;|statement-breakpoint/u;

/** Always on one line. */
export function textLiteral(bytes: Buffer): string {
  const text = bytes.toString();
  if (!isUtf8(bytes) || UNSAFE.test(text) || (text.includes('\n') && text.includes('\\n')))
    return `CAST(X'${bytes.toString('hex')}' AS TEXT)`;
  return text.includes('\n') ? `replace(${quoteText(text.replaceAll('\n', '\\n'))}, '\\n', char(10))` : quoteText(text);
}

/** The value that a dump's literal spells. Bytes come in hex. */
export function textOf(literal: string): string {
  const token = tokenize(literal, SQLITE.lexicon).find(({ kind }) => kind === 'text' || kind === 'hex');
  if (!token) return literal;
  if (literal.startsWith('CAST')) return Buffer.from(token.value, 'hex').toString();
  return literal.startsWith('replace') ? token.value.replaceAll('\\n', '\n') : token.value;
}

/** `quote` stops at a NUL character, so text comes as hex, after a `t`. */
const cellOf = (column: string): string =>
  `case typeof(${column}) when 'text' then 't' || hex(${column}) else quote(${column}) end`;

function literalOf(cell: string): string {
  return cell.startsWith('t') ? textLiteral(Buffer.from(cell.slice(1), 'hex')) : cell.replace(/Inf$/, '9e999');
}

async function readColumns(connection: Connection, table: string): Promise<{ columns: string[]; key: string[] }> {
  const found = await connection.query<{ name: string; pk: number }>(
    'select name, pk from pragma_table_xinfo(?) where hidden = 0 order by cid',
    [table],
  );
  const key = found.filter(({ pk }) => pk > 0).sort((a, b) => a.pk - b.pk);
  return { columns: found.map(({ name }) => quote(name)), key: key.map(({ name }) => quote(name)) };
}

/** A key may spell a name in another case than its table does, and may leave its target's columns out. */
async function readForeignKeys(connection: Connection, table: string): Promise<DumpedKey[]> {
  const parts = await connection.query<{ id: number; target: string; from: string; to: string }>(
    `select k.id, m.name as target, k."from", c.name as "to" from pragma_foreign_key_list(?) k
      join sqlite_master m on m.type = 'table' and m.name = k."table" collate nocase
      join pragma_table_xinfo(m.name) c on coalesce(c.name = k."to" collate nocase, c.pk = k.seq + 1) order by k.id, k.seq`,
    [table],
  );
  return [...groupBy(parts, ({ id }) => id).values()].map((key) => ({
    columns: key.map(({ from }) => quote(from)),
    target: quote(key[0]!.target),
    targetColumns: key.map(({ to }) => quote(to)),
  }));
}

/** Whether it has a rowid that is none of its columns. */
async function hasHiddenRowid(connection: Connection, table: string): Promise<boolean> {
  const found = await connection.query(
    `select 1 as one from pragma_table_list(?) t where schema = 'main' and type = 'table' and not wr
      and not exists (select 1 from pragma_table_xinfo(t.name) c where c.name = 'rowid' collate nocase
        or c.pk and not exists (select 1 from pragma_index_list(t.name) where origin = 'pk'))`,
    [table],
  );
  return found.length > 0;
}

async function readTable(connection: Connection, stored: StoredTable, isIndexed: boolean): Promise<DumpedTable> {
  const name = quote(stored.name);
  const own = await readColumns(connection, stored.name);
  // A full-text table's rows are joined to others by their rowid.
  const isFullText = stored.module?.startsWith('fts');
  const rowid = isIndexed && (await hasHiddenRowid(connection, stored.name)) ? ['rowid'] : [];
  const [columns, primaryKey] = isFullText
    ? [['rowid', ...own.columns], ['rowid']]
    : [[...own.columns, ...rowid], own.key];
  const cells = columns.map((column, i) => `${cellOf(`source.${column}`)} as c${i}`);
  const found = await connection.query<Record<string, string>>(
    `select ${cells.join(', ')} from ${name} as source not indexed`,
  );
  return {
    name,
    columns,
    primaryKey,
    foreignKeys: await readForeignKeys(connection, stored.name),
    insertHead: `INSERT INTO ${name} (${columns.join(', ')}) VALUES`,
    rows: found.map((row) => columns.map((_, i) => literalOf(row[`c${i}`]!))),
  };
}

/** An insert moves the counter by itself, but not past the ids of rows that were deleted. */
async function sequenceStates(connection: Connection): Promise<[string, DumpedState][]> {
  const states: [string, DumpedState][] = [];
  const counters = await connection.query<{ name: string; seq: string }>(
    'select name, cast(seq as text) as seq from sqlite_sequence',
  );
  for (const { name, seq } of counters) {
    if ((await connection.query(`select 1 from ${quote(name)} where _rowid_ = ${seq}`)).length > 0) continue;
    const statements = [
      `DELETE FROM sqlite_sequence WHERE name = ${quoteText(name)}`,
      `INSERT INTO sqlite_sequence (name, seq) VALUES (${quoteText(name)}, ${seq})`,
    ];
    states.push([name, { mark: seq, statements }]);
  }
  return states;
}

/** The tables whose rowids a full-text index may hold, in lower case. */
async function indexedTables(connection: Connection, all: readonly StoredTable[]): Promise<Set<string>> {
  const indexes = all.filter(({ module }) => module?.startsWith('fts'));
  const triggers = (await readTriggers(connection)).filter(({ words }) =>
    indexes.some(({ name }) => words.includes(` ${name.toLowerCase()} `)),
  );
  return new Set([...indexes.map(({ content = '' }) => content.toLowerCase()), ...triggers.map(({ table }) => table)]);
}

export async function readDump(connection: Connection): Promise<Dump> {
  const byName = await readStoredTables(connection);
  const all = [...byName.values()].filter(({ name }) => name !== LOADING).sort((a, b) => (a.name < b.name ? -1 : 1));
  const indexed = await indexedTables(connection, all);
  const tables = new Map<string, DumpedTable>();
  const indexes = new Map<string, DumpedState>();
  for (const stored of all) {
    const { name, content } = stored;
    if (content !== undefined) indexes.set(name, await indexState(connection, stored, byName));
    else if (!reasonToLeave(stored))
      tables.set(quote(name), await readTable(connection, stored, indexed.has(name.toLowerCase())));
  }
  return { tables, indexes, states: new Map(byName.has('sqlite_sequence') ? await sequenceStates(connection) : []) };
}
