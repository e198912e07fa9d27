// What `fill` has found out about a column, beyond its model. Each `fill` has models of its own, so no factory call sees this.
import type { Column } from '../schema/model.js';
import type { ColumnFacts } from '../schema/source-facts.js';
import type { Draw } from './draw.js';

export interface Observations {
  readonly source?: ColumnFacts;
  /** A stored value of this column, or of one like it, which shows how dates or ids are written. */
  readonly example?: unknown;
  /** Whether its rows are a demo's everyday work, of which some is recent, some overdue and some to come. */
  readonly isCurrentWork?: boolean;
  /** Whether every row of a demo has it, though it is optional. */
  readonly isExpected?: boolean;
  /** Whether a demo's row has it, where the rest of the row decides that. */
  readonly isSet?: (draw: Draw) => boolean | undefined;
  /** Whether a demo does without this word, as long as the column takes another. */
  readonly isUnwanted?: (word: string) => boolean;
}

const NONE: Observations = {};
const observations = new WeakMap<Column, Observations>();

/** Must be called before the column's first value is drawn. */
export function observe(column: Column, more: Observations): void {
  observations.set(column, { ...observations.get(column), ...more });
}

export const observationsOf = (column: Column): Observations => observations.get(column) ?? NONE;
