// Whatever a draft holds is made by `new` or `slice`, never by a literal. If a literal's objects survive a few
// collections, V8 allocates its later ones in the old generation, which a large load then fills with garbage.
import type { Column, ForeignKey } from '../../schema/model.js';
import type { Pool } from '../parents/pool.js';
import type { Draft, PoolEntry } from './draft.js';

class PickedEntry implements PoolEntry {
  readonly row: Draft | undefined;

  /** A row's picks form a linked list, which for so few entries is much smaller than a map. */
  constructor(
    readonly key: ForeignKey,
    readonly pool: Pool,
    readonly at: number,
    public next: PickedEntry | undefined,
  ) {
    this.row = pool.rowAt(at);
  }
}

/** Past this length, repeated reads are skipped. Otherwise a row that is drawn many times would list them each time. */
const MANY_READS = 128;
const NO_READS: readonly Column[] = [];
const NO_PARENTS: ReadonlyMap<ForeignKey, Draft> = new Map();

const hasPair = (reads: readonly Column[], reader: Column, read: Column): boolean =>
  reads.some((column, i) => i % 2 === 0 && column === reader && reads[i + 1] === read);

/** What one row depends on: which of its cells read which, and where its keys point. */
export class Dependencies {
  /** Pairs of a column and one that its function read, one after the other. */
  private reads: Column[] | undefined;
  private madeParents: Map<ForeignKey, Draft> | undefined;
  private picks: PickedEntry | undefined;

  noteRead(reader: Column, read: Column): void {
    const reads = (this.reads ??= NO_READS.slice());
    if (reads.length < MANY_READS || !hasPair(reads, reader, read)) reads.push(reader, read);
  }

  /** The columns that have read another, the latest first. */
  protected get readers(): Column[] {
    return this.reads?.filter((_, i) => i % 2 === 0).reverse() ?? [];
  }

  protected readersOf(column: Column): Column[] {
    return this.reads?.filter((_, i, reads) => i % 2 === 0 && reads[i + 1] === column) ?? [];
  }

  inputsOf(column: Column): Column[] {
    return this.reads?.filter((_, i, reads) => i % 2 === 1 && reads[i - 1] === column) ?? [];
  }

  get parents(): ReadonlyMap<ForeignKey, Draft> {
    return this.madeParents ?? NO_PARENTS;
  }

  setParent(key: ForeignKey, parent: Draft | undefined): void {
    if (parent) (this.madeParents ??= new Map()).set(key, parent);
    else this.madeParents?.delete(key);
    this.dropPick(key);
  }

  entryOf(key: ForeignKey): PoolEntry | undefined {
    let pick = this.picks;
    while (pick && pick.key !== key) pick = pick.next;
    return pick;
  }

  setEntry(key: ForeignKey, pool: Pool, at: number): void {
    this.dropPick(key);
    this.picks = new PickedEntry(key, pool, at, this.picks);
  }

  protected forgetReads(): void {
    this.reads = undefined;
  }

  protected forgetDependencies(): void {
    this.reads = this.madeParents = this.picks = undefined;
  }

  private dropPick(key: ForeignKey): void {
    if (this.picks?.key === key) this.picks = this.picks.next;
    for (let pick = this.picks; pick?.next; pick = pick.next) if (pick.next.key === key) pick.next = pick.next.next;
  }
}
