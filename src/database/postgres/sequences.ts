// A sequence is only ever moved forwards, and only past ids that this transaction writes.
import { quoteText } from '../../schema/internals.js';
import type { Column } from '../../schema/model.js';
import { FurrowError } from '../../support/errors.js';
import type { Connection } from '../connection/connection.js';
import { DDL_PROPAGATION } from './citus.js';
import { type Feed, readFeeds, sequenceOf } from './feeds.js';
import { withSetting } from './transaction.js';

/**
 * Up to this many steps, a sequence is moved by `nextval`. Unlike `setval`, that cannot undo another connection's call.
 */
const FEW_STEPS = 1000n;
/** A role without UPDATE has only `nextval`, which takes about a second for this many. */
const MOST_STEPS = 3_000_000n;

export const regclass = (name: string): string => `${quoteText(name)}::regclass`;

/** Draws `count` ids. Undefined if the role may insert but not call the sequence, as with an identity column. */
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

export function alteringSequences<T>(
  connection: Connection,
  { hasCitus }: { hasCitus: boolean },
  work: () => Promise<T>,
): Promise<T> {
  return hasCitus ? withSetting(connection, DDL_PROPAGATION, 'off', work) : work();
}

/**
 * Connections cache a sequence's next values. `alter` clears every connection's cache, and `discard` only this one's.
 */
async function dropCachedValues(connection: Connection, feed: Feed): Promise<void> {
  const statement = feed.isOwner ? `alter sequence ${feed.sequence} cache ${feed.cache}` : 'discard sequences';
  await alteringSequences(connection, feed, () => connection.run(statement));
}

export async function movePast(connection: Connection, feed: Feed, id: bigint): Promise<void> {
  const increment = BigInt(feed.increment);
  if (feed.cache !== '1' && feed.last !== null) await dropCachedValues(connection, feed);
  const next = await nextOf(connection, feed);
  if ((id - next) * increment < 0n) return;

  // Move by whole increments, so that a sequence of even numbers stays even.
  const steps = (id - next) / increment + 1n;
  const sequence = regclass(feed.sequence);
  if (steps > FEW_STEPS && feed.maySet)
    await connection.run(`select setval(${sequence}, ${next + (steps - 1n) * increment})::text`);
  else if (!feed.mayCall || steps > MOST_STEPS) throw cannotMove(feed, id);
  else await connection.run(`select count(nextval(${sequence})) from generate_series(1, ${steps})`);
}

/** Moves the column's sequence past ids that are about to be written. Ids outside the sequence's range cannot clash. */
export async function advance(connection: Connection, column: Column, ids: readonly bigint[]): Promise<void> {
  const table = regclass(connection.tableName(column.table));
  const isColumn = `attrelid = ${table} and attname = ${quoteText(connection.realName(column))}`;
  for (const feed of await readFeeds(connection, isColumn, [column])) {
    const [min, max, increment] = [feed.min, feed.max, feed.increment].map(BigInt) as [bigint, bigint, bigint];
    const inRange = ids.filter((id) => id >= min && id <= max);
    const further = (a: bigint, b: bigint): bigint => ((b - a) * increment > 0n ? b : a);
    if (inRange.length > 0) await movePast(connection, feed, inRange.reduce(further));
  }
}
