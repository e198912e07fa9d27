// What inference is given to choose one cell's value.
import { defaultValue } from '../../inference/constraints.js';
import type { Draw } from '../../inference/draw.js';
import { isSql } from '../../schema/internals.js';
import type { Column } from '../../schema/model.js';
import { hasCode } from '../../support/errors.js';
import { COMPUTING, OMITTED, UNLINKED } from './cell.js';
import type { Draft } from './draft.js';
import { keysAround } from './foreign-keys.js';
import type { Topic } from './table-streams.js';

/** `reader` stays the cell's own column, even in a copy of the draw that has another `column`. */
interface CellDraw extends Draw {
  readonly draft: Draft;
  readonly reader: Column;
}

/** Reads a column for inference, which is done again if that column changes. */
function readFor(draft: Draft, reader: Column, column: Column, read: () => unknown): unknown {
  if (draft.peek(column) === COMPUTING) return undefined;
  // While a key is deciding whether to be set, a function that reads it must get a loop error, and not link it again.
  const waiting = draft.peek(reader) === UNLINKED ? keysAround(draft, reader).flatMap((key) => key.columns) : [];
  const unlinked = waiting.filter((member) => draft.peek(member) === UNLINKED);
  try {
    const value = draft.edit.whileLinking(unlinked, () => draft.environment.scope.random.aside(read));
    draft.noteRead(reader, column);
    return value;
  } catch (error) {
    // The user's function reads this very column, so that function follows this value, and not the other way round.
    if (hasCode(error, 'COLUMN_LOOP')) return undefined;
    throw error;
  }
}

/** The value of a column that the user or a `$defaultFn` decides, for inference to agree with. */
function givenValue(draft: Draft, reader: Column, column: Column): unknown {
  if (column === reader) return undefined;
  const { kind } = draft.cell(column);
  const isGiven =
    kind === 'constant' || kind === 'function' || (kind === 'default' && column.default?.kind === 'function');
  return isGiven || kind === 'chosen' ? settledValue(draft, reader, column) : undefined;
}

function settledValue(draft: Draft, reader: Column, column: Column): unknown {
  const value = readFor(draft, reader, column, () => draft.settle(column));
  return value === OMITTED ? null : value;
}

/** What a column will store. A default in SQL is worked out here, and still left to the database. */
function siblingValue(draft: Draft, reader: Column, column: Column): unknown {
  if (column.generated || draft.cell(column).kind === 'parent') return undefined;
  return readFor(draft, reader, column, () => {
    const fallback = column.default;
    const value = fallback?.kind === 'function' ? draft.settle(column) : draft.value(column);
    if (value !== OMITTED) return isSql(value) ? undefined : value;
    if (fallback?.kind === 'constant') return fallback.value;
    const computed = defaultValue(column, () => draft.environment.scope.now);
    return typeof computed === 'symbol' ? undefined : computed;
  });
}

// These use `this`, since four closures for every cell would double the garbage of a large load.

function given(this: CellDraw, other: Column): unknown {
  return givenValue(this.draft, this.reader, other);
}

function sibling(this: CellDraw, other: Column): unknown {
  return siblingValue(this.draft, this.reader, other);
}

function earliest(this: CellDraw): number | undefined {
  const { draft, reader } = this;
  return draft.environment.ancestors.latestParentTime(draft, reader);
}

function shared<T>(this: CellDraw, topic: string, make: (draw: Draw) => T): T {
  const { draft } = this;
  const attempt = draft.attempts?.topics ?? 0;
  const memo = draft.streams.topic(topic);
  if (memo.seq !== draft.seq || memo.attempt !== attempt || memo.make !== make) drawTopic(this, memo, attempt, make);
  return memo.value as T;
}

function drawTopic(draw: CellDraw, memo: Topic, attempt: number, make: (draw: Draw) => unknown): void {
  const { draft, random } = draw;
  memo.value = random.aside(() => {
    random.seek(memo.stream, draft.seq, attempt);
    return make(draw);
  });
  memo.seq = draft.seq;
  memo.attempt = attempt;
  memo.make = make;
}

/** Moves to the cell's stream. */
export function drawFor(draft: Draft, column: Column): Draw {
  const { faker, random, now, worker } = draft.environment.scope;
  const { seq } = draft;
  const attempt = draft.attempt(column);
  draft.random(column, attempt);
  const draw: CellDraw = {
    column,
    faker,
    random,
    now,
    isInWorker: worker > 0,
    seq,
    attempt,
    draft,
    reader: column,
    given,
    sibling,
    earliest,
    shared,
  };
  return draw;
}
