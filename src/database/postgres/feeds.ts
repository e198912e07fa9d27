// Which sequences give their values to which columns.
import { quoteText } from '../../schema/internals.js';
import type { Column } from '../../schema/model.js';
import type { Connection } from '../connection/connection.js';
import { HAS_CITUS } from './citus.js';

/** A sequence, and an integer column that takes its values as they are. */
export interface Feed {
  readonly sequence: string;
  readonly table: string;
  readonly column: string;
  /** Numbers as text. `last` is null before the first call, after a restart, and if the role may not read it. */
  readonly increment: string;
  readonly start: string;
  readonly min: string;
  readonly max: string;
  readonly cache: string;
  readonly last: string | null;
  readonly mayRead: boolean;
  readonly mayCall: boolean;
  readonly maySet: boolean;
  readonly isOwner: boolean;
  readonly hasCitus: boolean;
}

const PLAIN_CALL = String.raw`^\(*nextval\('((?:[^']|'')*)'::regclass\)\)*(?:::\w+)?$`;

const FIELDS = `seqrelid::regclass::text as sequence, attrelid::regclass::text as "table", quote_ident(attname) as "column",
  seqincrement::text as increment, seqstart::text as start, seqmin::text as min, seqmax::text as max, seqcache::text as cache,
  case when has_sequence_privilege(seqrelid, 'select, usage') then pg_sequence_last_value(seqrelid)::text end as last,
  has_sequence_privilege(seqrelid, 'select') as "mayRead", has_sequence_privilege(seqrelid, 'usage, update') as "mayCall",
  has_sequence_privilege(seqrelid, 'update') as "maySet", ${HAS_CITUS} as "hasCitus"`;

const MAY_READ_CATALOG = `select bool_and(has_table_privilege(name, 'select')) as may
  from unnest(array['pg_attribute', 'pg_attrdef', 'pg_class', 'pg_sequence']) as name`;

/** SQL for the sequence of a column that has one. */
export function sequenceOf(connection: Connection, column: Column): string {
  const call = column.default?.kind === 'sequence' ? column.default.call : undefined;
  const names = [connection.tableName(column.table), connection.realName(column)].map(quoteText);
  return `${call?.slice('nextval'.length) ?? `pg_get_serial_sequence(${names.join(', ')})`}::regclass`;
}

/**
 * A default such as `100000 + nextval(…)` does not say where the sequence should be, and is skipped. Sequences are
 * found by their printed names, which needs no right to `pg_depend` and, unlike a cast, none to their schema.
 */
function catalogFeeds(connection: Connection, condition: string): Promise<Feed[]> {
  return connection.query<Feed>(
    `select ${FIELDS}, (select pg_has_role(relowner, 'usage') from pg_class where oid = seqrelid) as "isOwner"
      from pg_attribute, lateral (
        select called.oid from pg_attrdef,
            replace(substring(pg_get_expr(adbin, adrelid) from $1::text), '''''', '''') as printed, parse_ident(printed) as path, pg_class called
          where adrelid = attrelid and adnum = attnum
            and called.relname = path[cardinality(path)]::name and called.oid::regclass::text = printed
        union
        select pg_get_serial_sequence(attrelid::regclass::text, attname)::regclass::oid where not atthasdef
      ) as link (id) join pg_sequence on seqrelid = link.id
      where atttypid in ('int2'::regtype, 'int4'::regtype, 'int8'::regtype) and ${condition}`,
    [PLAIN_CALL],
  );
}

/**
 * Reads feeds by calling functions, which need no right to the catalog. A sequence that the role has no right to is
 * skipped.
 */
async function declaredFeeds(connection: Connection, columns: readonly Column[]): Promise<Feed[]> {
  const rows = columns
    .filter((column) => column.default?.kind === 'sequence')
    .map((column) => {
      const table = `to_regclass(${quoteText(connection.tableName(column.table))})`;
      const sequence = `case when ${table} is not null then ${sequenceOf(connection, column)} end`;
      return `(${table}, ${quoteText(connection.realName(column))}, ${sequence})`;
    });
  if (rows.length === 0) return [];
  return connection.query<Feed>(
    `with usable as materialized (
        select * from (values ${rows.join(', ')}) as declared (attrelid, attname, seqrelid)
        where has_sequence_privilege(seqrelid, 'select, usage, update')
      ) select ${FIELDS}, false as "isOwner"
      from usable, pg_sequence_parameters(seqrelid) as own (seqstart, seqmin, seqmax, seqincrement, seqcycle, seqcache)`,
  );
}

/**
 * The feeds of the columns that meet a condition on `pg_attribute`. If the role may not read that, those of `declared`.
 */
export async function readFeeds(
  connection: Connection,
  condition: string,
  declared: readonly Column[],
): Promise<Feed[]> {
  const [rights] = await connection.query<{ may: boolean }>(MAY_READ_CATALOG);
  return rights!.may ? catalogFeeds(connection, condition) : declaredFeeds(connection, declared);
}
