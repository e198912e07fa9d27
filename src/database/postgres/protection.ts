// The mark is an empty function. Any role that may create a table may create one, and `drizzle-kit push` leaves it alone.
// Its name is a stored format: databases marked by an earlier release must stay protected.
import type { Connection } from '../connection/connection.js';

const MARK = 'furrow_protected';

function marks(connection: Connection): Promise<{ mark: string }[]> {
  return connection.query(`select oid::regprocedure::text as mark from pg_proc where proname = '${MARK}'`);
}

export async function isProtected(connection: Connection): Promise<boolean> {
  return (await marks(connection)).length > 0;
}

export async function setProtected(connection: Connection, on: boolean): Promise<void> {
  const found = await marks(connection);
  if (!on) for (const { mark } of found) await connection.run(`drop function ${mark}`);
  else if (found.length === 0)
    await connection.run(`create function ${MARK}() returns boolean language sql as 'select true'`);
}
