// Finds and closes the Drizzle databases that the application opened itself, for test set-ups.
import { type Internal, kindsOf } from '../schema/internals.js';
import { distinct } from '../support/collections.js';
import { CONNECTORS } from './connectors.js';
import { Connection, type DrizzleDatabase } from './connection/connection.js';
import { DRIVERS } from './connection/driver-entries.js';

/** Recognised by its session, since an application may export a proxy. */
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

/** The name that the database reports for itself. A test database's name is unique. */
export async function placeOf(db: DrizzleDatabase): Promise<string> {
  const connection = new Connection(db);
  const { placeQuery } = CONNECTORS.find(({ dialect }) => dialect === connection.dialect)!;
  const [row] = await connection.query<{ place: string }>(placeQuery);
  return row!.place;
}

/** Dropping a database ends a `pg` pool's idle connections. Without a listener, that error event ends the process. */
export function expectDisconnection(db: DrizzleDatabase): void {
  new Connection(db).client.on?.('error', () => {});
}

/**
 * Starts closing without waiting, since a pool would wait for a connection that a test never released. The application
 * may already have closed it.
 */
export function beginClosing(db: DrizzleDatabase): void {
  const { driver, client } = new Connection(db);
  expectDisconnection(db);
  if (driver !== 'other') (async () => DRIVERS[driver].close(client))().catch(() => {});
}
