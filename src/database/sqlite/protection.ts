// The mark is the application id in the file's header: `drizzle-kit push` would drop a table or a view.
// Its value is a stored format: databases marked by an earlier release must stay protected.
import { FurrowError } from '../../support/errors.js';
import type { Connection } from '../connection/connection.js';

/** Spells "furr". */
const MARK = 0x66757272;

async function applicationId(connection: Connection): Promise<number> {
  const [row] = await connection.query('select application_id from pragma_application_id');
  return Number(row!.application_id);
}

export async function isProtected(connection: Connection): Promise<boolean> {
  return (await applicationId(connection)) === MARK;
}

export async function setProtected(connection: Connection, on: boolean): Promise<void> {
  const id = await applicationId(connection);
  if (on && id !== 0 && id !== MARK) {
    const message = `The mark goes in the file's application_id, which the application already uses (${id}). It was not marked.`;
    throw new FurrowError('UNSUPPORTED_DATABASE', message);
  }
  if (on || id === MARK) await connection.run(`pragma application_id = ${on ? MARK : 0}`);
}
