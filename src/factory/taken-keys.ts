import { evaluate, isMet, PRESENT, type Reader } from '../inference/checks/evaluation.js';
import { columnsOf } from '../inference/checks/expression.js';
import type { KeyRule } from '../inference/constraints.js';
import { type SqlValue, toSqlValue, UNKNOWN } from '../inference/sql-value.js';
import type { Database } from '../database/database.js';
import type { Column, Row, Table } from '../schema/model.js';
import { KeyHash, KeySet } from './key-set.js';

const hash = new KeyHash();
const noClock = (): number => 0;

/** The row's hash under a key, valid until the next call. Nothing if the key does not cover the row. */
export function hashOf(key: KeyRule, reader: Reader): KeyHash | undefined {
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

/** What one call knows of a unique key. */
export class TakenKeys extends KeySet {
  /** Whether the rows in the database are among them. */
  knowsStored = false;
  /** Set once a row has searched the whole space in vain, so that later rows give up sooner. */
  isTight = false;

  constructor(readonly key: KeyRule) {
    super();
  }

  async addStored(database: Database, table: Table): Promise<void> {
    const { key } = this;
    let row: Row;
    const reader = { exactClock: true, read: (column: Column) => toSqlValue(column, row[column.key]) };
    for await (const page of database.scan(table, key.inputs)) {
      for (row of page) {
        const stored = hashOf(key, reader);
        if (stored) this.add(stored);
      }
    }
    this.knowsStored = true;
  }
}
