// One row in the making, as all code but `draft-state.ts` sees it.
import type { Cells } from '../../database/adapter.js';
import type { Reader } from '../../inference/checks/evaluation.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import type { ColumnContext } from '../../values/core/context.js';
import type { Random } from '../../values/core/random.js';
import type { Pool } from '../parents/pool.js';
import type { Attempts } from './attempts.js';
import { type Cell, OMITTED } from './cell.js';
import type { RowEnvironment } from './environment.js';
import type { Plan } from './plan.js';
import type { TableStreams } from './table-streams.js';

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

/** The entry of a pool that a key was given. */
export interface PoolEntry {
  readonly pool: Pool;
  readonly at: number;
  /** The row behind it, if that was not written yet. */
  readonly row: Draft | undefined;
}

/**
 * One row that is being made. Its cells are computed when first read, and then remembered. Reading a cell may pause.
 */
export interface Draft extends Reader {
  readonly environment: RowEnvironment;
  readonly table: Table;
  /** Before and after its layer functions are applied. */
  readonly basePlan: Plan;
  readonly plan: Plan;
  readonly origin: Origin | undefined;
  readonly index: number;
  /** 0 until it has begun. */
  readonly seq: number;
  readonly context: ColumnContext;
  readonly streams: TableStreams;

  readonly isComplete: boolean;
  /** Whether its insert has run. It `isSkipped` if a trigger kept it out of the table. */
  readonly isWritten: boolean;
  readonly isSkipped: boolean;
  /** The row as the database has it, if that was asked for. */
  readonly stored: Row | undefined;

  cell(column: Column): Cell;
  isPreset(column: Column): boolean;
  /** What the cell holds now, without computing anything. */
  peek(column: Column): unknown;
  /** The cell as far as its layers decide it. A foreign key may still be `UNLINKED`. */
  own(column: Column): unknown;
  /** The cell's value, or `OMITTED`. */
  value(column: Column): unknown;
  /** The value that will be stored. A default is decided now, and written. */
  settle(column: Column): unknown;
  /** The value by which a child points at this row. Undefined if only the insert will give it. */
  knownValue(column: Column): unknown;
  /** As `knownValue`, with a stand-in until the insert. */
  valuesOf(columns: readonly Column[]): unknown[];

  /** The rows of this call that it points at, other than the one that it is a child of. */
  readonly parents: ReadonlyMap<ForeignKey, Draft>;
  entryOf(key: ForeignKey): PoolEntry | undefined;
  /** Makes `reader` be computed again whenever `read` changes. */
  noteRead(reader: Column, read: Column): void;
  inputsOf(column: Column): Column[];

  /** Undefined until a constraint has refused something about the row. */
  readonly attempts: Attempts | undefined;
  attempt(column: Column): number;
  /** The scope's generator, moved to this row's stream for a column or a topic. */
  random(stream: Column | string, attempt?: number): Random;

  readonly edit: DraftEditor;
}

/** All the ways in which a draft changes. Each one keeps dependent cells up to date. */
export interface DraftEditor {
  /** Takes the next `seq`, and starts from no cells. */
  begin(): void;
  /** Runs the layer functions, and forgets every cell but a reserved id and what a hook set. */
  restart(): void;
  finish(): void;
  /** For a complete row that turns out to need other values. */
  reopen(): void;
  /** `cells` are those that were sent, with the ids and defaults that the writer added. */
  markWritten(cells: Cells, stored: Row | undefined, isSkipped?: boolean): void;
  /** Marks the row as refused by a constraint, and returns its `Attempts`. */
  revise(): Attempts;

  /** Gives a value to a key's column, unless it has one. */
  link(column: Column, value: unknown): void;
  unlink(columns: readonly Column[]): void;
  setParent(key: ForeignKey, parent: Draft | undefined): void;
  setEntry(key: ForeignKey, pool: Pool, at: number): void;
  /** Runs `work`, in which asking for these unlinked columns is a loop. */
  whileLinking<T>(columns: readonly Column[], work: () => T): T;

  /** Clears the cell, so that it is computed again when next read: from `cell`, if that is given. */
  forget(column: Column, cell?: Cell): void;
  /** For a value that changed outside the row, such as its parent's id. */
  change(column: Column, value: unknown): void;
  /** For a value that a hook set or saw, which is never drawn again. */
  fix(column: Column, value: unknown): void;
}

/** The columns that are set. */
export function rowOfDraft(draft: Draft): Row {
  const row: Row = {};
  for (const column of draft.table.columns)
    if (draft.peek(column) !== OMITTED) row[column.property] = draft.peek(column);
  return row;
}

/** The values for an insert. */
export function cellsOfDraft(draft: Draft): Cells {
  const cells = draft.streams.blankRow.slice();
  for (const column of draft.table.columns) {
    const value = draft.peek(column);
    if (value !== OMITTED) cells[column.index] = value;
  }
  return cells;
}
