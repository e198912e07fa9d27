import type { Internal } from '../../schema/internals.js';
import { Connection } from '../connection/connection.js';
import type { Client } from '../connection/drivers.js';
import type { Migrator } from '../migration.js';
import { holdingLock } from './held-lock.js';
import { LOCKS } from './transaction.js';

/** Runs `work`, and then undoes what it set for the session. A script from pg_dump, for one, empties `search_path`. */
async function keepingSession<T>(connection: Connection, work: () => Promise<T>): Promise<T> {
  const settings = await connection.query<{ name: string; setting: string }>(
    `select name, setting from pg_settings where source = 'session' and name not like 'transaction%'
      union all select 'role', current_setting('role')`,
  );
  const result = await work();
  // Deferred triggers still see the migration's settings.
  for (const statement of ['set constraints all immediate', 'reset role', 'reset all', 'discard temp'])
    await connection.run(statement);
  for (const { name, setting } of settings) await connection.query('select set_config($1, $2, false)', [name, setting]);
  return result;
}

/** Seeders go on to use the same connections, where Drizzle's migrator would have had its own. */
export async function migrateInProcess(client: Client, migrator: Migrator): Promise<void> {
  const db: Internal = client.drizzle();
  const transaction = db.session.transaction.bind(db.session);
  db.session.transaction = (work: (tx: unknown) => Promise<unknown>, config: unknown) =>
    transaction((tx: unknown) => keepingSession(new Connection(tx), () => work(tx)), config);
  await migrator(db);
}

/** A second connection holds the lock. */
export function migrateServer(client: Client, migrator: Migrator): Promise<void> {
  return holdingLock(client, LOCKS.migration, () => migrateInProcess(client, migrator));
}
