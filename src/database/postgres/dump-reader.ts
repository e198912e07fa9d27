// Reads every value as the text that Postgres itself would read back, so no type needs to be known here.
import { quoteText } from '../../schema/internals.js';
import type { Connection } from '../connection/connection.js';
import type { Dump, DumpedState, DumpedTable } from '../export/dumper.js';

/** These forms read the same under any setting of the target's. */
const SETTINGS = `select set_config('datestyle', 'ISO', true), set_config('intervalstyle', 'postgres', true),
  set_config('timezone', 'UTC', true), set_config('extra_float_digits', '3', true), set_config('bytea_output', 'hex', true),
  set_config('search_path', 'pg_catalog', true)`;

export const qualifiedName = (oid: string): string =>
  `(select format('%s.%I', relnamespace::regnamespace, relname) from pg_class where oid = ${oid})`;

const namesOf = (oid: string, numbers: string): string =>
  `(select json_agg(quote_ident(attname) order by position) from unnest(${numbers}) with ordinality as listed (number, position)
    join pg_attribute on attrelid = ${oid} and attnum = number)`;

const usersRelations = (kinds: string): string => `pg_class c where c.relkind in (${kinds}) and c.relpersistence <> 't'
  and not c.relispartition and c.relnamespace::regnamespace::text not in ('pg_catalog', 'information_schema')
  and not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')`;

/** A partitioned table stands for its partitions, and has their keys. */
const TABLES = `
  select json_build_object('name', ${qualifiedName('c.oid')}, 'isPartitioned', c.relkind = 'p',
    'columns', (select coalesce(json_agg(json_build_object('name', quote_ident(attname), 'category', typcategory,
        'type', format_type(atttypid, atttypmod),        'isMoney', atttypid = 'money'::regtype, 'isIdentity', attidentity = 'a') order by attnum), '[]')
      from pg_attribute join pg_type t on t.oid = atttypid
      where attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = ''),
    'primaryKey', (select ${namesOf('conrelid', 'conkey')} from pg_constraint where conrelid = c.oid and contype = 'p'),
    'foreignKeys', (select coalesce(json_agg(json_build_object('columns', ${namesOf('conrelid', 'conkey')},
        'target', ${qualifiedName('coalesce(pg_partition_root(confrelid), confrelid)')},
        'targetColumns', ${namesOf('confrelid', 'confkey')})), '[]')
      from pg_constraint where contype = 'f' and conparentid = 0 and coalesce(pg_partition_root(conrelid), conrelid) = c.oid)
  )::text as description from ${usersRelations("'r', 'p'")} order by ${qualifiedName('c.oid')}`;

interface ColumnDescription {
  readonly name: string;
  readonly type: string;
  /** `N` for numbers, and `B` for booleans. */
  readonly category: string;
  readonly isMoney: boolean;
  readonly isIdentity: boolean;
}

interface TableDescription extends Pick<DumpedTable, 'name' | 'foreignKeys'> {
  readonly isPartitioned: boolean;
  readonly columns: readonly ColumnDescription[];
  readonly primaryKey: readonly string[] | null;
}

const ESCAPED = /[\\\p{Cc}\u2028\u2029]/gu;
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };
const escaped = (character: string): string =>
  ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** `E'…'` means the same whatever `standard_conforming_strings` says. */
export function textLiteral(text: string): string {
  const spelt = text.replace(ESCAPED, escaped);
  return spelt === text ? quoteText(text) : `E${quoteText(spelt)}`;
}

function literalOf(text: string | null, { category }: ColumnDescription): string {
  if (text === null) return 'NULL';
  // Without quotes, a float's -0 would lose its sign.
  if (category === 'B' || (category === 'N' && /^(?!-0$)-?\d+(\.\d+)?$/.test(text))) return text;
  return textLiteral(text);
}

async function readTable(connection: Connection, description: TableDescription): Promise<DumpedTable> {
  const { name, isPartitioned, foreignKeys } = description;
  const columns = description.columns.map((column) => column.name);
  const key = description.primaryKey ?? [];
  const texts = description.columns.map((column) => `${column.name}${column.isMoney ? '::numeric' : ''}::text`);
  const found = await connection.query<{ cells: string }>(
    `select to_json(array[${texts.join(', ')}])::text as cells from ${isPartitioned ? '' : 'only '}${name} as source
      ${key.length > 0 ? `order by ${key.map((column) => `source.${column}`).join(', ')}` : ''}`,
  );
  const rows = found.map(({ cells }) =>
    (JSON.parse(cells) as (string | null)[]).map((text, i) => literalOf(text, description.columns[i]!)),
  );
  const overriding = description.columns.some((column) => column.isIdentity) ? ' OVERRIDING SYSTEM VALUE' : '';
  const insertHead = `INSERT INTO ${name} (${columns.join(', ')})${overriding} VALUES`;
  const primaryKey = key.every((column) => columns.includes(column)) ? key : [];
  const types = description.columns.map((column) => column.type);
  return { name, columns, types, primaryKey, foreignKeys, insertHead, rows };
}

async function readStates(connection: Connection): Promise<Map<string, DumpedState>> {
  const relations = await connection.query<{ name: string; isView: boolean; file: string }>(
    `select ${qualifiedName('c.oid')} as name, relkind = 'm' as "isView", relfilenode::text as file
      from ${usersRelations("'S', 'm'")} and c.relispopulated order by relkind, c.oid`,
  );
  const states = new Map<string, DumpedState>();
  for (const { name, isView, file } of relations) {
    // A refresh gives a view a new file or, if it is concurrent, new versions of its rows.
    const state = isView
      ? `count(*) || ':' || coalesce(sum(xmin::text::bigint), 0)`
      : `last_value || ', ' || is_called`;
    const [row] = await connection.query<{ state: string }>(`select ${state} as state from ${name}`);
    const statement = isView ? `REFRESH MATERIALIZED VIEW ${name}` : `SELECT setval(${quoteText(name)}, ${row!.state})`;
    states.set(name, { mark: isView ? `${file} ${row!.state}` : row!.state, statements: [statement] });
  }
  return states;
}

export async function readDump(connection: Connection): Promise<Dump> {
  await connection.query(SETTINGS);
  const tables = new Map<string, DumpedTable>();
  for (const row of await connection.query<{ description: string }>(TABLES)) {
    const description = JSON.parse(row.description) as TableDescription;
    if (description.columns.length > 0) tables.set(description.name, await readTable(connection, description));
  }
  return { tables, states: await readStates(connection), indexes: new Map() };
}
