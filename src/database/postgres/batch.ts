// Sends statements together, since a round trip to a distant database takes far longer than the statement.
import { hasCode } from '../../support/errors.js';
import { orUndo } from '../../support/undo.js';
import { type Connection, isLikePg, isLikePostgresJs } from '../connection/connection.js';
import { savepointName } from '../transaction/savepoint.js';
import { inUndoneSavepoint } from './transaction.js';

/** The statements must have no parameters. PGlite gets them one at a time, since it takes no more and is local. */
export async function runTogether(connection: Connection, statements: readonly string[]): Promise<void> {
  const mayJoin = statements.length > 1 && (isLikePg(connection.driver) || isLikePostgresJs(connection.driver));
  for (const text of mayJoin ? [statements.join(';\n')] : statements) await connection.run(text);
}

/** Inside a transaction: a query whose failure, locks and settings leave no trace. `setUp` comes just before it. */
export function queryApart<T>(connection: Connection, text: string, setUp: readonly string[] = []): Promise<T[]> {
  if (!isLikePg(connection.driver))
    return inUndoneSavepoint(connection, async (inner) => {
      await runTogether(inner, setUp);
      return inner.query<T>(text);
    });
  const name = savepointName();
  const undo = [`rollback to savepoint ${name}`, `release savepoint ${name}`];
  const statements = [`savepoint ${name}`, ...setUp, text, ...undo];
  return connection.exclusively(async (own) => {
    // Given several statements, `pg` answers with a result for each.
    const send = (): Promise<{ rows: T[] }[]> => own.query(statements.join(';\n'));
    return (await orUndo(send, () => runTogether(own, undo)))[statements.indexOf(text)]!.rows;
  });
}

/** For a look at the catalog that furrow can do without. Undefined if the role may not read that part. */
export function queryIfPermitted<T>(connection: Connection, text: string): Promise<T[] | undefined> {
  return queryApart<T>(connection, text).catch((error: unknown) =>
    hasCode(error, 'PERMISSION_DENIED') ? undefined : Promise.reject(error),
  );
}
