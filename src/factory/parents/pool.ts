import { toSqlValue } from '../../inference/sql-value.js';
import type { Column } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import type { Draft } from '../row/draft.js';

interface Lookup {
  readonly positions: readonly number[];
  readonly buckets: Map<string, number[]>;
  widest: number;
}

/** Some of a pool's entries, and the most that any row could have had to choose from. */
export interface Entries {
  readonly entries: readonly number[];
  readonly widest: number;
}

/** What a pool starts with. */
export interface PoolStart {
  /** The first entries, as ids without gaps, which need no memory. */
  readonly run?: { readonly first: number; readonly size: number } | undefined;
  readonly keys?: readonly (readonly unknown[])[];
  /** Whether the table has other rows that would do. */
  readonly isSample?: boolean;
}

/** The parents that a foreign key can choose from. Only their keys are kept, a column at a time. */
export class Pool {
  readonly isSample: boolean;
  /** What has been worked out for its entries, by name. It lasts as long as the pool. */
  readonly notes = new Map<string, unknown>();
  private count: number;
  private sharedCount = 0;
  private initialSize: number;
  private readonly run: { readonly first: number; readonly size: number };
  private readonly values: unknown[][];
  /** The rows behind entries that this call made, for as long as they are needed. */
  private readonly drafts = new Map<number, Draft>();
  private readonly unwritten = new Map<Draft, number>();
  /** The rows behind entries that later rows of their own table point at, until they are written. */
  private readonly earlier = new Map<number, Draft>();
  private readonly lookups = new Map<string, Lookup>();

  constructor(
    readonly columns: readonly Column[],
    { run = { first: 0, size: 0 }, keys = [], isSample = false }: PoolStart = {},
  ) {
    this.run = run;
    this.isSample = isSample;
    this.count = this.initialSize = run.size;
    this.values = columns.map(() => []);
    this.addInitial(keys);
  }

  get size(): number {
    return this.count;
  }

  /** Whether it holds only rows that this call wrote or will write. */
  get beganEmpty(): boolean {
    return this.initialSize === 0;
  }

  /** Whether its entries are the ids 1, 2, 3 and so on. */
  get countsFromOne(): boolean {
    return this.run.first === 1 && this.run.size === this.count;
  }

  /** Whether no row has been added to those that it started with. */
  get isAsRead(): boolean {
    return this.count === this.initialSize;
  }

  /** How many of its entries are parents that were made to be shared. */
  get shared(): number {
    return this.sharedCount;
  }

  addInitial(keys: Iterable<readonly unknown[]>): void {
    for (const key of keys) this.add(key);
    this.initialSize = this.count;
  }

  /** A key with a null in it cannot be pointed at, and is left out. */
  add(key: readonly unknown[], shared?: Draft): void {
    if (key.some((value) => value === null || value === undefined)) return;
    const at = this.count++;
    for (let i = 0; i < key.length; i++) this.values[i]!.push(key[i]);
    for (const lookup of this.lookups.values()) this.file(lookup, at);
    if (!shared) return;
    this.sharedCount++;
    this.drafts.set(at, shared);
    if (!shared.isWritten) this.unwritten.set(shared, at);
  }

  addEarlier(key: readonly unknown[], draft: Draft): void {
    const at = this.count;
    this.add(key);
    if (this.count > at) this.earlier.set(at, draft);
  }

  releaseWritten(): void {
    for (const [at, draft] of this.earlier) if (draft.isWritten) this.earlier.delete(at);
  }

  /** Updates a shared parent's key to what was written, and drops the row from memory unless it `isKept`. */
  settle(shared: Draft, isKept: boolean): void {
    const at = this.unwritten.get(shared);
    if (at === undefined) return;
    this.unwritten.delete(shared);
    if (!isKept) this.drafts.delete(at);
    shared.valuesOf(this.columns).forEach((value, position) => this.replace(at, position, value));
  }

  /** Updates the ids that have changed since they were added. */
  renumber(column: Column, ids: ReadonlyMap<unknown, unknown>): void {
    const position = this.columns.indexOf(column);
    for (let at = this.initialSize; position >= 0 && at < this.count; at++) {
      const id = ids.get(this.value(at, position));
      if (id !== undefined) this.replace(at, position, id);
    }
  }

  value(at: number, position: number): unknown {
    const { first, size } = this.run;
    return at < size ? first + at : this.values[position]![at - size];
  }

  key(at: number): unknown[] {
    return this.columns.map((_, position) => this.value(at, position));
  }

  /** The row behind an entry, while it is held. */
  rowAt(at: number): Draft | undefined {
    return this.draft(at) ?? (this.earlier.size > 0 ? this.earlier.get(at) : undefined);
  }

  /** The shared parent behind an entry. */
  draft(at: number): Draft | undefined {
    return this.sharedCount > 0 ? this.drafts.get(at) : undefined;
  }

  /** The entries that agree with the parts of `key` that are known, and the most that agree with any. */
  matching(key: readonly unknown[]): Entries {
    const { first, size } = this.run;
    if (size > 0 && size === this.count && Number.isInteger(key[0])) {
      const at = (key[0] as number) - first;
      return { entries: at >= 0 && at < size ? [at] : [], widest: 1 };
    }
    const positions = key.flatMap((value, position) => (value === undefined ? [] : [position]));
    const lookup = entry(this.lookups, positions.join(), () => {
      const created = { positions, buckets: new Map(), widest: 0 };
      for (let at = 0; at < this.count; at++) this.file(created, at);
      return created;
    });
    return {
      entries: lookup.buckets.get(this.text(positions, (position) => key[position])) ?? [],
      widest: lookup.widest,
    };
  }

  /** Whether two values of one of its columns are the same to the database. */
  same(position: number, a: unknown, b: unknown): boolean {
    return a === b || (typeof a !== 'number' && this.text([position], () => a) === this.text([position], () => b));
  }

  private replace(at: number, position: number, value: unknown): void {
    if (this.same(position, this.value(at, position), value)) return;
    this.values[position]![at - this.run.size] = value;
    this.lookups.clear();
  }

  private text(positions: readonly number[], valueAt: (position: number) => unknown): string {
    return positions.map((position) => String(toSqlValue(this.columns[position]!, valueAt(position)))).join('\0');
  }

  private file(lookup: Lookup, at: number): void {
    const bucket = entry(
      lookup.buckets,
      this.text(lookup.positions, (position) => this.value(at, position)),
      () => [],
    );
    lookup.widest = Math.max(lookup.widest, bucket.push(at));
  }
}
