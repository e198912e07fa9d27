// A number that is unique within a parent, such as an issue's, counts from 1 in that parent.
import { textOfKey } from '../../inference/sql-value.js';
import { tableMeaningOf } from '../../meaning/meaning.js';
import type { Column } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import { COMPUTING, OMITTED } from './cell.js';
import type { Draft } from './draft.js';

/** Parents whose count is held. Past that, the database is asked again. */
const MOST_PARENTS = 100_000;
/** Draws after which something other than the stored numbers is taken to be in the way. */
const MOST_ATTEMPTS = 20;

/** A hook may give the row another parent, under which its number would be taken. */
function mayBeMoved(draft: Draft, within: readonly Column[]): boolean {
  const { afterBuild, beforeCreate } = draft.plan.recipe;
  return afterBuild.length + beforeCreate.length > 0 && !within.every((column) => draft.isPreset(column));
}

interface Count {
  highest: number;
  /** Whether the stored rows have been looked at. */
  isChecked: boolean;
}

export class Ordinals {
  private readonly counts = new Map<Column, Map<string, Count>>();

  /** Undefined for a column that does not count. May pause. */
  next(draft: Draft, column: Column): number | undefined {
    const within = column.type.kind === 'integer' ? tableMeaningOf(draft.table).ordinals.get(column) : undefined;
    return within && this.nextWithin(draft, column, within);
  }

  private nextWithin(draft: Draft, column: Column, within: readonly Column[]): number | undefined {
    const attempt = draft.attempt(column);
    if (attempt > MOST_ATTEMPTS || within.some((one) => draft.peek(one) === COMPUTING)) return undefined;
    if (mayBeMoved(draft, within)) return undefined;
    const values = within.map((one) => draft.environment.scope.random.aside(() => draft.value(one)));
    for (const one of within) draft.noteRead(column, one);
    if (values.some((value) => value === null || value === OMITTED)) return undefined;
    const count = this.countOf(column, within, values);
    if (attempt > 0 && !count.isChecked) {
      count.highest = Math.max(count.highest, draft.environment.databaseValues.highest(column, within, values));
      count.isChecked = true;
    }
    return count.highest + Math.max(1, attempt);
  }

  noteComplete(draft: Draft): void {
    const { ordinals } = tableMeaningOf(draft.table);
    if (ordinals.size > 0) this.noteNumbers(draft, ordinals);
  }

  private noteNumbers(draft: Draft, ordinals: ReadonlyMap<Column, readonly Column[]>): void {
    for (const [column, within] of ordinals) {
      const [value, values] = [draft.peek(column), within.map((one) => draft.peek(one))];
      if (typeof value === 'symbol' || values.some((one) => typeof one === 'symbol')) continue;
      const count = this.countOf(column, within, values);
      // Counting does not jump past a number that the user gave, such as 500.
      if (draft.cell(column).kind === 'inferred' || Number(value) === count.highest + 1)
        count.highest = Math.max(count.highest, Number(value));
    }
  }

  private countOf(column: Column, within: readonly Column[], values: readonly unknown[]): Count {
    const counts = entry(this.counts, column, () => new Map<string, Count>());
    if (counts.size > MOST_PARENTS) counts.clear();
    return entry(counts, textOfKey(within, values), () => ({ highest: 0, isChecked: false }));
  }
}
