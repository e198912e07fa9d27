// What stops a reset, on every dialect.
import { quote } from '../../schema/internals.js';
import type { Table } from '../../schema/model.js';
import { FurrowError } from '../../support/errors.js';
import type { Connection } from '../connection/connection.js';
import { countEach } from './reading.js';

/** A delete trigger may write to a table that was emptied before it, and that one's trigger to a third. */
const MOST_ROUNDS = 5;

/** A foreign key from a table that stays into one that is emptied. */
export interface OutsideReference {
  /** SQL for the rows of the table that stays, and its name for a message. */
  readonly rows: string;
  readonly label: string;
  readonly columns: readonly string[];
  readonly target: Table;
}

export function blocked(reason: string): FurrowError {
  return new FurrowError('RESET_BLOCKED', `Nothing was reset: ${reason}.`);
}

export function changedByTrigger(name: string): FurrowError {
  return blocked(
    `a trigger would change or delete rows of "${name}", which stays. Empty that table too, or keep the one with the trigger`,
  );
}

export async function assertNonePointsIn(
  connection: Connection,
  references: readonly OutsideReference[],
): Promise<void> {
  const pointing = references.map(
    ({ rows, columns }) => `${rows} where ${columns.map((column) => `${quote(column)} is not null`).join(' and ')}`,
  );
  const counts = await countEach(connection, pointing, 1);
  const found = new Set(
    references.filter((_, i) => counts[i]).map(({ label, target }) => `rows of "${label}" point at "${target.id}"`),
  );
  if (found.size > 0)
    throw blocked(`${[...found].join(', and ')}, which would be emptied. Keep both tables, or empty both`);
}

/** Empties the tables that have rows, until none has. */
export async function emptyUntilDone<T extends { readonly table: Table }>(
  withRows: () => Promise<T[]>,
  empty: (targets: T[]) => Promise<void>,
): Promise<void> {
  for (let round = 0; ; round++) {
    const filled = await withRows();
    if (filled.length === 0) return;
    if (round === MOST_ROUNDS)
      throw blocked(`a trigger or rule keeps rows in "${filled[0]!.table.id}". Keep that table`);
    await empty(filled);
  }
}
