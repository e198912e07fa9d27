import type { Reader } from '../inference/checks/evaluation.js';
import { defaultValue } from '../inference/constraints.js';
import { type SqlValue, toSqlValue } from '../inference/sql-value.js';
import { isSql } from '../schema/internals.js';
import { columnByKey, label } from '../schema/keys.js';
import type { Column, ForeignKey, Row, Table } from '../schema/model.js';
import { invalid } from '../support/arguments.js';
import { FurrowError } from '../support/errors.js';
import { type ColumnContext, createContext } from '../values/core/context.js';
import type { StreamKey } from '../values/core/random.js';
import type { Call, TableState } from './call.js';
import { BUSY, computeCell, LEFT, OPEN, settleDefault, standIn } from './cells.js';
import { findParents } from './parents.js';
import type { Cell, Plan } from './plan.js';
import type { Recycled } from './recipe.js';
import { Struggle } from './struggle.js';
import { callUser } from './user-code.js';

/** How a row came to be: as a parent made for `row`'s key, or as its child through `has`. */
export interface Origin {
  readonly row: Draft;
  readonly key: ForeignKey;
  readonly as: 'parent' | 'child';
  /** By column position: values that no layer may change. */
  readonly preset: readonly unknown[] | undefined;
}

/** Gives `row` its columns on demand. */
const LAZY_ROW: ProxyHandler<Draft> = {
  get: (draft, key) =>
    typeof key === 'symbol' || key === 'then' || key === 'toJSON'
      ? undefined
      : draft.readFor(columnByKey(draft.table, key)),
  has: (draft, key) => draft.table.columnsByKey.has(key as string),
  ownKeys: (draft) =>
    draft.table.columns.filter((column) => !column.generated && column !== draft.current).map((column) => column.key),
  getOwnPropertyDescriptor: () => ({ enumerable: true, configurable: true }),
  set: (draft, key) => {
    throw invalid(`row.${String(key)} cannot be assigned in a column function of "${draft.table.id}". Use afterBuild.`);
  },
};

/** One row in the making. Its cells are computed when first asked for, and remembered. */
export class Draft implements Reader {
  readonly table: Table;
  plan: Plan;
  cells: readonly Cell[];
  /** By column position. `undefined` is not computed yet; see also `LEFT`, `OPEN` and `BUSY`. */
  values!: unknown[];
  seq = 0;
  state: TableState | undefined;
  /** The column whose function is running. */
  current: Column | undefined;
  /** Pairs of a column and one that it read. */
  reads: [reader: Column, read: Column][] | undefined;
  /** The parents that this call made for it. */
  parents: Map<ForeignKey, Draft> | undefined;
  struggle: Struggle | undefined;
  /** The row as the database has it, if that was asked for. */
  stored: Row | undefined;
  exactClock = false;
  isComplete = false;
  isShared = false;
  isWritten = false;
  /** Whether a trigger kept it out of the table. */
  isSkipped = false;
  /** Whether a child holds a stand-in for its key, because only the insert gives the real one. */
  isAwaited = false;
  readonly depth: number;
  private lazyContext: ColumnContext | undefined;

  constructor(
    readonly call: Call,
    readonly basePlan: Plan,
    readonly index: number,
    readonly origin?: Origin,
  ) {
    this.table = basePlan.table;
    this.plan = basePlan;
    this.cells = basePlan.cells;
    this.depth = origin ? origin.row.depth + 1 : 0;
  }

  get context(): ColumnContext {
    return (this.lazyContext ??= createContext(
      this.call.scope,
      this.seq,
      this.index,
      new Proxy(this, LAZY_ROW) as unknown as Row,
    ));
  }

  get effort(): Struggle {
    return (this.struggle ??= new Struggle());
  }

  /** The nearest `recycle` of a table, from this row back to the call's own factory. */
  recycled(table: Table): Recycled | undefined {
    const { recycled } = this.basePlan.recipe;
    return recycled?.has(table.source) ? recycled : this.origin?.row.recycled(table);
  }

  /** Takes the next `seq`, and starts from no cells. */
  begin(): void {
    this.state ??= this.call.stateOf(this.table);
    this.seq = ++this.state.counter.seq;
    this.lazyContext = undefined;
    this.restart();
  }

  /** Runs the layer functions, and forgets every cell. */
  restart(): void {
    const { basePlan, table, call } = this;
    if (basePlan.later.length > 0) {
      const { scope } = call;
      this.plan = basePlan.resolve((layer, position) => {
        scope.random.seek(this.stream(`layer ${position}`), this.seq, this.struggle?.layerAttempt);
        return callUser(call, layer, this.context, () => `A layer function of "${table.id}"`);
      });
    }
    this.cells = this.plan.cells;
    this.values = this.state!.blank.slice();
    this.reads = this.parents = undefined;
    const preset = this.origin?.preset;
    for (let index = 0; preset && index < preset.length; index++) this.values[index] = preset[index];
  }

  /** Lets go of all that was needed only to compute the cells: a batch of drafts stays in memory until it is written. */
  finish(): void {
    this.isComplete = true;
    this.struggle = this.reads = this.lazyContext = undefined;
  }

  /** A stream of this row's table that belongs to no column. */
  stream(name: string): StreamKey {
    return (this.state!.named[name] ??= this.call.scope.key(this.table.id, `\0${name}`));
  }

  attempt(column: Column): number {
    return this.struggle?.attempts[column.index] ?? 0;
  }

  /** Moves the random stream to this cell's. */
  seek(column: Column): void {
    this.call.scope.random.seek(this.state!.streams[column.index]!, this.seq, this.attempt(column));
  }

  isPreset(column: Column): boolean {
    return this.origin?.preset?.[column.index] !== undefined;
  }

  setCell(column: Column, cell: Cell): void {
    if (this.cells === this.plan.cells) this.cells = [...this.cells];
    (this.cells as Cell[])[column.index] = cell;
  }

  /** The cell as far as its layers decide it. A foreign key may still be `OPEN`, and a cell being computed is `BUSY`. */
  own(column: Column): unknown {
    const { values } = this;
    const { index } = column;
    if (values[index] !== undefined) return values[index];
    values[index] = BUSY;
    try {
      return (values[index] = computeCell(this, column, this.cells[index]!));
    } catch (error) {
      values[index] = undefined;
      throw error;
    }
  }

  /** The cell's value, or `LEFT`. */
  value(column: Column): unknown {
    const value = this.own(column);
    if (typeof value !== 'symbol' || value === LEFT) return value;
    if (value === OPEN) findParents(this, column);
    const found = this.values[column.index];
    if (found === BUSY || found === OPEN) throw this.loopError(column);
    return found;
  }

  /** The value that will be stored. A default is decided now, and written. */
  settle(column: Column): unknown {
    const value = this.value(column);
    if (value !== LEFT) return value;
    const settled = settleDefault(this, column);
    if (settled !== LEFT) this.values[column.index] = settled;
    return settled;
  }

  /** What the running function gets from `row`. */
  readFor(column: Column): unknown {
    const reader = this.current;
    if (column.generated)
      throw invalid(`${label(column)} is generated by the database, so it cannot be read before the insert.`);
    if (reader) (this.reads ??= []).push([reader, column]);
    const value = this.call.scope.random.aside(() => this.settle(column));
    if (isSql(value) && !this.call.isBuild) {
      this.call.pause(
        async (database) => void ([this.values[column.index]] = await database.evaluateDefault(column, value, 1)),
      );
    }
    if (value === LEFT && column.default) {
      throw new FurrowError(
        'PERMISSION_DENIED',
        `Reading ${label(column)} before the insert needs the right to use its sequence.`,
      );
    }
    return value === LEFT ? null : value;
  }

  /** What a constraint sees. */
  read(column: Column, clock: () => number): SqlValue {
    const decidedHere = column.default?.kind === 'function' || column.default?.kind === 'sequence';
    const value = decidedHere ? this.settle(column) : this.value(column);
    return value === LEFT ? defaultValue(column, clock) : toSqlValue(column, value);
  }

  /** The values by which a child points at this row. */
  keyFor(columns: readonly Column[]): unknown[] {
    return columns.map((column) => {
      if (this.stored) return this.stored[column.key];
      const value = this.isWritten ? this.values[column.index] : this.settle(column);
      if (value === undefined || (value === LEFT && !column.default && !column.generated)) return null;
      if (value !== LEFT && !isSql(value)) return value;
      this.isAwaited = true;
      return standIn(this, column, -this.seq);
    });
  }

  /** The columns that are set. */
  toRow(): Row {
    const row: Row = {};
    for (const { key, index } of this.table.columns) if (this.values[index] !== LEFT) row[key] = this.values[index];
    return row;
  }

  private loopError(column: Column): FurrowError {
    const path = [column];
    for (const [reader] of (this.reads ?? []).toReversed()) {
      if (this.values[reader.index] === BUSY && reader !== path[0]) path.unshift(reader);
      if (reader === column) break;
    }
    const names = (path.length > 1 ? path : [column, column]).map((step) => step.key).join(' → ');
    return new FurrowError(
      'COLUMN_LOOP',
      `Columns of "${this.table.id}" read each other in a loop: ${names}. Give one a value of its own.`,
    );
  }
}
