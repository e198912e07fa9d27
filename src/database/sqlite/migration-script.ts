import { writeFileSync } from 'node:fs';
import type { Connection } from '../connection/connection.js';
import { KeyActions } from './key-actions.js';
import { refusingOrphans } from './migration-orphans.js';
import { type Statement, statementsOf } from './statements.js';

/** What Drizzle's migrator sends: the text between two breakpoints, or its record of a migration, which has arguments. */
export interface Step {
  readonly sql: string;
  readonly args: unknown[];
}

/** Whether it is the migrator's own start or end of a transaction. */
export const isBracket = (sql: string): boolean => /^(begin|commit)$/i.test(sql);

const CHANGES_ROWS = /^(insert|replace|update|delete|with)\b/;
const SETS_KEYS = /^pragma (?:\S+ \. )?foreign_keys [=(] (\S+)/;
const NEEDS_NO_TRANSACTION =
  /^(vacuum|detach|pragma (\S+ \. )?(journal_mode|synchronous|wal_checkpoint|page_size|auto_vacuum|temp_store))\b/;

/** Runs migrations inside one transaction of furrow's, whatever they say about transactions and foreign keys. */
export class MigrationScript {
  /** What SQLite refuses or ignores inside a transaction, to be run after the commit. */
  readonly postponed: string[] = [];
  private readonly actions: KeyActions;
  /** What the migration takes to be so. */
  private assumes = { transaction: true, keys: true };

  constructor(private readonly connection: Connection) {
    this.actions = new KeyActions(connection);
  }

  async run(steps: readonly Step[]): Promise<void> {
    // With nothing pending, the file is not searched for orphans.
    if (steps.every(({ sql }) => isBracket(sql))) return;
    const { connection } = this;
    await refusingOrphans(connection, async () => {
      await connection.run('savepoint furrow_migration');
      for (const { sql, args } of steps) {
        if (args.length === 0) for (const statement of statementsOf(sql)) await this.execute(statement);
        else {
          await connection.run(sql, args);
          this.assumes.keys = true;
        }
      }
      await this.actions.turnOff();
      await connection.run('release furrow_migration');
    });
  }

  private async execute({ sql, head }: Statement): Promise<unknown> {
    const { connection, assumes } = this;
    // Drizzle migrates libSQL with the keys off, so there a migration may delete a parent and insert it again.
    const followsKeys = assumes.keys && connection.driver !== 'libsql';
    await (followsKeys && CHANGES_ROWS.test(head) ? this.actions.turnOn() : this.actions.turnOff());

    const [, keys] = SETS_KEYS.exec(head) ?? [];
    if (keys) return (assumes.keys = /^(on|yes|true|[1-9]\d*)$/.test(keys));
    if (/^rollback( transaction)?$/.test(head)) {
      assumes.transaction = false;
      return connection.run('rollback to furrow_migration');
    }
    if (/^(begin|commit|end)\b/.test(head)) {
      assumes.transaction = head.startsWith('begin');
      await connection.run('release furrow_migration');
      return connection.run('savepoint furrow_migration');
    }
    if (assumes.transaction || !NEEDS_NO_TRANSACTION.test(head)) return connection.run(sql);
    return /^vacuum (main )?into /.test(head) ? this.writeCopy(sql) : this.postponed.push(sql);
  }

  /** VACUUM INTO is a backup, and is of no use after the changes that follow it. */
  private async writeCopy(sql: string): Promise<unknown> {
    const { connection } = this;
    if (!connection.client.serialize) return connection.run(sql);
    const [file] = await connection.query<{ path: string }>(`select ${sql.replace(/^[^]*?\binto\b/i, '')} as path`);
    return writeFileSync(file!.path, connection.client.serialize(), { flag: 'wx' });
  }
}
