import type { Cells } from '../../database/adapter.js';
import type { Reader } from '../../inference/checks/evaluation.js';
import { defaultValue } from '../../inference/constraints.js';
import { type SqlValue, toSqlValue } from '../../inference/sql-value.js';
import { isSql } from '../../schema/internals.js';
import { sameColumnIn } from '../../schema/keys.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import type { ColumnContext } from '../../values/core/context.js';
import type { StreamId } from '../../values/core/random.js';
import { Attempts } from './attempts.js';
import { type Cell, COMPUTING, OMITTED, UNLINKED } from './cell.js';
import { computeCell, settleDefault, standIn } from './cells.js';
import { contextOf } from './context.js';
import { Dependencies } from './dependencies.js';
import type { RowEnvironment } from './environment.js';
import type { Goals } from './goals.js';
import { loopError } from './loop-error.js';
import type { Plan } from './plan.js';
import { TableStreams } from './table-streams.js';
import { callUser } from './user-code.js';

/** How a row came to be: as a parent made for `row`'s key, or as its child through `has`. */
export interface Origin {
  readonly row: Draft;
  readonly key: ForeignKey;
  readonly as: 'parent' | 'child';
  /** By column position: values that no layer may change. */
  readonly preset: readonly unknown[] | undefined;
  /** The rows, not yet written, whose keys are among the preset values. */
  readonly presetParents?: readonly [ForeignKey, Draft][] | undefined;
}

const NO_VALUES: unknown[] = [];

/** One row in the making. Its cells are computed when first asked for, and remembered. Only it changes them. */
export class Draft extends Dependencies implements Reader {
  readonly table: Table;
  readonly depth: number;
  private resolvedPlan: Plan;
  private cells: readonly Cell[];
  /** By column position. */
  private values = NO_VALUES;
  private ownStreams: TableStreams | undefined;
  private ownSeq = 0;
  private attempts: Attempts | undefined;
  private ownContext: ColumnContext | undefined;
  private storedRow: Row | undefined;
  private stage: 'computing' | 'complete' | 'written' | 'skipped' = 'computing';
  /** Whether it need only pass a CHECK against the clock now, and not at any time of the day. */
  exactClock = false;

  constructor(
    readonly environment: RowEnvironment,
    readonly basePlan: Plan,
    readonly index: number,
    readonly origin?: Origin,
  ) {
    super();
    this.table = basePlan.table;
    this.resolvedPlan = basePlan;
    this.cells = basePlan.cells;
    this.depth = origin ? origin.row.depth + 1 : 0;
  }

  /** With its layer functions applied. */
  get plan(): Plan {
    return this.resolvedPlan;
  }

  /** 0 until it has begun. */
  get seq(): number {
    return this.ownSeq;
  }

  get context(): ColumnContext {
    return (this.ownContext ??= contextOf(this));
  }

  // Its life

  get isComplete(): boolean {
    return this.stage !== 'computing';
  }

  /** Whether its turn to be written is over. A trigger may have kept it out. */
  get isWritten(): boolean {
    return this.stage === 'written' || this.stage === 'skipped';
  }

  get isSkipped(): boolean {
    return this.stage === 'skipped';
  }

  /** The row as the database has it, if that was asked for. */
  get stored(): Row | undefined {
    return this.storedRow;
  }

  /** Takes the next `seq`, and starts from no cells. */
  begin(): void {
    const { environment, table } = this;
    const past = environment.databaseValues.rowCount(table);
    this.ownSeq = this.streams.nextSeq(past);
    this.ownContext = undefined;
    this.restart();
  }

  /** Runs the layer functions, and forgets every cell but a reserved id and what a hook set. */
  restart(): void {
    const { basePlan, table, cells: oldCells, values: old } = this;
    if (basePlan.later.length > 0) {
      this.resolvedPlan = basePlan.resolve((layer, position) => {
        this.environment.scope.random.seek(this.stream(`layer ${position}`), this.ownSeq, this.attempts?.layers);
        return callUser(layer, this.context, () => `A layer function of "${table.id}"`);
      });
    }
    this.cells = this.resolvedPlan.cells;
    this.forgetDependencies();
    const values: unknown[] = (this.values = this.streams.blankRow.slice());
    const preset = this.origin?.preset;
    for (let index = 0; preset && index < preset.length; index++) values[index] = preset[index];
    for (let index = 0; index < old.length; index++) {
      const [column, cell] = [table.columns[index]!, oldCells[index]!];
      if (cell.kind === 'hook') this.setCell(column, cell);
      const isId = column.default?.kind === 'sequence' && cell.kind === 'default' && this.cell(column) === cell;
      if (isId || cell.kind === 'hook') values[index] = old[index];
    }
    for (const [key, parent] of this.origin?.presetParents ?? []) this.setParent(key, parent);
  }

  /** Lets go of what was needed only to compute the cells: a batch of drafts stays in memory until it is written. */
  finish(): void {
    this.stage = 'complete';
    this.ownContext = undefined;
  }

  /** For a row that turns out to need other values after all. */
  reopen(): void {
    this.stage = 'computing';
  }

  /** The values for an insert. */
  toCells(): Cells {
    const cells = this.values.slice();
    for (let index = 0; index < cells.length; index++) if (cells[index] === OMITTED) cells[index] = undefined;
    return cells;
  }

  /** `cells` are those that were sent, with the ids and defaults that the writer added. */
  markWritten(cells: Cells, stored: Row | undefined, isSkipped = false): void {
    this.stage = isSkipped ? 'skipped' : 'written';
    this.values = cells;
    this.storedRow = stored;
    this.attempts = undefined;
    this.forgetReads();
  }

  // Its random streams

  get streams(): TableStreams {
    return (this.ownStreams ??= TableStreams.of(this.environment.scope, this.table));
  }

  /** A stream of this row's table that belongs to no column. */
  stream(name: string): StreamId {
    return this.streams.stream(name);
  }

  /** Moves the scope's random stream to this cell's. */
  seek(column: Column, attempt = this.attempt(column)): void {
    this.environment.scope.random.seek(this.streams.columns[column.index]!, this.ownSeq, attempt);
  }

  /** Whether a constraint has refused anything about it. */
  get isRevised(): boolean {
    return this.attempts !== undefined;
  }

  attempt(column: Column): number {
    return this.attempts?.columns[column.index] ?? 0;
  }

  /** The column's next draw comes from another stream. */
  countAttempt(column: Column): void {
    this.revise().columns[column.index] = this.attempt(column) + 1;
  }

  get story(): number {
    return this.attempts?.stories ?? 0;
  }

  get goals(): Goals {
    return this.revise().goals;
  }

  /** Whether a constraint has asked for the column to be set, to be null, or neither. */
  presence(column: Column): boolean | undefined {
    return this.attempts?.goals.presence(column);
  }

  /** Marks it as revised, and gives the counts of that. */
  revise(): Attempts {
    return (this.attempts ??= new Attempts());
  }

  // Its cells

  cell(column: Column): Cell {
    return this.cells[column.index]!;
  }

  setCell(column: Column, cell: Cell): void {
    if (this.cells[column.index] === cell) return;
    if (this.cells === this.resolvedPlan.cells) this.cells = [...this.cells];
    (this.cells as Cell[])[column.index] = cell;
  }

  isPreset(column: Column): boolean {
    return this.origin?.preset?.[column.index] !== undefined;
  }

  /** What the cell holds now, without computing anything. */
  peek(column: Column): unknown {
    return this.values[column.index];
  }

  put(column: Column, value: unknown): void {
    this.values[column.index] = value;
  }

  /** The cell as far as its layers decide it. A foreign key may still be `UNLINKED`. */
  own(column: Column): unknown {
    const { values } = this;
    const { index } = column;
    if (values[index] !== undefined) return values[index];
    values[index] = COMPUTING;
    try {
      return (values[index] = computeCell(this, column, this.cells[index]!));
    } catch (error) {
      values[index] = undefined;
      throw error;
    }
  }

  /** The cell's value, or `OMITTED`. */
  value(column: Column): unknown {
    const value = this.own(column);
    if (typeof value !== 'symbol' || value === OMITTED) return value;
    if (value === UNLINKED) this.environment.linkParents(this, column);
    const found = this.values[column.index];
    if (found === COMPUTING || found === UNLINKED) throw loopError(this, column);
    return found;
  }

  /** The value that will be stored. A default is decided now, and written. */
  settle(column: Column): unknown {
    const value = this.value(column);
    if (value !== OMITTED) return value;
    return (this.values[column.index] = settleDefault(this, column));
  }

  /** What a constraint sees. */
  read(column: Column, clock: () => number): SqlValue {
    const decidedHere = column.default?.kind === 'function' || column.default?.kind === 'sequence';
    const value = decidedHere ? this.settle(column) : this.value(column);
    return value === OMITTED ? defaultValue(column, clock) : toSqlValue(column, value);
  }

  /** The value by which a child points at this row. Nothing if only the insert will give it. */
  knownValue(target: Column): unknown {
    const column = sameColumnIn(this.table, target);
    if (this.storedRow) return this.storedRow[column.property];
    const value = this.isWritten ? this.values[column.index] : this.settle(column);
    if (value === undefined || (value === OMITTED && !column.default && !column.generated)) return null;
    return value === OMITTED || isSql(value) ? undefined : value;
  }

  /** As `knownValue`, with a stand-in until the insert. */
  valuesOf(columns: readonly Column[]): unknown[] {
    return columns.map((column) => {
      const value = this.knownValue(column);
      return value === undefined ? standIn(this, sameColumnIn(this.table, column), -this.ownSeq) : value;
    });
  }

  /** The columns that are set. */
  toRow(): Row {
    const row: Row = {};
    for (const { property, index } of this.table.columns)
      if (this.values[index] !== OMITTED) row[property] = this.values[index];
    return row;
  }
}
