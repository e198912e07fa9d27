// The Drizzle databases that an application made itself, as a test set-up meets them.
import { type Internal, kindsOf } from '../schema/internals.js';
import { distinct } from '../support/collections.js';
import { CONNECTORS } from './connectors.js';
import { Connection, type DrizzleDatabase } from './connection/connection.js';
import { DRIVERS } from './connection/driver-entries.js';

/** By its session, since an application may hand out a proxy. */
function isDatabase(value: Internal): value is DrizzleDatabase {
  return kindsOf(value?.session).length > 0;
}

function exportedDatabase(module: Internal, name: string): DrizzleDatabase[] {
  try {
    return isDatabase(module[name]) ? [module[name]] : [];
  } catch {
    // An export may not be set yet, or be a proxy that refuses names which it does not know.
    return [];
  }
}

/** The value itself, or else its exports. `withReplicas` counts as each of its databases. */
export function databasesIn(value: unknown): DrizzleDatabase[] {
  const own = exportedDatabase({ value }, 'value');
  const found = own.length > 0 ? own : Object.keys(value ?? {}).flatMap((name) => exportedDatabase(value, name));
  return distinct(found.flatMap((db: Internal) => [db.$primary ?? db, ...(db.$replicas ?? [])]));
}

/** What the database calls itself. No other has a test database's name. */
export async function placeOf(db: DrizzleDatabase): Promise<string> {
  const connection = new Connection(db);
  const { placeQuery } = CONNECTORS.find(({ dialect }) => dialect === connection.dialect)!;
  const [row] = await connection.query<{ place: string }>(placeQuery);
  return row!.place;
}

/** A dropped database ends the idle connections of a `pg` pool. Unheard, that event fails the process. */
export function expectDisconnection(db: DrizzleDatabase): void {
  new Connection(db).client.on?.('error', () => {});
}

/** It does not wait, since a pool would for a connection that a test never gave back. The application may have closed it too. */
export function beginClosing(db: DrizzleDatabase): void {
  const { driver, client } = new Connection(db);
  expectDisconnection(db);
  if (driver !== 'other') (async () => DRIVERS[driver].close(client))().catch(() => {});
}
