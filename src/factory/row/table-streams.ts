import type { Table } from '../../schema/model.js';
import type { StreamId } from '../../values/core/random.js';
import type { Scope } from '../../values/core/scope.js';

/** What the cells of one row agree on, as it was last drawn. */
export interface Topic {
  readonly stream: StreamId;
  seq: number;
  attempt: number;
  make: unknown;
  value: unknown;
}

/** A table's random streams and its `seq`, within one scope. */
export class TableStreams {
  /** By column position. */
  readonly columns: readonly StreamId[];
  /** To copy: a row that has no cells yet. */
  readonly blankRow: readonly unknown[];
  private readonly named = new Map<string, Topic>();
  private readonly counter: { seq: number };

  private constructor(
    private readonly scope: Scope,
    private readonly table: Table,
  ) {
    this.columns = table.columns.map((column) => scope.streamId(table.id, column.property));
    this.blankRow = table.columns.map(() => undefined);
    this.counter = scope.counter(table.id);
  }

  static of(scope: Scope, table: Table): TableStreams {
    return scope.recall<TableStreams>(table) ?? TableStreams.open(scope, table);
  }

  private static open(scope: Scope, table: Table): TableStreams {
    return scope.memory(table, () => new TableStreams(scope, table));
  }

  /** A stream that belongs to no column. */
  stream(name: string): StreamId {
    return this.topic(name).stream;
  }

  topic(name: string): Topic {
    let topic = this.named.get(name);
    if (!topic) {
      const stream = this.scope.streamId(this.table.id, `\0${name}`);
      this.named.set(name, (topic = { stream, seq: 0, attempt: 0, make: undefined, value: undefined }));
    }
    return topic;
  }

  nextSeq(past: number): number {
    return (this.counter.seq = Math.max(this.counter.seq, past) + 1);
  }

  /** Returns the `seq` of a row that is given up, so that the next row gets its values. */
  giveBack(seq: number): void {
    if (this.counter.seq === seq) this.counter.seq--;
  }

  skip(count: number): void {
    this.counter.seq += count;
  }
}
