import { writeFileSync } from 'node:fs';
import { SQLITE } from '../../schema/sqlite/dialect.js';
import { statementsOf, textBetween } from '../../support/sql-statements.js';
import { isToken, type Token } from '../../support/sql-tokens.js';
import type { Connection } from '../connection/connection.js';
import { KeyActions } from './key-actions.js';
import { refusingOrphans } from './migration-orphans.js';

/** What Drizzle's migrator sends: the text between two breakpoints, or its record of a migration, which has arguments. */
export interface Step {
  readonly sql: string;
  readonly args: unknown[];
}

/** Whether it is the migrator's own start or end of a transaction. */
export const isBeginOrEnd = (sql: string): boolean => ['begin', 'commit'].includes(sql.toLowerCase());

const CHANGES_ROWS = ['insert', 'replace', 'update', 'delete', 'with'];
const NEEDS_NO_TRANSACTION = ['vacuum', 'detach'];
const PRAGMAS_WITHOUT_TRANSACTION = [
  'journal_mode',
  'synchronous',
  'wal_checkpoint',
  'page_size',
  'auto_vacuum',
  'temp_store',
];

/** The name and the value of `pragma main.name = value` or `pragma name(value)`, in lower case. */
function pragmaOf(statement: readonly Token[]): [name?: string, value?: string] {
  if (!isToken(statement[0], 'pragma')) return [];
  const [name, , value] = statement.slice(isToken(statement[2], '.') ? 3 : 1);
  return [name?.value.toLowerCase(), value?.value.toLowerCase()];
}

/** Runs migrations inside one transaction of furrow's, whatever they say about transactions and foreign keys. */
export class MigrationScript {
  /** What SQLite refuses or ignores inside a transaction, to be run after the commit. */
  readonly postponed: string[] = [];
  private readonly actions: KeyActions;
  /** The state that the migration believes it is in. */
  private assumes = { transaction: true, keys: true };

  constructor(private readonly connection: Connection) {
    this.actions = new KeyActions(connection);
  }

  async run(steps: readonly Step[]): Promise<void> {
    // With nothing pending, the file is not searched for orphans.
    if (steps.every(({ sql }) => isBeginOrEnd(sql))) return;
    const { connection } = this;
    await refusingOrphans(connection, async () => {
      await connection.run('savepoint furrow_migration');
      for (const { sql, args } of steps) {
        if (args.length === 0)
          for (const statement of statementsOf(sql, SQLITE.lexicon)) await this.execute(sql, statement);
        else {
          await connection.run(sql, args);
          this.assumes.keys = true;
        }
      }
      await this.actions.turnOff();
      await connection.run('release furrow_migration');
    });
  }

  private async execute(script: string, statement: readonly Token[]): Promise<unknown> {
    const { connection, assumes } = this;
    const [sql, verb] = [textBetween(script, statement), statement[0]!.value.toLowerCase()];
    // Drizzle migrates libSQL with the keys off, so there a migration may delete a parent and insert it again.
    const followsKeys = assumes.keys && connection.driver !== 'libsql';
    await (followsKeys && CHANGES_ROWS.includes(verb) ? this.actions.turnOn() : this.actions.turnOff());

    const [pragma = '', value] = pragmaOf(statement);
    if (pragma === 'foreign_keys' && value)
      return (assumes.keys = ['on', 'yes', 'true'].includes(value) || Number(value) > 0);
    if (verb === 'rollback' && !statement.some((token) => isToken(token, 'to'))) {
      assumes.transaction = false;
      return connection.run('rollback to furrow_migration');
    }
    if (['begin', 'commit', 'end'].includes(verb)) {
      assumes.transaction = verb === 'begin';
      await connection.run('release furrow_migration');
      return connection.run('savepoint furrow_migration');
    }
    const needsNone = NEEDS_NO_TRANSACTION.includes(verb) || PRAGMAS_WITHOUT_TRANSACTION.includes(pragma);
    if (assumes.transaction || !needsNone) return connection.run(sql);
    const into = verb === 'vacuum' ? statement[statement[1]?.value.toLowerCase() === 'main' ? 2 : 1] : undefined;
    return isToken(into, 'into')
      ? this.writeCopy(sql, script.slice(into!.end, statement.at(-1)!.end))
      : this.postponed.push(sql);
  }

  /** VACUUM INTO is a backup, and is of no use after the changes that follow it. */
  private async writeCopy(sql: string, target: string): Promise<unknown> {
    const { connection } = this;
    if (!connection.client.serialize) return connection.run(sql);
    const [file] = await connection.query<{ path: string }>(`select ${target} as path`);
    return writeFileSync(file!.path, connection.client.serialize(), { flag: 'wx' });
  }
}
