import { toSqlValue } from '../inference/sql-value.js';
import type { Column } from '../schema/model.js';
import { entry } from '../support/collections.js';
import type { Draft } from './draft.js';

interface Lookup {
  readonly positions: readonly number[];
  readonly buckets: Map<string, number[]>;
  widest: number;
}

/** The parents that a foreign key can choose from. Only their keys are kept, a column at a time. */
export class Pool {
  size: number;
  /** The entries that this call made, which may not be written yet. */
  readonly made = new Map<number, Draft>();
  /** How many of its table's shared parents it has taken in. */
  synced = 0;
  /** Whether it holds only what this call made. */
  beganEmpty = true;
  private readonly keys: unknown[][];
  private readonly lookups = new Map<string, Lookup>();

  /** `run` stands for the first entries: ids without gaps, which need no memory. */
  constructor(
    readonly columns: readonly Column[],
    private readonly run = { first: 0, size: 0 },
  ) {
    this.size = run.size;
    this.keys = columns.map(() => []);
  }

  /** A key with a null in it cannot be pointed at, and is left out. */
  add(key: readonly unknown[], made?: Draft): void {
    if (key.some((value) => value === null || value === undefined)) return;
    const at = this.size++;
    for (let i = 0; i < key.length; i++) this.keys[i]!.push(key[i]);
    if (made) this.made.set(at, made);
    for (const lookup of this.lookups.values()) this.file(lookup, at);
  }

  value(at: number, position: number): unknown {
    const { first, size } = this.run;
    return at < size ? first + at : this.keys[position]![at - size];
  }

  /** The entries that agree with the parts of `key` that are known, and the most that agree with any. */
  matching(key: readonly unknown[]): { entries: readonly number[]; widest: number } {
    const positions = key.flatMap((value, position) => (value === undefined ? [] : [position]));
    const lookup = entry(this.lookups, positions.join(), () => {
      const created = { positions, buckets: new Map(), widest: 0 };
      for (let at = 0; at < this.size; at++) this.file(created, at);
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
