import { isSql } from '../../../schema/internals.js';
import { isSelfReference, propertiesOf } from '../../../schema/keys.js';
import type { ForeignKey } from '../../../schema/model.js';
import { chunks, entry } from '../../../support/collections.js';
import type { Pick } from '../../row/dependencies.js';
import type { Draft } from '../../row/draft.js';
import { pause } from '../../row/pause.js';
import type { Pool } from '../pool.js';
import type { Key, Lookups, Read } from './lookups.js';

/** One thing that a row wants to know of a parent, such as its tenant. */
export interface Fact<T> {
  /** Of a row that this call has made. */
  ofDraft(draft: Draft): T;
  /** Of the stored rows that a key would point at with these values. */
  read(key: ForeignKey, keys: readonly Key[]): Promise<readonly T[]>;
  /** Where the values alone tell it. */
  ofKey?(key: ForeignKey, values: Key): T | undefined;
  /** By entry, where they are at hand for a whole pool. */
  ofPool?(key: ForeignKey, pool: Pool): readonly T[] | undefined;
  /** Whether it is small enough to hold for a whole pool. */
  readonly isSmall: boolean;
  /** For a fact that is worth keeping beyond the call, for as long as its pool or table is known. */
  readonly lasting?: { readonly name: string; readonly byPool: WeakMap<Pool, T[]> };
}

const PAGE = 2000;
/** A pool with no more entries than this for each row being made is read whole, and not asked about row by row. */
const ENTRIES_PER_ROW = 4;
const SMALL_POOL = 200;

const isUnset = (value: unknown): boolean =>
  value === undefined || value === null || typeof value === 'symbol' || isSql(value);

/** The key's values, if it has them all. */
export function keyOf(draft: Draft, { columns }: ForeignKey): Key | undefined {
  const values = columns.map((column) => draft.stored?.[column.property] ?? draft.peek(column));
  return values.some(isUnset) ? undefined : values;
}

/** The row of this call that the key points at, if it is one. */
export function madeParentOf(draft: Draft, key: ForeignKey, values: Key): Draft | undefined {
  const { origin } = draft;
  if (origin?.as === 'child' && origin.key === key) return origin.row;
  const known = draft.parents.get(key) ?? draft.pickOf(key)?.row;
  if (known || !isSelfReference(key)) return known;
  return key.targetColumns.every((column, i) => draft.peek(column) === values[i]) ? draft : undefined;
}

const isStillPicked = (draft: Draft, { key, pool, at }: Pick): boolean =>
  key.columns.length === 1 && draft.peek(key.columns[0]!) === pool.value(at, 0);

/** Finds a fact about a parent, whether that was made, drawn or named. Any method may pause. */
export class ParentFacts<T> {
  private readonly reads = new Map<ForeignKey, Read<T>>();
  private readonly byPool: WeakMap<Pool, T[]>;

  /** `expected` tells about how many rows are being made. */
  constructor(
    private readonly fact: Fact<T>,
    private readonly lookups: Lookups,
    private readonly expected: () => number,
  ) {
    this.byPool = fact.lasting?.byPool ?? new WeakMap();
  }

  /** Nothing if the key is not set. */
  ofParent(draft: Draft, key: ForeignKey): T | undefined {
    const pick = this.fact.isSmall ? draft.pickOf(key) : undefined;
    const known = pick && !pick.row && isStillPicked(draft, pick) ? this.byPool.get(pick.pool)?.[pick.at] : undefined;
    if (known !== undefined) return known;
    const values = keyOf(draft, key);
    if (!values) return undefined;
    const parent = madeParentOf(draft, key, values);
    if (parent) return this.fact.ofDraft(parent);
    const isCheap = (pool: Pool): boolean =>
      this.byPool.has(pool) || pool.size <= Math.max(SMALL_POOL, ENTRIES_PER_ROW * this.expected());
    return pick && isCheap(pick.pool) ? this.ofPool(key, pick.pool)[pick.at] : this.ofKey(key, values);
  }

  ofKey(key: ForeignKey, values: Key): T {
    return (
      this.fact.ofKey?.(key, values) ??
      this.lookups.ask(this.reads.get(key) ?? this.newRead(key), key.targetColumns, values)
    );
  }

  /** By entry. */
  ofPool(key: ForeignKey, pool: Pool): readonly T[] {
    const facts = this.byPool.get(pool) ?? entry(this.byPool, pool, () => this.fact.ofPool?.(key, pool)?.slice() ?? []);
    while (facts.length < pool.size) {
      const draft = pool.rowAt(facts.length);
      const fact = draft ? this.fact.ofDraft(draft) : this.fact.ofKey?.(key, pool.key(facts.length));
      if (!draft && fact === undefined) pause(() => this.readStored(key, pool, facts));
      facts.push(fact as T);
    }
    return facts;
  }

  private newRead(key: ForeignKey): Read<T> {
    const { fact } = this;
    const read: Read<T> = (keys) => fact.read(key, keys);
    this.reads.set(key, read);
    const columns = propertiesOf(key.targetColumns);
    if (fact.lasting) this.lookups.remember(read, key.target, `${fact.lasting.name} by ${columns}`);
    return read;
  }

  /** Goes on as far as the next entry that is held as a row. */
  private async readStored(key: ForeignKey, pool: Pool, facts: T[]): Promise<void> {
    const keys = function* (first: number): Generator<Key> {
      for (let at = first; at < pool.size && !pool.rowAt(at); at++) yield pool.key(at);
    };
    for (const page of chunks(keys(facts.length), PAGE))
      for (const fact of await this.fact.read(key, page)) facts.push(fact);
  }
}
