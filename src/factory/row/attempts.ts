import type { Column } from '../../schema/model.js';
import { Goals } from './goals.js';

/** How often a row was drawn again. Most rows never are, and have none. */
export class Attempts {
  /** By column position. */
  readonly columns: number[] = [];
  layers = 0;
  /** How often the topics that its inferred cells agree on, such as its dates, were drawn again. */
  topics = 0;
  /** Numbers the random streams of repairs. */
  rounds = 0;
  /** Whether it need only pass a CHECK against the clock now, and not at any time of the day. */
  exactClock = false;
  readonly goals = new Goals();
  /** See `RowNotes`. */
  readonly notes = new Map<object, unknown>();

  /** The column's next draw comes from another stream. */
  count({ index }: Column): void {
    this.columns[index] = (this.columns[index] ?? 0) + 1;
  }
}
