// Row-level security can make a table look empty, or emptier than it is.
import { quoteText } from '../../schema/internals.js';
import type { Table } from '../../schema/model.js';
import { FurrowError } from '../../support/errors.js';
import type { Occupancy } from '../adapter.js';
import type { Connection } from '../connection/connection.js';
import { hasRows } from '../queries/reading.js';
import { runTogether } from './batch.js';
import { withPartitions } from './relations.js';
import { inUndoneSavepoint, withLockTimeout } from './transaction.js';

/**
 * Lifting a policy locks the table for a moment. Give up quickly, so that the application does not queue behind that.
 */
const LOCK_TIMEOUT = 200;

/** SQL for whether a policy may hide rows of a relation from this role. */
export function hidesRows(oid: string): string {
  const policies = `select from pg_policy where polrelid = ${oid} and polcmd in ('*', 'r')
    and exists (select from unnest(polroles) as role where case role when 0 then true else pg_has_role(role, 'usage') end)`;
  return `(row_security_active(${oid}) and (exists (${policies} and not polpermissive)
    or not exists (${policies} and pg_get_expr(polqual, polrelid) = 'true')))`;
}

/**
 * Lets the owner of these tables see all their rows during `work`. It runs in a transaction, so no one else sees the
 * change.
 */
export async function withAllRowsVisible<T>(
  connection: Connection,
  names: readonly string[],
  work: () => Promise<T>,
): Promise<T> {
  const alter = (action: string): Promise<void> =>
    runTogether(
      connection,
      names.map((name) => `alter table ${name} ${action} row level security`),
    );
  await alter('no force');
  const result = await work();
  await alter('force');
  return result;
}

export async function occupancy(connection: Connection, table: Table): Promise<Occupancy> {
  const name = connection.tableName(table);
  const oid = `${quoteText(name)}::regclass`;
  const [seen] = await connection.query<{ visible: boolean; secured: boolean }>(
    `select exists (select 1 from ${name}) as visible, row_security_active(${oid}) as secured`,
    [],
    table,
  );
  if (seen!.visible || !seen!.secured) return seen!.visible ? 'filled' : 'empty';
  const [facts] = await connection.query<{ doubtful: boolean; owned: boolean }>(
    `select pg_has_role(relowner, 'usage') as owned,
        ${hidesRows('own.oid')} and exists (select from ${withPartitions('own.oid')} as part (id) where pg_relation_size(id) > 0) as doubtful
      from pg_class own where oid = ${oid}`,
    [],
    table,
  );
  const { doubtful, owned } = facts!;
  if (!doubtful) return 'empty';
  if (!owned) return 'hidden';
  try {
    const look = (inner: Connection): Promise<boolean> =>
      withAllRowsVisible(inner, [name], () => hasRows(inner, table));
    const isFilled = await inUndoneSavepoint(connection, (inner) =>
      withLockTimeout(inner, LOCK_TIMEOUT, () => look(inner)),
    );
    return isFilled ? 'filled' : 'empty';
  } catch (error) {
    if (error instanceof FurrowError && error.code === 'LOCK_TIMEOUT') return 'hidden';
    throw error;
  }
}
