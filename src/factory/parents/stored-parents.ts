// Reads the keys of stored parents: all of them, or a sample where a call needs only a few.
import type { Database } from '../../database/database.js';
import type { Selection } from '../../database/queries/reading.js';
import { tablesNamedIn } from '../../schema/internals.js';
import { propertiesOf, valuesIn } from '../../schema/keys.js';
import type { ForeignKey, Row } from '../../schema/model.js';
import { invalid } from '../../support/arguments.js';
import { hasCode } from '../../support/errors.js';
import type { Scope } from '../../values/core/scope.js';
import { Pool } from './pool.js';

/** The database takes a column of another table for one that is missing. */
function explain(error: unknown, { table, columns, target }: ForeignKey, { where }: Selection): unknown {
  const other = where && hasCode(error, 'NOT_MIGRATED') && tablesNamedIn(where).find((id) => id !== target.id);
  if (!other) return error;
  return invalid(
    `existing() on ${table.id}.${propertiesOf(columns)} draws from "${target.id}", but its where names a column of "${other}". ` +
      'Use a column of that table, or a subquery.',
  );
}

export class StoredParents {
  constructor(
    private readonly database: Database,
    private readonly scope: Scope,
  ) {}

  /** Without a `sampleSize`, all of them. */
  async read(key: ForeignKey, selection: Selection, sampleSize: number | undefined): Promise<Pool> {
    try {
      return (
        (sampleSize ? await this.sample(key, selection, sampleSize) : undefined) ?? (await this.all(key, selection))
      );
    } catch (error) {
      throw explain(error, key, selection);
    }
  }

  /** The same for two selections of the same rows. */
  fingerprint(selection: Selection): string {
    return this.database.fingerprint(selection);
  }

  private async all({ target, targetColumns }: ForeignKey, selection: Selection): Promise<Pool> {
    const run = selection.where || selection.values ? undefined : await this.database.idRun(targetColumns);
    const pool = new Pool(targetColumns, { run });
    for await (const page of run ? [] : this.database.scan(target, targetColumns, selection))
      pool.addInitial(page.map((row) => valuesIn(row, targetColumns)));
    return pool;
  }

  /** Each sample starts somewhere else, so that a loop of calls spreads over the whole table. */
  private async sample(
    { target, targetColumns }: ForeignKey,
    selection: Selection,
    size: number,
  ): Promise<Pool | undefined> {
    const { scope } = this;
    const cursor = scope.memory(targetColumns, () => ({ turn: 0, last: undefined as Row | undefined }));
    scope.random.seek(scope.streamId(target.id, '\0sample'), ++cursor.turn);
    const start = { shares: Array.from({ length: size }, () => scope.random.next()), after: cursor.last };
    const sample = await this.database.sample(target, targetColumns, selection, size, start);
    if (!sample) return undefined;
    cursor.last = sample.rows.at(-1);
    return new Pool(targetColumns, {
      keys: sample.rows.map((row) => valuesIn(row, targetColumns)),
      isSample: !sample.isAll,
    });
  }
}
