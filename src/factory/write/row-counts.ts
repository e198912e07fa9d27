// Where each table's `seq` starts. A scope counts a table once, so that a call does not pay for the rows already stored.
import type { Database } from '../../database/database.js';
import type { Table } from '../../schema/model.js';
import { entry, processWide } from '../../support/collections.js';
import { ROWS_PER_WORKER, type Scope } from '../../values/core/scope.js';
import { pause } from '../row/pause.js';

/**
 * A call with this many rows counts the table again. If it is empty, the call need not ask about stored keys at all.
 */
const MANY_ROWS = 4000;

const COUNTED = processWide('counted-tables', () => ({}));

/** The ids of the tables in a database that this scope's `seq` has been moved past. */
function countedTables(scope: Scope, database: Database): Set<string> {
  return entry(
    scope.memory(COUNTED, () => new WeakMap<object, Set<string>>()),
    database.identity,
    () => new Set(),
  );
}

export function isCounted(scope: Scope, database: Database, table: Table): boolean {
  return countedTables(scope, database).has(table.id);
}

/** For after rows were written under another scope. */
export function forgetCounts(scope: Scope): void {
  scope.forget(COUNTED);
}

const drawsUniqueValues = (table: Table): boolean =>
  table.uniqueKeys.some(({ parts }) =>
    parts.every((part) => typeof part === 'string' || part.default?.kind !== 'sequence'),
  );

export const seqOffsetOf = (scope: Scope, table: Table): number =>
  scope.seqOffset > 0 && drawsUniqueValues(table) ? scope.seqOffset : 0;

/** A worker's values must be repeatable, whatever rows other workers have at the moment. */
function seqAfter(scope: Scope, table: Table, count: number): number {
  const offset = seqOffsetOf(scope, table);
  return offset + (scope.worker > 0 ? count - (count % ROWS_PER_WORKER) : count);
}

export class RowCounts {
  private readonly starts = new Map<Table, number>();
  private readonly counts = new Map<Table, number>();

  /** `expected` tells about how many rows are being made. */
  constructor(
    private readonly database: Database,
    private readonly scope: Scope,
    private readonly expected: () => number,
  ) {}

  /** The tables that the call has made rows for. */
  get tables(): Iterable<Table> {
    return this.starts.keys();
  }

  seqStart(table: Table): number {
    const start = this.starts.get(table);
    if (start !== undefined) return start;
    const { database, scope } = this;
    database.assertHolds(table);
    const counted = countedTables(scope, database);
    if (counted.has(table.id) && this.expected() < MANY_ROWS) return entry(this.starts, table, () => 0);
    return pause(async () => {
      const count = await database.countOrMore(table);
      this.counts.set(table, count);
      this.starts.set(table, seqAfter(scope, table, count));
      counted.add(table.id);
    });
  }

  isKnownEmpty(table: Table): boolean {
    return this.counts.get(table) === 0;
  }

  /** Whether a table that was counted has since gained or lost rows. `outside` must not see this call's own. */
  async haveChanged(outside: Database): Promise<boolean> {
    for (const [table, count] of this.counts) {
      if (drawsUniqueValues(table) && (await outside.statement((inner) => inner.countOrMore(table))) !== count)
        return true;
    }
    return false;
  }
}
