// Moves sequences past the ids that the user's own statements wrote. A row's `xmin` tells whether this transaction wrote
// it, but not whether it was inserted or only updated. So the ids that lie ahead of a sequence are noted beforehand.
import { quoteText } from '../../schema/internals.js';
import type { Table } from '../../schema/model.js';
import { POSTGRES } from '../../schema/postgres/dialect.js';
import { processWide } from '../../support/collections.js';
import { isName, isToken, tokenizeNested } from '../../support/sql-tokens.js';
import { Connection } from '../connection/connection.js';
import type { Transaction } from '../transaction/transaction.js';
import { HAS_CITUS } from './citus.js';
import { type Feed, readFeeds } from './feeds.js';
import { oidsOf, withPartitions } from './relations.js';
import { movePast, regclass } from './sequences.js';

interface RunNotes {
  /** By table and column: the ids that were ahead of the sequence already, as the text of an array. */
  readonly storedIds: Map<string, string>;
  /** The names of the tables that have been looked at, without their schemas. */
  readonly noted: Set<string>;
  /** The names of the tables that the user has added to since their sequences were last moved. */
  readonly addedTo: Set<string>;
}

/** By outermost transaction. */
const notesByRoot = processWide('run-id-notes', () => new WeakMap<object, RunNotes>());

const notesOf = ({ gate }: Connection): RunNotes | undefined => gate?.root && notesByRoot.get(gate.root);

const placeOf = ({ table, column }: Feed): string => `${table}.${column}`;

/** The tables that a statement may write to. Listing one too many only costs a catalog query. */
function* targetsOf(text: string): Generator<{ name: string; isInsert: boolean }> {
  const tokens = tokenizeNested(text, POSTGRES.lexicon);
  for (const [position, verb] of tokens.entries()) {
    if (!isToken(verb, 'into') && !isToken(verb, 'update')) continue;
    let at = position + (isToken(tokens[position + 1], 'only') ? 2 : 1);
    while (isToken(tokens[at + 1], '.')) at += 2;
    const table = tokens[at];
    if (isName(table))
      yield { name: table.kind === 'name' ? table.value : table.value.toLowerCase(), isInsert: isToken(verb, 'into') };
  }
}

/**
 * A transaction's savepoints have later ids of their own. No other visible row has a writer that is still in progress.
 */
const XID_OFFSET = '((xmin::text::bigint - txid_current()) & 4294967295)';
export const IS_OWN = `case when age(xmin) <= 0 and ${XID_OFFSET} < 100000000
  then txid_status(txid_current() + ${XID_OFFSET}) = 'in progress' else false end`;

/** Some tables: as a condition on `pg_class own`, and as far as they are declared. */
interface Tables {
  readonly condition: string;
  readonly declared: readonly Table[];
}

const exactly = (connection: Connection, declared: readonly Table[]): Tables => ({
  condition: `oid = any(${oidsOf(connection, declared)})`,
  declared,
});

async function readableFeeds(connection: Connection, { condition, declared }: Tables): Promise<Feed[]> {
  const feeds = await readFeeds(
    connection,
    `attrelid = any(array(select oid from pg_class own
      where relkind in ('r', 'p') and (${condition}) and has_table_privilege(oid, 'select') and has_schema_privilege(relnamespace, 'usage')
        and not pg_is_other_temp_schema(relnamespace)))`,
    declared.flatMap(({ columns }) => columns),
  );
  // A role without any right cannot tell its own ids from those that an identity column gave.
  return feeds.filter(({ mayRead, mayCall }) => mayRead || mayCall);
}

/** SQL for the rows whose id is in the sequence's range, and past `last`. */
function rowsAhead({ table, column, increment, min, max }: Feed, last: string | null): string {
  const beyond = last === null ? '' : ` and ${column} ${increment.startsWith('-') ? '<' : '>'} ${last}`;
  return `${table} where ${column} between ${min} and ${max}${beyond}`;
}

/** Runs one query for each feed, in one statement. Returns the feeds whose query gave a value. */
async function askEach(
  connection: Connection,
  feeds: readonly Feed[],
  queryOf: (feed: Feed) => string,
): Promise<[Feed, string][]> {
  if (feeds.length === 0) return [];
  const rows = await connection.query<{ position: number; value: string | null }>(
    feeds.map((feed, i) => `select ${i} as position, (${queryOf(feed)})::text as value`).join(' union all '),
  );
  return rows.flatMap(({ position, value }) => (value === null ? [] : [[feeds[position]!, value]]));
}

async function note(connection: Connection, notes: RunNotes, tables: Tables, rows: string): Promise<void> {
  const queryOf = (feed: Feed): string =>
    `select array_agg(${feed.column}) from ${rowsAhead(feed, feed.last)} and ${rows}`;
  for (const [feed, ids] of await askEach(connection, await readableFeeds(connection, tables), queryOf))
    notes.storedIds.set(placeOf(feed), ids);
}

export async function noteStoredIds(
  connection: Connection,
  tables: readonly Table[],
  withRows: readonly Table[],
): Promise<void> {
  const notes: RunNotes = { storedIds: new Map(), noted: new Set(tables.map(({ name }) => name)), addedTo: new Set() };
  notesByRoot.set(connection.gate!.root!, notes);
  if (withRows.length > 0) await note(connection, notes, exactly(connection, withRows), 'true');
}

/** Notes a table that no seeder declares, when a statement is about to write to it. */
export async function beforeUserStatement({ root, setting }: Transaction, text: string): Promise<void> {
  const notes = notesByRoot.get(root);
  if (!notes) return;
  for (const { name, isInsert } of targetsOf(text)) {
    if (isInsert) notes.addedTo.add(name);
    if (notes.noted.has(name)) continue;
    const named = { condition: `relname = ${quoteText(name)}`, declared: [] };
    await note(new Connection(setting.db), notes, named, `not ${IS_OWN}`);
    notes.noted.add(name);
  }
}

async function movePastWritten(connection: Connection, tables: Tables): Promise<void> {
  const furthestWritten = (feed: Feed): string => {
    const { column, increment, cache, last } = feed;
    const stored = notesOf(connection)?.storedIds.get(placeOf(feed));
    const isNew = stored
      ? ` and not exists (select from unnest('${stored}'::int8[]) furrow_id where furrow_id = ${column})`
      : '';
    const rows = rowsAhead(feed, cache === '1' ? last : null);
    return `select ${increment.startsWith('-') ? 'min' : 'max'}(${column}) from ${rows} and ${IS_OWN}${isNew}`;
  };
  const feeds = await readableFeeds(connection, tables);
  for (const [stale, id] of await askEach(connection, feeds, furthestWritten)) {
    // Another column may share the sequence, and have moved it since it was read.
    const fresh = await readableFeeds(connection, { ...tables, condition: `oid = ${regclass(stale.table)}` });
    await movePast(
      connection,
      fresh.find((feed) => placeOf(feed) === placeOf(stale))!,
      BigInt(id),
    );
  }
}

/** For rows that furrow did not write itself: those in these tables, and in any other that the transaction added to. */
export async function syncSequences(connection: Connection, tables: readonly Table[]): Promise<void> {
  // The rows of a distributed table are counted on other servers.
  const named = [...(notesOf(connection)?.addedTo ?? [])].map(quoteText).join(', ');
  const condition = `${exactly(connection, tables).condition} or (${HAS_CITUS} and relname = any(array[${named}]::name[]))
    or pg_stat_get_xact_tuples_inserted(oid) > 0 or (relkind = 'p'
      and exists (select from ${withPartitions('own.oid')} as part (id) where pg_stat_get_xact_tuples_inserted(id) > 0))`;
  await movePastWritten(connection, { condition, declared: tables });
}

/** Call before drawing from the table's sequence: the user may just have inserted the id that it would give next. */
export async function catchUp(connection: Connection, table: Table): Promise<void> {
  if (notesOf(connection)?.addedTo.delete(table.name)) await movePastWritten(connection, exactly(connection, [table]));
}
