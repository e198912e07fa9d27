import { FurrowError, messageOf } from '../../support/errors.js';
import type { Connection } from '../connection/connection.js';
import type { Frame, Write } from './dumper.js';

export function wouldNotLoad(reason: string, cause?: unknown): FurrowError {
  return new FurrowError(
    'UNSUPPORTED_DATABASE',
    `The file would not give a migrated database the rows that were seeded: ${reason}. Make that change in a migration, or run furrow seed on the database itself.`,
    { cause },
  );
}

/** Runs statements one at a time on a newly migrated database, and keeps those that it takes. */
export class Rehearsal {
  readonly statements: string[] = [];

  constructor(
    private readonly connection: Connection,
    private readonly frame: Frame,
  ) {}

  /** Returns the error, if the database refuses. */
  attempt(write: Write): Promise<FurrowError | undefined> {
    return this.send(this.frame.statementsOf(write));
  }

  async run(statements: readonly string[]): Promise<void> {
    const error = await this.send(statements);
    if (error) throw error;
  }

  private async send(statements: readonly string[]): Promise<FurrowError | undefined> {
    try {
      for (const statement of statements) await this.connection.run(statement);
    } catch (error) {
      const cause = (error as Error).cause ?? error;
      return wouldNotLoad(`it fails with "${messageOf(cause)}"`, cause);
    }
    for (const statement of statements) this.statements.push(statement);
    return undefined;
  }
}
