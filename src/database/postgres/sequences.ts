// A sequence is only ever moved forwards, and only past ids that this transaction writes.
import { quoteText } from '../../schema/internals.js';
import type { Column } from '../../schema/model.js';
import { FurrowError } from '../../support/errors.js';
import type { Connection } from '../connection/connection.js';

/** Up to here a sequence is moved by `nextval`, which unlike `setval` cannot undo another connection's call. */
const FEW_STEPS = 1000n;
/** A role without UPDATE has only `nextval`, which takes about a second for this many. */
const MOST_STEPS = 3_000_000n;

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
}

const PLAIN_CALL = String.raw`^\(*nextval\('((?:[^']|'')*)'::regclass\)\)*(?:::\w+)?$`;

/**
 * A default such as `100000 + nextval(…)` says nothing of where the sequence should be, and is left out.
 * A sequence is found by its printed name. That needs no right to `pg_depend` nor, as a cast would, to its schema.
 */
export function readFeeds(connection: Connection, condition: string): Promise<Feed[]> {
  return connection.query<Feed>(
    `select seqrelid::regclass::text as sequence, attrelid::regclass::text as "table", quote_ident(attname) as "column",
        seqincrement::text as increment, seqstart::text as start, seqmin::text as min, seqmax::text as max, seqcache::text as cache,
        case when has_sequence_privilege(seqrelid, 'select, usage') then pg_sequence_last_value(seqrelid)::text end as last,
        has_sequence_privilege(seqrelid, 'select') as "mayRead", has_sequence_privilege(seqrelid, 'usage, update') as "mayCall",
        has_sequence_privilege(seqrelid, 'update') as "maySet",
        (select pg_has_role(relowner, 'usage') from pg_class where oid = seqrelid) as "isOwner"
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

export const regclass = (name: string): string => `${quoteText(name)}::regclass`;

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

function cannotMove({ sequence, table, column }: Feed, id: bigint): FurrowError {
  return new FurrowError(
    'PERMISSION_DENIED',
    `The sequence ${sequence} must be moved past ${table}.${column} = ${id}, or it would give that id again. ` +
      `Run GRANT SELECT, UPDATE ON SEQUENCE ${sequence} for this role, or leave the id out.`,
  );
}

/** The value that the sequence will give next, as far as the role can tell. */
async function nextOf(connection: Connection, feed: Feed): Promise<bigint> {
  const { sequence, last, mayRead, mayCall } = feed;
  const increment = BigInt(feed.increment);
  if (last !== null) return BigInt(last) + increment;
  if (!mayRead && !mayCall) return BigInt(feed.start);
  const [state] = await connection.query<{ value: string; called: boolean }>(
    mayRead
      ? `select last_value::text as value, is_called as called from ${sequence}`
      : `select nextval(${regclass(sequence)})::text as value, true as called`,
  );
  return BigInt(state!.value) + (state!.called ? increment : 0n);
}

/** Connections hold values in advance. Altering the sequence makes all of them let go, and `discard` only this one. */
async function dropCachedValues(connection: Connection, { sequence, cache, isOwner }: Feed): Promise<void> {
  await connection.run(isOwner ? `alter sequence ${sequence} cache ${cache}` : 'discard sequences');
}

export async function movePast(connection: Connection, feed: Feed, id: bigint): Promise<void> {
  const increment = BigInt(feed.increment);
  if (feed.cache !== '1' && feed.last !== null) await dropCachedValues(connection, feed);
  const next = await nextOf(connection, feed);
  if ((id - next) * increment < 0n) return;

  // It stays on its own steps, as a sequence of even numbers must.
  const steps = (id - next) / increment + 1n;
  const sequence = regclass(feed.sequence);
  if (steps > FEW_STEPS && feed.maySet)
    await connection.run(`select setval(${sequence}, ${next + (steps - 1n) * increment})::text`);
  else if (!feed.mayCall || steps > MOST_STEPS) throw cannotMove(feed, id);
  else await connection.run(`select count(nextval(${sequence})) from generate_series(1, ${steps})`);
}

/** Moves the column's sequence past ids that are about to be written. One outside its range is never given anyway. */
export async function advance(connection: Connection, column: Column, ids: readonly bigint[]): Promise<void> {
  const table = regclass(connection.tableName(column.table));
  for (const feed of await readFeeds(
    connection,
    `attrelid = ${table} and attname = ${quoteText(connection.realName(column))}`,
  )) {
    const [min, max, increment] = [feed.min, feed.max, feed.increment].map(BigInt) as [bigint, bigint, bigint];
    const inRange = ids.filter((id) => id >= min && id <= max);
    const further = (a: bigint, b: bigint): bigint => ((b - a) * increment > 0n ? b : a);
    if (inRange.length > 0) await movePast(connection, feed, inRange.reduce(further));
  }
}
