import { quoteText } from '../../schema/internals.js';
import type { Column, Table } from '../../schema/model.js';
import type { Connection } from '../connection/connection.js';

/** Every sequence that feeds an integer column: `relation`, `name` (the column's) and `sequence`. */
export const COLUMN_SEQUENCES = `
  select distinct a.attrelid as relation, a.attname as name, link.sequence
  from (
    select refobjid as relation, refobjsubid as position, objid as sequence from pg_depend
      where classid = 'pg_class'::regclass and refclassid = 'pg_class'::regclass and deptype in ('a', 'i')
    union all
    select d.adrelid, d.adnum, p.refobjid from pg_attrdef d
      join pg_depend p on p.classid = 'pg_attrdef'::regclass and p.objid = d.oid and p.refclassid = 'pg_class'::regclass
  ) link
  join pg_sequence s on s.seqrelid = link.sequence
  join pg_attribute a on a.attrelid = link.relation and a.attnum = link.position
  where a.atttypid in ('int2'::regtype, 'int4'::regtype, 'int8'::regtype)`;

/** SQL for the oids of those tables that exist. */
export function oidsOf(connection: Connection, tables: readonly Table[]): string {
  return `array[${tables.map((table) => `to_regclass(${quoteText(connection.tableName(table))})`).join(', ')}]::oid[]`;
}

function sequenceOf(connection: Connection, column: Column): string {
  const call = column.default?.kind === 'sequence' ? column.default.call : undefined;
  const names = [connection.tableName(column.table), connection.realName(column)].map(quoteText);
  return `${call?.slice('nextval'.length) ?? `pg_get_serial_sequence(${names.join(', ')})`}::regclass`;
}

/** Nothing if the role may insert but not call the sequence, as with an identity column. */
export async function nextValues(connection: Connection, column: Column, count: number): Promise<string[] | undefined> {
  const [row] = await connection.query<{ ids: string | null }>(
    `with own as materialized (select ${sequenceOf(connection, column)} as sequence)
      select string_agg(nextval(sequence)::text, ',') as ids from own, generate_series(1, ${count})
      where has_sequence_privilege(sequence, 'usage, update')`,
    [],
    column.table,
  );
  return row!.ids?.split(',');
}

/** Never moves a sequence back, nor outside its range. */
function advanceSql(sequence: string, highest: string): string {
  return `select setval(seqrelid, least(highest, seqmax))::text from pg_sequence, (select ${highest} as highest) as ids
    where seqrelid = ${sequence} and seqincrement > 0 and highest >= seqstart
      and has_sequence_privilege(seqrelid, 'select, usage') and highest > coalesce(pg_sequence_last_value(seqrelid), seqstart - 1)`;
}

/** Moves the column's sequence past an id that is about to be written. */
export async function advance(connection: Connection, column: Column, id: bigint): Promise<void> {
  const stored = `(select max(${connection.columnName(column)}) from ${connection.tableName(column.table)})`;
  await connection.run(
    advanceSql(sequenceOf(connection, column), `greatest(${id}, ${stored})::bigint`),
    [],
    column.table,
  );
}

export async function syncSequences(connection: Connection, tables: readonly Table[]): Promise<void> {
  const sequences = await connection.query<{ sequence: string; highest: string }>(
    `select sequence::text, format('(select max(%I) from %s)', name, relation::regclass) as highest
      from (${COLUMN_SEQUENCES}) as columns
      where (relation = any(${oidsOf(connection, tables)}) or pg_stat_get_xact_tuples_inserted(relation) > 0)
        and has_table_privilege(relation, 'select')`,
  );
  if (sequences.length === 0) return;
  await connection.run(sequences.map(({ sequence, highest }) => advanceSql(sequence, highest)).join(' union all '));
}
