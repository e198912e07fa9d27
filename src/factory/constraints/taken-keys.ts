import { evaluate, isMet, PRESENT, type Reader } from '../../inference/checks/evaluation.js';
import { columnsOf } from '../../inference/checks/expression.js';
import type { KeyRule } from '../../inference/constraints.js';
import { type SqlValue, toSqlValue, UNKNOWN } from '../../inference/sql-value.js';
import type { Row } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import type { Draft } from '../row/draft.js';
import { KeyHash, KeySet } from './key-set.js';

const hash = new KeyHash();
const noClock = (): number => 0;

/** The row's hash under a key, valid until the next call. Undefined if the key does not cover the row. */
function hashOf(key: KeyRule, reader: Reader): KeyHash | undefined {
  if (key.where && isMet(key.where, reader) === false) return undefined;
  // Reading a column can run code that hashes another row, so every value is read first.
  const values: SqlValue[] = [];
  for (const part of key.parts) {
    const value = part.is === 'column' ? reader.read(part.column, noClock) : evaluate(part, reader)[0]!;
    if (value === PRESENT || (value === null && !key.nullsCollide) || (value === UNKNOWN && part.is === 'column'))
      return undefined;
    // For an expression that is not understood, its columns are the best guess.
    if (value !== UNKNOWN) values.push(value);
    else values.push(...columnsOf(part).map((column) => String(reader.read(column, noClock)).toLowerCase()));
  }
  hash.reset();
  for (const value of values) hash.add(value);
  return hash;
}

export function hashOfRow(key: KeyRule, row: Row): KeyHash | undefined {
  return hashOf(key, { exactClock: true, read: (column) => toSqlValue(column, row[column.property] ?? null) });
}

/** The values of each unique key that are known to be in use. */
export class TakenKeys {
  private readonly sets = new Map<KeyRule, KeySet>();
  private readonly startedAt = Date.now();
  /** Keys see one moment for `now()`, as the rows of a transaction do. */
  private readonly clock = (): number => this.startedAt;

  get isEmpty(): boolean {
    return this.sets.size === 0;
  }

  of(key: KeyRule): KeySet {
    return this.sets.get(key) ?? entry(this.sets, key, () => new KeySet());
  }

  hashOf(key: KeyRule, draft: Draft): KeyHash | undefined {
    return hashOf(key, { exactClock: true, read: (column) => draft.read(column, this.clock) });
  }

  claim(draft: Draft): void {
    for (const key of draft.plan.constraints.keys) {
      const own = this.hashOf(key, draft);
      if (own) this.of(key).add(own);
    }
  }

  /** Frees the keys of a row that is drawn again, so that it does not clash with its own old values. */
  release(draft: Draft, except?: KeyRule): void {
    for (const key of draft.plan.constraints.keys) {
      const own = key === except ? undefined : this.hashOf(key, draft);
      if (own) this.of(key).delete(own);
    }
  }
}
