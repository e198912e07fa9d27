// Drizzle's migrator decides what is pending, and furrow runs it. The migrator looks before it begins its transaction,
// so two processes would both apply a migration; and by itself it can commit half of one, or orphans.
import { setTimeout } from 'node:timers/promises';
import type { Internal } from '../../schema/internals.js';
import { FurrowError, messageOf } from '../../support/errors.js';
import { Connection } from '../connection/connection.js';
import type { Client } from '../connection/drivers.js';
import { isBusy } from '../connection/failures.js';
import { Database } from '../database.js';
import type { Migrator } from '../migration.js';
import { isBeginOrEnd, MigrationScript, type Step } from './migration-script.js';

const POLL_INTERVAL = 50;
/** How long a write waits for readers, in milliseconds. */
const READER_TIMEOUT = 30_000;

/** Seeders go on to use this connection, so these pragmas are restored after a migration. */
const KEPT_PRAGMAS = [
  'foreign_keys',
  'ignore_check_constraints',
  'legacy_alter_table',
  'recursive_triggers',
  'busy_timeout',
];

/** A Drizzle database whose client has these methods replaced. */
function intercepted(client: Client, methods: Record<string | symbol, unknown>): unknown {
  const { native } = client;
  const db: Internal = client.drizzle();
  db.session.client = new Proxy(native, {
    get: (_, name) => methods[name] ?? (typeof native[name] === 'function' ? native[name].bind(native) : native[name]),
  });
  return db;
}

/**
 * Runs `work` in a transaction that holds the write lock, with foreign keys off. With them on, a migration that rebuilds
 * a table would cascade into its children when it drops the old one.
 */
type Transaction = (client: Client, work: (connection: Connection) => Promise<string[]>) => Promise<string[]>;

const synchronousTransaction: Transaction = (client, work) => {
  client.native.exec('pragma foreign_keys = off');
  return Database.of(client.drizzle()).transaction(({ connection }) => work(connection), { lock: true });
};

/** Only a transaction stays on one of libSQL's connections. So begin one, and swap it for the kind that is needed. */
const libsqlTransaction: Transaction = async (client, work) => {
  for (; ; await setTimeout(POLL_INTERVAL)) {
    const tx = await client.native.transaction('deferred');
    try {
      try {
        // Unlike `execute`, this leaves no unfinished statement behind if the file is busy.
        await tx.executeMultiple('commit; pragma foreign_keys = off; pragma busy_timeout = 0; begin immediate');
      } catch (error) {
        if (isBusy(error)) continue;
        throw error;
      }
      await tx.executeMultiple(`pragma busy_timeout = ${READER_TIMEOUT}`);
      const result = await work(new Connection(intercepted(client, { execute: tx.execute.bind(tx) })));
      await tx.executeMultiple('commit');
      return result;
    } finally {
      tx.close();
    }
  }
};

async function migrateFile(
  client: Client,
  transaction: Transaction,
  work: (script: MigrationScript, connection: Connection) => Promise<unknown>,
): Promise<void> {
  const outer = new Connection(client.drizzle());
  const restores: string[] = [];
  for (const name of KEPT_PRAGMAS) {
    const [row] = await outer.query(`pragma ${name}`);
    restores.push(`pragma ${name} = ${Number(Object.values(row!)[0])}`);
  }
  try {
    const postponed = await transaction(client, async (connection) => {
      const script = new MigrationScript(connection);
      await work(script, connection);
      return script.postponed;
    });
    for (const statement of postponed) {
      await outer.run(statement).catch(({ cause }: Error) => {
        const message = `The migrations were applied, but then their "${statement}" failed: ${messageOf(cause)}. Run it yourself.`;
        throw new FurrowError('MIGRATION_FAILED', message, { cause });
      });
    }
  } finally {
    for (const statement of restores) await outer.run(statement);
  }
}

/**
 * The migrator is synchronous here, so its writes are collected to run later. A write followed by a read is its own
 * bookkeeping.
 */
function pendingSteps(client: Client, migrator: Migrator): Step[] {
  const { native } = client;
  const held: Step[] = [];
  const prepare = (sql: string): object => {
    let isRaw = false;
    const statement = {
      run: (...args: unknown[]) => void held.push({ sql, args }),
      raw() {
        isRaw = true;
        return statement;
      },
      setReturnArrays: (on: boolean) => void (isRaw = on),
      setReadBigInts() {},
      safeIntegers: () => statement,
      values: (...args: unknown[]): unknown => statement.raw().all(...args),
      all(...args: unknown[]) {
        for (const step of held.splice(0)) if (!isBeginOrEnd(step.sql)) native.prepare(step.sql).run(...step.args);
        const rows: object[] = native.prepare(sql).all(...args);
        return isRaw ? rows.map((row) => Object.values(row)) : rows;
      },
    };
    return statement;
  };
  migrator(intercepted(client, { prepare, query: prepare }));
  return held;
}

export function migrateSynchronously(client: Client, migrator: Migrator): Promise<void> {
  return migrateFile(client, synchronousTransaction, (script) => script.run(pendingSteps(client, migrator)));
}

export async function migrateLibsql(client: Client, migrator: Migrator): Promise<void> {
  // A server ends a transaction that stays open for a few seconds, so it gets Drizzle's single batch.
  if (client.native.protocol !== 'file') return void (await migrator(client.drizzle()));
  return migrateFile(client, libsqlTransaction, async (script, connection) => {
    const execute = (statement: unknown): unknown => connection.client.execute(statement);
    const migrate = (steps: Step[]): Promise<unknown[]> => script.run(steps).then(() => []);
    return migrator(intercepted(client, { execute, migrate }));
  });
}
