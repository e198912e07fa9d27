import { Goals } from './goals.js';

/** How often a row was drawn again. Most rows never are, and have none. */
export class Attempts {
  /** By column position. */
  readonly columns: number[] = [];
  layers = 0;
  /** How often all that its inferred cells agree on, such as its dates, was drawn again. */
  stories = 0;
  /** Numbers the random streams of repairs. */
  rounds = 0;
  readonly goals = new Goals();
  /** See `RowNotes`. */
  readonly notes = new Map<object, unknown>();
}
