// A full-text index that holds no text cannot be read as rows. Its entries can be listed, and so compared.
import { createHash } from 'node:crypto';
import { quote } from '../../schema/internals.js';
import type { Connection } from '../connection/connection.js';
import { batchesOf, type DumpedState } from '../export/dumper.js';
import type { StoredTable } from './table-kinds.js';

const TERMS = 'temp.furrow_terms';

/** The module that lists an index's terms, and a query for one text of each. FTS4 only counts a term's documents. */
function listingOf({ name, module }: StoredTable): { using: string; entries: string } {
  return module === 'fts5'
    ? {
        using: `fts5vocab(main, ${quote(name)}, instance)`,
        entries: `group_concat(printf('%d %s %d', doc, col, offset))`,
      }
    : {
        using: `fts4aux(main, ${quote(name)})`,
        entries: `group_concat(printf('%s %d %d', col, documents, occurrences))`,
      };
}

/** Its statements rebuild it from its table, and then take out the rows that it does not have. */
export async function indexState(
  connection: Connection,
  index: StoredTable,
  all: ReadonlyMap<string, StoredTable>,
): Promise<DumpedState> {
  const name = quote(index.name);
  const sizes = all.get(`${index.name.toLowerCase()}_docsize`);
  const { using, entries } = listingOf(index);
  const texts = async (query: string): Promise<string[]> =>
    (await connection.query<{ text: string }>(query)).map(({ text }) => text);

  await connection.run(`create virtual table ${TERMS} using ${using}`);
  const terms = await texts(`select hex(term) || ' ' || ${entries} as text from ${TERMS} group by term order by term`);
  const held = sizes ? `select rowid from ${quote(sizes.name)}` : index.module === 'fts5' && `select doc from ${TERMS}`;
  const absent =
    index.content && held
      ? await texts(`select cast(rowid as text) as text from ${name} where +rowid not in (${held}) order by rowid`)
      : [];
  await connection.run(`drop table ${TERMS}`);

  const hash = createHash('sha256');
  for (const text of [...terms, ...absent]) hash.update(`${text}\n`);
  const rebuild = [
    `INSERT INTO ${name} (${name}) VALUES ('rebuild')`,
    ...batchesOf(absent, String).map((ids) => `DELETE FROM ${name} WHERE rowid IN (${ids.join(', ')})`),
  ];
  return { mark: hash.digest('hex'), statements: index.content ? rebuild : [] };
}
