import type { Goal } from '../../inference/checks/evaluation.js';
import { presenceIn } from '../../inference/checks/repair.js';
import type { Column } from '../../schema/model.js';

/** What constraints have asked of one row's columns so far. A later draw must meet it too. */
export class Goals {
  private readonly byColumn = new Map<Column, readonly Goal[]>();

  of(column: Column): readonly Goal[] | undefined {
    return this.byColumn.get(column);
  }

  set(column: Column, goals: readonly Goal[]): readonly Goal[] {
    this.byColumn.set(column, goals);
    return goals;
  }

  /** A goal replaces one that asked the opposite of the same thing. Returns all that the column now has. */
  add(column: Column, goals: readonly Goal[]): readonly Goal[] {
    const isReplaced = (old: Goal): boolean =>
      goals.some(
        (goal) =>
          goal.condition === old.condition ||
          (presenceIn(old) !== undefined && (presenceIn(goal) !== undefined || !presenceIn(old))),
      );
    return this.set(column, [...(this.of(column) ?? []).filter((old) => !isReplaced(old)), ...goals]);
  }

  /** Whether the column was last asked to be set, to be null, or neither. */
  presence(column: Column): boolean | undefined {
    return this.of(column)
      ?.map(presenceIn)
      .findLast((present) => present !== undefined);
  }
}
