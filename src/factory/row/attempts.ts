import type { Column } from '../../schema/model.js';
import { Goals } from './goals.js';

/** Counts how often parts of a row were drawn again. Most rows never are, and so have no `Attempts`. */
export class Attempts {
  /** By column position. */
  readonly columns: number[] = [];
  layers = 0;
  /** How often the topics that its inferred cells agree on, such as its dates, were drawn again. */
  topics = 0;
  /** Numbers the random streams of repairs. */
  rounds = 0;
  /** Whether a CHECK that reads the clock need only pass now, and not at every time of the day. */
  exactClock = false;
  readonly goals = new Goals();
  /** See `RowNotes`. */
  readonly notes = new Map<object, unknown>();

  /** The column's next draw comes from another stream. */
  count({ index }: Column): void {
    this.columns[index] = (this.columns[index] ?? 0) + 1;
  }
}
