import type { Goal } from '../inference/checks/evaluation.js';
import { presenceIn } from '../inference/checks/repair.js';
import type { CheckRule, KeyRule } from '../inference/constraints.js';
import type { Column, ForeignKey } from '../schema/model.js';

export interface Clashes {
  count: number;
  /** The last refused key, and how often in a row it has come up. */
  last: number;
  repeats: number;
  /** Combinations of parents offered by the sweep, new parents, and tries to leave the key's reach. */
  offers: number;
  growths: number;
  escapes: number;
}

/** What a row remembers while a constraint refuses it. Most rows never need one. */
export class Struggle {
  /** By column position: how often each was drawn again. */
  readonly attempts: number[] = [];
  layerAttempt = 0;
  /** Repairs of CHECKs since the last clash with a key. */
  repairs = 0;
  rounds = 0;
  readonly goals = new Map<Column, Goal[]>();
  readonly clashes = new Map<KeyRule, Clashes>();
  /** Constraints that are settled for this row: left to the database, or passed by it. */
  readonly waived = new Set<CheckRule | KeyRule>();
  readonly judged = new Map<CheckRule, string>();
  /** For a sweep: how many parents each key could choose from, and the one it is to take. */
  readonly choices = new Map<ForeignKey, number>();
  readonly offered = new Map<ForeignKey, number>();
  /** Keys that are to get a new parent, and whether other rows may share it. */
  readonly growing = new Map<ForeignKey, 'own' | 'shared'>();

  /** Whether the column was last asked to be set, to be null, or neither. */
  presence(column: Column): boolean | undefined {
    return this.goals
      .get(column)
      ?.map(presenceIn)
      .findLast((present) => present !== undefined);
  }
}
