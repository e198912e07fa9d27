import { describe, expect, test } from 'vitest';
import { Pool } from '../../../src/factory/parents/pool.js';
import { plainRegistry } from '../../../src/schema/registry.js';
import { KITS } from '../../support/kit.js';

const { table, integer, timestamp } = KITS.postgres;
const things = table('things', { id: integer(), other: integer(), at: timestamp() });
const [id, other, at] = [things.id, things.other, things.at].map((column) => plainRegistry.column(column));

const keysOf = (pool) => Array.from({ length: pool.size }, (_, i) => pool.value(i, 0));
const draftWith = (key, isWritten = false) => ({ isWritten, valuesOf: () => [key] });

describe('a Pool', () => {
  test('tells the rows that it began with from those that were added', () => {
    const stateOf = ({ beganEmpty, isAsRead, countsFromOne }) => [beganEmpty, isAsRead, countsFromOne];
    const starts = [{}, { keys: [[1]] }, { run: { first: 1, size: 2 } }, { run: { first: 2, size: 2 } }];
    const pools = starts.map((start) => new Pool([id], start));
    expect(pools.map(stateOf)).toEqual([
      [true, true, false],
      [false, true, false],
      [false, true, true],
      [false, true, false],
    ]);
    for (const pool of pools) pool.add([9]);
    expect(pools.map(stateOf)).toEqual([[true, false, false], ...Array(3).fill([false, false, false])]);
  });

  test.each([true, false])("takes a shared parent's key as it was written, and keeps the row: %s", (isKept) => {
    const pool = new Pool([id], { run: { first: 1, size: 2 } });
    const parent = draftWith(70);
    pool.add([-1], parent);
    expect([pool.shared, pool.rowAt(2), pool.matching([-1]).entries]).toEqual([1, parent, [2]]);
    pool.settle(parent, isKept);
    expect([keysOf(pool), pool.matching([-1]).entries, pool.matching([70]).entries]).toEqual([[1, 2, 70], [], [2]]);
    expect(pool.draft(2)).toBe(isKept ? parent : undefined);
  });

  test('holds an earlier row until it is written, and not one without a key', () => {
    const pool = new Pool([id]);
    const [first, second] = [draftWith(1), draftWith(2)];
    pool.addEarlier([1], first);
    pool.addEarlier([2], second);
    pool.addEarlier([null], draftWith(null));
    first.isWritten = true;
    pool.releaseWritten();
    expect([0, 1, 2].map((i) => pool.rowAt(i))).toEqual([undefined, second, undefined]);
    expect([pool.shared, pool.draft(1)]).toEqual([0, undefined]);
  });

  test('renumbers the added rows in that column, and no stored one', () => {
    const pool = new Pool([id], { keys: [[1]] });
    for (const key of [1, 2, 3]) pool.add([key]);
    const ids = new Map([1, 3].map((old) => [old, old + 10]));
    pool.renumber(other, ids);
    expect(keysOf(pool)).toEqual([1, 1, 2, 3]);
    pool.renumber(id, ids);
    expect(keysOf(pool)).toEqual([1, 11, 2, 13]);
  });

  test('compares values as the database does', () => {
    const pool = new Pool([id, at]);
    expect([pool.same(0, 1, 1), pool.same(0, 1n, 1), pool.same(1, new Date(5), new Date(5))]).not.toContain(false);
    expect([pool.same(0, 1, 2), pool.same(1, new Date(5), new Date(6))]).not.toContain(true);
  });
});
