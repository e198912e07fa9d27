import { quote, quoteText } from '../../schema/internals.js';
import type { ViewName } from '../../schema/model.js';
import { hasCode, messageOf } from '../../support/errors.js';
import type { Connection } from '../connection/connection.js';
import { queryIfPermitted } from './batch.js';
import { savepoint } from './transaction.js';

interface View {
  readonly name: string;
  readonly isOwned: boolean;
  /** The names of all relations that the view reads, directly or not, as a JSON array. */
  readonly reads: string;
}

/**
 * Sorts views so that each comes after those that it reads. It sorts by how many relations a view reads, directly or
 * not, since a view always reads more than any view that it is built on.
 */
async function inOrder(connection: Connection, views: readonly ViewName[]): Promise<View[]> {
  const names = views.map(({ schema, name }) => quoteText(schema ? `${quote(schema)}.${quote(name)}` : quote(name)));
  const listed = `pg_class where relkind = 'm' and oid = any(array[${names.map((name) => `to_regclass(${name})`).join(', ')}]::oid[])`;
  const columns = `oid::regclass::text as name, pg_has_role(relowner, 'usage') as "isOwned"`;
  const ordered = await queryIfPermitted<View>(
    connection,
    `with recursive reads (start, id) as (
        select oid, oid from ${listed}
        union
        select start, refobjid from reads join pg_rewrite rule on ev_class = reads.id
          join pg_depend on classid = 'pg_rewrite'::regclass and objid = rule.oid and refclassid = 'pg_class'::regclass
      ) select ${columns}, json_agg(id::regclass::text)::text as reads
        from reads join pg_class on oid = start group by oid, relowner order by count(*), oid`,
  );
  // The role may not read the dependencies. Go by age: a view is nearly always newer than those that it reads.
  return ordered ?? connection.query<View>(`select ${columns}, '[]' as reads from ${listed} order by oid`);
}

/** Returns why it could not be refreshed, if so. */
async function refresh(connection: Connection, { name, isOwned }: View): Promise<string | undefined> {
  if (!isOwned) return 'this role does not own it';
  try {
    await savepoint(connection, (inner) => inner.run(`refresh materialized view ${name}`));
    return undefined;
  } catch (error) {
    if (hasCode(error, 'CONNECTION_FAILED', 'TRANSACTION_ENDED')) throw error;
    return messageOf((error as Error).cause ?? error);
  }
}

/** Refreshes the views. Returns those that are still out of date, each with the reason. */
export async function refreshViews(
  connection: Connection,
  views: readonly ViewName[],
): Promise<Record<string, string>> {
  const stale = new Map<string, string>();
  for (const view of await inOrder(connection, views)) {
    const source = (JSON.parse(view.reads) as string[]).find((name) => stale.has(name));
    const reason = (await refresh(connection, view)) ?? (source && `it reads ${source}, which is out of date`);
    if (reason) stale.set(view.name, reason);
  }
  return Object.fromEntries(stale);
}
