import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { quote, quoteText } from '../../schema/internals.js';
import { FurrowError } from '../../support/errors.js';
import { type Clone, closing, RESTORE_LOCK_TIMEOUT, type Template } from '../clones/clone.js';
import { Connection } from '../connection/connection.js';
import { Database } from '../database.js';
import { type Client, type KnownDriver, openClient } from '../connection/drivers.js';
import { privateFolder, remove, templateFile } from '../clones/template-files.js';
import { holdsTransaction } from './transaction.js';

const POLL_INTERVAL = 25;

/** SQLite's own wait would block this process, and with it a call that a test did not await. */
async function waitForWriters(client: Client): Promise<void> {
  // Let a call that has only just started join the queue first.
  await setImmediate();
  await Database.of(client.drizzle()).undone(async () => {}, { lockTimeout: RESTORE_LOCK_TIMEOUT });
}

/** SQLite's backup rewrites the file page by page, under the connections that have it open. */
async function restoreByBackup(client: Client, baseline: string, file: string): Promise<void> {
  if (client.native.inTransaction) client.native.exec('rollback');
  // With a writer active, the backup would wait for ever, or stop early as if it were done.
  await waitForWriters(client);
  const deadline = performance.now() + RESTORE_LOCK_TIMEOUT;
  const assertInTime = (): void => {
    if (performance.now() < deadline) return;
    const message = 'Gave up waiting for another connection that is reading the database file. End its transaction.';
    throw new FurrowError('LOCK_TIMEOUT', message);
  };
  const pagesPerStep = (): number => {
    assertInTime();
    return Infinity;
  };
  // A backup reports success even if a reader kept it from committing. Only a committed one raises this number.
  const version = (): unknown => client.native.pragma('schema_version', { simple: true });
  const before = version();
  await closing(await openClient(['better-sqlite3'], { url: baseline }), async (source) => {
    for (;;) {
      await source.native.backup(file, { progress: pagesPerStep });
      if (version() !== before) return;
      assertInTime();
      await setTimeout(POLL_INTERVAL);
    }
  });
}

/** Without better-sqlite3's backup, rows are copied, with triggers out of the way. */
async function restoreByCopy(shared: Client, baseline: string, file: string): Promise<void> {
  if (holdsTransaction(shared.native)) shared.native.exec('rollback');
  await waitForWriters(shared);
  await closing(await openClient([shared.driver], { url: file }), async (client) => {
    const connection = new Connection(client.drizzle());
    const triggers = await connection.query<{ name: string; sql: string }>(
      "select name, sql from sqlite_master where type = 'trigger'",
    );
    const tables = await connection.query<{ name: string; columns: string }>(
      `select t.name, json_group_array(c.name) as columns from pragma_table_list t, pragma_table_info(t.name) c
        where t.schema = 'main' and t.type in ('table', 'shadow') and t.name <> 'sqlite_schema'
        group by t.name order by t.name = 'sqlite_sequence'`,
    );
    const copies = tables.flatMap(({ name, columns }) => {
      const list = (JSON.parse(columns) as string[]).map(quote).join(', ');
      return [
        `delete from main.${quote(name)}`,
        `insert into main.${quote(name)} (${list}) select ${list} from baseline.${quote(name)}`,
      ];
    });
    // A test may have created the record of run-once seeders.
    const emptyRecord = tables
      .filter(({ name }) => name === connection.dialect.recordTable.name)
      .map(
        ({ name }) => `create table if not exists baseline.${quote(name)} as select * from main.${quote(name)} limit 0`,
      );
    const statements = [
      `pragma foreign_keys = off; pragma busy_timeout = ${RESTORE_LOCK_TIMEOUT}; attach ${quoteText(baseline)} as baseline; begin immediate`,
      ...triggers.map(({ name }) => `drop trigger main.${quote(name)}`),
      ...emptyRecord,
      ...copies,
      ...triggers.map(({ sql }) => sql),
      'commit',
    ];
    await connection.attempt(() =>
      client.native[client.driver === 'libsql' ? 'executeMultiple' : 'exec'](statements.join(';\n')),
    );
  });
}

export async function cloneFile(drivers: readonly KnownDriver[], template: Template): Promise<Clone> {
  const source = await templateFile(template.key, async (url) =>
    closing(await openClient(drivers, { url }), async (client) => {
      await template.build(client);
      // In WAL mode the rows would be in a second file.
      await new Connection(client.drizzle()).query('pragma wal_checkpoint(truncate)');
    }),
  );
  const folder = privateFolder();
  const [baseline, file] = [join(folder, 'baseline.db'), join(folder, 'test.db')];
  for (const copy of [baseline, file]) copyFileSync(source, copy);
  const client = await openClient(drivers, { url: file });
  const isLibsql = client.driver === 'libsql';
  if (!isLibsql) client.native.exec('pragma synchronous = off');
  return {
    client,
    url: isLibsql ? `file:${file}` : file,
    restore: () => (client.driver === 'better-sqlite3' ? restoreByBackup : restoreByCopy)(client, baseline, file),
    async rewind() {},
    async drop() {
      await client.close();
      remove(folder);
    },
  };
}
