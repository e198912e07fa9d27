import type { Table } from '../../schema/model.js';
import type { StreamId } from '../../values/core/random.js';
import type { Scope } from '../../values/core/scope.js';

/** A table's random streams and its `seq`, within one scope. */
export class TableStreams {
  /** By column position. */
  readonly columns: readonly StreamId[];
  private readonly named: Record<string, StreamId> = {};
  private readonly counter: { seq: number };

  private constructor(
    private readonly scope: Scope,
    private readonly table: Table,
  ) {
    this.columns = table.columns.map((column) => scope.streamId(table.id, column.property));
    this.counter = scope.counter(table.id);
  }

  static of(scope: Scope, table: Table): TableStreams {
    return scope.memory(table, () => new TableStreams(scope, table));
  }

  /** A stream that belongs to no column. */
  stream(name: string): StreamId {
    return (this.named[name] ??= this.scope.streamId(this.table.id, `\0${name}`));
  }

  nextSeq(past: number): number {
    return (this.counter.seq = Math.max(this.counter.seq, past) + 1);
  }

  /** For a row that is given up, so that the next one has its values. */
  giveBack(seq: number): void {
    if (this.counter.seq === seq) this.counter.seq--;
  }

  skip(count: number): void {
    this.counter.seq += count;
  }
}
