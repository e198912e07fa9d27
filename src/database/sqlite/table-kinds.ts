import type { Connection } from '../connection/connection.js';
import { readVirtualDdl } from './catalog/ddl.js';

/** A table or view as SQLite has it. */
export interface StoredTable {
  readonly name: string;
  /** `table`, `view`, `virtual`, or `shadow` for one in which a virtual table keeps its data. */
  readonly kind: string;
  /** Of a virtual table: its module, such as `fts5`. */
  readonly module: string | undefined;
  /**
   * Of a full-text index: the table that holds its text, or `''` if none does. Undefined if it holds the text itself.
   */
  readonly content: string | undefined;
}

/** By name in lower case. */
export async function readStoredTables(connection: Connection): Promise<Map<string, StoredTable>> {
  const rows = await connection.query<{ name: string; kind: string; sql: string | null }>(
    `select t.name, t.type as kind, case t.type when 'virtual' then m.sql end as sql
      from pragma_table_list t join sqlite_master m on m.name = t.name and m.type in ('table', 'view') where t.schema = 'main'`,
  );
  return new Map(
    rows.map(({ name, kind, sql }) => {
      const { module, content } = readVirtualDdl(sql ?? '');
      return [name.toLowerCase(), { name, kind, module, content: module?.startsWith('fts') ? content : undefined }];
    }),
  );
}

/** Why the table's rows cannot be inserted or deleted directly. Undefined if they can. */
export function reasonToLeave({ name, kind, module = '', content }: StoredTable): string | undefined {
  if (kind === 'view') return 'it is a view';
  if (kind === 'shadow') return 'it holds the data of a virtual table';
  if (/^sqlite_/i.test(name)) return 'it belongs to SQLite';
  if (content) return `it is an index of "${content}", and follows that`;
  const holdsRows = kind !== 'virtual' || /^(fts[345]|rtree(_i32)?|geopoly|vec0)$/.test(module);
  return holdsRows ? undefined : `it is a virtual table of the module "${module}"`;
}
