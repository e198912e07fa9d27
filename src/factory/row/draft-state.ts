import type { Cells } from '../../database/adapter.js';
import { defaultValue } from '../../inference/constraints.js';
import { type SqlValue, toSqlValue } from '../../inference/sql-value.js';
import { isSql } from '../../schema/internals.js';
import { sameColumnIn } from '../../schema/keys.js';
import type { Column, Row, Table } from '../../schema/model.js';
import type { ColumnContext } from '../../values/core/context.js';
import type { Random } from '../../values/core/random.js';
import { Attempts } from './attempts.js';
import { type Cell, cell, COMPUTING, OMITTED, Redirect, UNLINKED } from './cell.js';
import { computeCell, settleDefault, standIn } from './cells.js';
import { contextOf } from './context.js';
import { Dependencies } from './dependencies.js';
import type { Draft, DraftEditor, Origin } from './draft.js';
import type { RowEnvironment } from './environment.js';
import { keysAround } from './foreign-keys.js';
import { loopError } from './loop-error.js';
import type { Plan } from './plan.js';
import { ownerOf } from './revision.js';
import { TableStreams } from './table-streams.js';
import { callUser } from './user-code.js';

const NO_VALUES: unknown[] = [];

/** The only code that writes a draft's cells. `draft.ts` says what each member does. */
export class DraftState extends Dependencies implements Draft, DraftEditor {
  readonly table: Table;
  private resolvedPlan: Plan;
  private cells: readonly Cell[];
  private values = NO_VALUES;
  private ownStreams: TableStreams | undefined;
  private ownSeq = 0;
  attempts: Attempts | undefined;
  private ownContext: ColumnContext | undefined;
  private storedRow: Row | undefined;
  private stage: 'computing' | 'complete' | 'written' | 'skipped' = 'computing';

  constructor(
    readonly environment: RowEnvironment,
    readonly basePlan: Plan,
    readonly index: number,
    readonly origin: Origin | undefined = undefined,
  ) {
    super();
    this.table = basePlan.table;
    this.resolvedPlan = basePlan;
    this.cells = basePlan.cells;
  }

  get plan(): Plan {
    return this.resolvedPlan;
  }

  get seq(): number {
    return this.ownSeq;
  }

  get edit(): DraftEditor {
    return this;
  }

  get exactClock(): boolean {
    return this.attempts?.exactClock ?? false;
  }

  get context(): ColumnContext {
    return (this.ownContext ??= contextOf(this));
  }

  get isComplete(): boolean {
    return this.stage !== 'computing';
  }

  get isWritten(): boolean {
    return this.stage === 'written' || this.stage === 'skipped';
  }

  get isSkipped(): boolean {
    return this.stage === 'skipped';
  }

  get stored(): Row | undefined {
    return this.storedRow;
  }

  begin(): void {
    const { environment, table } = this;
    const past = environment.databaseValues.rowCount(table);
    this.ownSeq = this.streams.nextSeq(past);
    this.ownContext = undefined;
    this.restart();
  }

  restart(): void {
    const { basePlan, table, cells: oldCells, values: old } = this;
    if (basePlan.later.length > 0) {
      this.resolvedPlan = basePlan.resolve((layer, position) => {
        this.random(`layer ${position}`, this.attempts?.layers);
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
    if (this.origin?.presetParents) for (const [key, parent] of this.origin.presetParents) this.setParent(key, parent);
  }

  finish(): void {
    this.stage = 'complete';
    // A batch of drafts stays in memory until it is written.
    this.ownContext = undefined;
  }

  reopen(): void {
    this.stage = 'computing';
  }

  markWritten(cells: Cells, stored: Row | undefined, isSkipped = false): void {
    this.stage = isSkipped ? 'skipped' : 'written';
    this.values = cells;
    this.storedRow = stored;
    this.attempts = undefined;
    this.forgetReads();
  }

  get streams(): TableStreams {
    return (this.ownStreams ??= TableStreams.of(this.environment.scope, this.table));
  }

  random(stream: Column | string, attempt?: number): Random {
    const { random } = this.environment.scope;
    if (typeof stream === 'string') random.seek(this.streams.stream(stream), this.ownSeq, attempt);
    else random.seek(this.streams.columns[stream.index]!, this.ownSeq, attempt ?? this.attempt(stream));
    return random;
  }

  attempt(column: Column): number {
    return this.attempts?.columns[column.index] ?? 0;
  }

  revise(): Attempts {
    return (this.attempts ??= new Attempts());
  }

  cell(column: Column): Cell {
    return this.cells[column.index]!;
  }

  private setCell(column: Column, cell: Cell): void {
    if (this.cells[column.index] === cell) return;
    if (this.cells === this.resolvedPlan.cells) this.cells = [...this.cells];
    (this.cells as Cell[])[column.index] = cell;
  }

  isPreset(column: Column): boolean {
    return this.origin?.preset?.[column.index] !== undefined;
  }

  peek(column: Column): unknown {
    return this.values[column.index];
  }

  own(column: Column): unknown {
    const { values } = this;
    const { index } = column;
    if (values[index] !== undefined) return values[index];
    values[index] = COMPUTING;
    try {
      let value = computeCell(this, column, this.cells[index]!);
      for (; value instanceof Redirect; value = computeCell(this, column, value.cell)) this.setCell(column, value.cell);
      return (values[index] = value);
    } catch (error) {
      values[index] = undefined;
      throw error;
    }
  }

  value(column: Column): unknown {
    const value = this.own(column);
    if (typeof value !== 'symbol' || value === OMITTED) return value;
    if (value === UNLINKED) this.environment.linkParents(this, column);
    const found = this.values[column.index];
    if (found === COMPUTING || found === UNLINKED) throw loopError(this, column, this.readers);
    return found;
  }

  settle(column: Column): unknown {
    const value = this.value(column);
    if (value !== OMITTED) return value;
    return (this.values[column.index] = settleDefault(this, column));
  }

  read(column: Column, clock: () => number): SqlValue {
    const decidedHere = column.default?.kind === 'function' || column.default?.kind === 'sequence';
    const value = decidedHere ? this.settle(column) : this.value(column);
    return value === OMITTED ? defaultValue(column, clock) : toSqlValue(column, value);
  }

  knownValue(target: Column): unknown {
    const column = sameColumnIn(this.table, target);
    if (this.storedRow) return this.storedRow[column.property];
    const value = this.isWritten ? this.values[column.index] : this.settle(column);
    if (value === undefined || (value === OMITTED && !column.default && !column.generated)) return null;
    return value === OMITTED || isSql(value) ? undefined : value;
  }

  valuesOf(columns: readonly Column[]): unknown[] {
    return columns.map((column) => {
      const value = this.knownValue(column);
      return value === undefined ? standIn(this, sameColumnIn(this.table, column), -this.ownSeq) : value;
    });
  }

  link({ index }: Column, value: unknown): void {
    if (this.values[index] === UNLINKED) this.values[index] = value;
  }

  unlink(columns: readonly Column[]): void {
    for (const { index } of columns) this.values[index] = UNLINKED;
  }

  whileLinking<T>(columns: readonly Column[], work: () => T): T {
    for (const column of columns) this.link(column, COMPUTING);
    try {
      return work();
    } finally {
      this.unlink(columns);
    }
  }

  forget(column: Column, replacement?: Cell): void {
    if (this.peek(column) !== undefined && !this.isPreset(column)) {
      this.values[column.index] = undefined;
      // A foreign key is chosen as a whole, whichever of its columns has changed.
      for (const key of keysAround(this, column)) {
        if (key.columns.some((member) => this.cell(member).given && ownerOf(this, member) === 'fixed')) continue;
        this.setParent(key, undefined);
        for (const member of key.columns) if (ownerOf(this, member) === 'parent') this.forget(member);
      }
      this.forgetReaders(column);
    }
    if (replacement) this.setCell(column, replacement);
  }

  change(column: Column, value: unknown): void {
    this.values[column.index] = value;
    this.forgetReaders(column);
  }

  fix(column: Column, value: unknown): void {
    this.setCell(column, cell('hook', value));
    this.values[column.index] = value;
  }

  private forgetReaders(column: Column): void {
    for (const reader of this.readersOf(column)) {
      const { kind } = this.cell(reader);
      if (kind === 'chosen' || kind === 'hook' || this.peek(reader) === COMPUTING) continue;
      const planned = this.plan.cells[reader.index]!;
      // Its function may now choose another way, so the parent that it chose is no longer the row's.
      if (kind === 'parent' && planned.kind !== 'parent')
        for (const key of keysAround(this, reader)) this.setParent(key, undefined);
      this.forget(reader, planned);
    }
  }
}
