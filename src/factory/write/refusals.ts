// Writing to a table whose triggers, policies or exclusion constraints may refuse a row. Nothing is disabled: the row is
// varied, a bounded number of times.
import { isExclusionViolation } from '../../database/connection/failures.js';
import type { Table } from '../../schema/model.js';
import { hasCode } from '../../support/errors.js';
import { canTakeParentsOf, variableColumns, type Variation } from '../constraints/variations.js';
import { cellsOfDraft, type Draft } from '../row/draft.js';

const MOST_TRIES = 24;
/** Where rows may be dropped, the first row gets more tries: once one is stored, the table no longer fails. */
const MOST_TRIES_AT_FIRST = 100;
/** An overlap is a matter of chance, so it is worth more draws. */
const MOST_TRIES_AT_OVERLAP = 150;
/** Where rows may be dropped: after this many in succession, the rest are not tried. */
const MOST_DROPPED = 3;
/**
 * Each early check reruns a deferred trigger for all earlier rows, so early checks stop after this many rows of a
 * table.
 */
const MOST_CHECKED_EARLY = 1000;

export interface RefusalParts {
  /** Writes the rows in a savepoint, and checks the `deferred` constraints. Returns how many were stored. */
  write(drafts: readonly Draft[], expected: number, deferred: readonly string[]): Promise<number>;
  /** False once a trigger has rolled the whole transaction back. */
  isActive(): boolean;
  /** Changes the row, and makes it ready to be written again. */
  vary(draft: Draft, variation: Variation): Promise<void>;
  /** Whether a row that nothing else helps may take the parents of one that was accepted. */
  readonly mayCopyParents: boolean;
  readonly checksDeferred: boolean;
}

/** A trigger can fail in any way, also by a statement of its own. */
export const isRefusal = (error: unknown): boolean =>
  hasCode(error, 'CONSTRAINT_VIOLATION', 'INVALID_VALUE', 'PERMISSION_DENIED', 'DATABASE_ERROR');

export class Refusals {
  /** What helped the last time, and is tried first. */
  private readonly remedies = new Map<Table, Variation>();
  private readonly lastAccepted = new Map<Table, Draft>();
  private readonly stored = new Map<Table, number>();
  /** The tables whose deferred triggers no version of a row satisfies. Later rows may, as lines do for an invoice. */
  private readonly leftToCommit = new Set<Table>();

  constructor(private readonly parts: RefusalParts) {}

  /** With `mayDrop`, rows that no variation gets in are left out, as long as at least one row is stored. */
  async write(wave: readonly Draft[], expected: number, mayDrop: boolean): Promise<number> {
    const refusal = await this.attempt(wave, expected);
    if (typeof refusal === 'number') return refusal;
    let [count, dropped] = [0, 0];
    for (const draft of wave) {
      const tries = mayDrop && count === 0 ? MOST_TRIES_AT_FIRST : MOST_TRIES;
      let outcome =
        dropped < MOST_DROPPED ? await this.writeOne(draft, tries, wave.length === 1 ? refusal : undefined) : refusal;
      if (typeof outcome !== 'number' && this.checkedEarly(draft.table).length > 0) {
        this.leftToCommit.add(draft.table);
        outcome = await this.writeOne(draft, tries, undefined);
      }
      if (typeof outcome === 'number') [count, dropped] = [count + outcome, 0];
      else if (!mayDrop || (count === 0 && (dropped + 1 === MOST_DROPPED || draft === wave.at(-1))))
        throw outcome.error;
      else {
        draft.edit.markWritten(cellsOfDraft(draft), undefined, true);
        dropped++;
      }
    }
    return count;
  }

  private checkedEarly(table: Table): string[] {
    const isOver = this.leftToCommit.has(table) || (this.stored.get(table) ?? 0) >= MOST_CHECKED_EARLY;
    if (!this.parts.checksDeferred || isOver) return [];
    return (table.behaviour.deferredTriggers ?? []).map(({ constraint }) => constraint);
  }

  private async attempt(drafts: readonly Draft[], expected: number): Promise<number | { error: unknown }> {
    const last = drafts.at(-1)!;
    const { table } = last;
    try {
      const count = await this.parts.write(drafts, expected, this.checkedEarly(table));
      this.stored.set(table, (this.stored.get(table) ?? 0) + count);
      if (!last.isSkipped && !last.origin) this.lastAccepted.set(table, last);
      return count;
    } catch (error) {
      if (!isRefusal(error) || !this.parts.isActive()) throw error;
      return { error };
    }
  }

  /** Returns the first refusal if nothing helps, since that is about the row as it was asked for. */
  private async writeOne(
    draft: Draft,
    tries: number,
    known: { error: unknown } | undefined,
  ): Promise<number | { error: unknown }> {
    const first = known ?? (await this.attempt([draft], 1));
    if (typeof first === 'number' || variableColumns(draft).length === 0) return first;
    const isOverlap = isExclusionViolation(first.error);
    const planned = new Set<Variation>(isOverlap ? [] : [this.remedies.get(draft.table) ?? 'full', 'full', 'bare']);
    const variations = [...planned, ...Array<Variation>(isOverlap ? MOST_TRIES_AT_OVERLAP : tries).fill('random')];
    // A trigger may accept only a few parents, which chance seldom finds twice.
    const parentsOf = this.parts.mayCopyParents && !isOverlap && this.lastAccepted.get(draft.table);
    if (parentsOf) variations.push({ parentsOf });
    for (const variation of variations) {
      if (typeof variation === 'object' && (draft.origin || !canTakeParentsOf(draft, variation.parentsOf))) continue;
      try {
        await this.parts.vary(draft, variation);
      } catch (error) {
        if (hasCode(error, 'CHECK_UNSATISFIED', 'UNIQUE_EXHAUSTED', 'NO_PARENT', 'REQUIRED_CYCLE', 'ENDLESS_CHAIN'))
          continue;
        throw error;
      }
      const outcome = await this.attempt([draft], 1);
      if (typeof outcome !== 'number') continue;
      if (!isOverlap) this.remedies.set(draft.table, variation);
      return outcome;
    }
    return first;
  }
}
