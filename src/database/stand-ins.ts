// Stand-ins give a throw-away database what a host would provide and migrations take for granted, such as Supabase's
// roles.
import { distinct } from '../support/collections.js';
import { FurrowError, hasCode, messageOf } from '../support/errors.js';
import { type Token, tokenizeNested } from '../support/sql-tokens.js';
import { Connection } from './connection/connection.js';
import type { Client } from './connection/drivers.js';

export interface StandIn {
  /** Those that must be made first. */
  readonly after: readonly StandIn[];
  /** Whether the migrations' text uses it, and does not make it. */
  isUsedBy(tokens: readonly Token[]): boolean;
  /** The message of a migration that fails for want of it. */
  readonly failure: RegExp;
  /** What to do if it is still missing afterwards. */
  readonly advice?: string;
  /** Does nothing if the database has it. */
  make(connection: Connection): Promise<void>;
}

const withEarlier = (standIn: StandIn): StandIn[] => [...standIn.after.flatMap(withEarlier), standIn];

/**
 * Runs `attempt`, which calls `provide` before it migrates. The text of a migration does not show all that it needs,
 * and a `migrate` function has none, so an attempt that fails for want of a stand-in is repeated with it.
 */
export async function withStandIns<T>(
  known: readonly StandIn[],
  scripts: readonly string[],
  attempt: (provide: (client: Client) => Promise<void>) => Promise<T>,
): Promise<T> {
  const missed: StandIn[] = [];
  const provide = async (client: Client): Promise<void> => {
    if (known.length === 0) return;
    const connection = new Connection(client.drizzle());
    const tokens = scripts.flatMap((script) => tokenizeNested(script, connection.dialect.lexicon));
    const needed = [...known.filter((standIn) => standIn.isUsedBy(tokens)), ...missed];
    for (const standIn of distinct(needed.flatMap(withEarlier))) await standIn.make(connection);
  };
  for (;;) {
    try {
      return await attempt(provide);
    } catch (error) {
      if (!hasCode(error, 'MIGRATION_FAILED')) throw error;
      const standIn = known.find(({ failure }) => failure.test(messageOf(error)));
      if (standIn && !missed.includes(standIn)) missed.push(standIn);
      else if (!standIn?.advice) throw error;
      else throw new FurrowError(error.code, `${error.message}. ${standIn.advice}`, { cause: error.cause });
    }
  }
}
