// For a CHECK that furrow cannot evaluate or meet: the database is shown candidate rows, and says which pass.
import type { Database } from '../../database/database.js';
import { isMet, withValues } from '../../inference/checks/evaluation.js';
import { guessValue } from '../../inference/checks/search.js';
import { parseSyntax } from '../../inference/checks/syntax.js';
import type { CheckRule } from '../../inference/constraints.js';
import { drawingFor, typeAccepts } from '../../inference/inference.js';
import { textOfRow, toSqlValue } from '../../inference/sql-value.js';
import type { Column, Row } from '../../schema/model.js';
import { entry } from '../../support/collections.js';
import { hasCode } from '../../support/errors.js';
import { drawFor } from '../row/cell-draw.js';
import { OMITTED } from '../row/cell.js';
import type { Draft } from '../row/draft.js';
import { pause } from '../row/pause.js';
import { choose } from '../row/revision.js';
import { type Checks, freeColumns } from './checks.js';

/** Candidates in each round. Most rows need only the first. */
const ROUNDS = [24, 200, 600];

const literalLists = new WeakMap<CheckRule, readonly string[]>();

function currentValues(draft: Draft, check: CheckRule): Row {
  return Object.fromEntries(
    check.columns.map((column) => {
      const fallback = column.default;
      const value = fallback?.kind === 'sql' ? draft.value(column) : draft.settle(column);
      return [column.property, value !== OMITTED ? value : fallback?.kind === 'sql' ? fallback.expression : null];
    }),
  );
}

export class OpaqueChecks {
  /** For each row, the values that the database has passed. */
  private readonly passed = new WeakMap<Draft, Map<CheckRule, string>>();
  /** The last values that passed, in any row. */
  private readonly accepted = new Map<CheckRule, Row>();
  /** The CHECKs that no candidate made true, and that a row passed as null. Later rows skip that search. */
  private readonly oftenNull = new Set<CheckRule>();

  constructor(
    private readonly database: Database,
    private readonly checks: Checks,
  ) {}

  /** Pauses for the database's verdict on each CHECK that is still in doubt. */
  enforce(draft: Draft): boolean {
    for (const check of draft.plan.constraints.checks) {
      if (this.checks.isWaived(draft, check)) continue;
      const verdict = isMet(check, draft);
      if (verdict === true || (verdict === false && !this.checks.isReferred(draft, check))) continue;
      const free = freeColumns(draft, check);
      if (free.length === 0) continue;
      const current = currentValues(draft, check);
      if (this.passed.get(draft)?.get(check) !== textOfRow(current, check.columns))
        pause(() => this.search(draft, check, current, free));
    }
    return true;
  }

  private async search(draft: Draft, check: CheckRule, current: Row, free: readonly Column[]): Promise<void> {
    const passed = entry(this.passed, draft, () => new Map());
    const accepted = this.accepted.get(check);
    // A row that is checked again, as after a clash with a unique key, gains nothing from the value that passed before.
    const proven =
      accepted && !passed.has(check)
        ? [{ ...current, ...Object.fromEntries(free.map(({ property }) => [property, accepted[property]])) }]
        : [];
    // A random value can make a CHECK null, and so pass, by being no date or no document at all.
    const isOneOfFew = ({ type }: Column): boolean => type.kind === 'enum' || type.kind === 'boolean';
    const isUnspoiled = (row: Row): boolean =>
      free.every((column) => isOneOfFew(column) || [null, current[column.property]].includes(row[column.property]));
    // The row's own values can make the CHECK null too. Unless a null column explains that, they are only a last
    // resort.
    const isDoubted = !this.oftenNull.has(check) && !Object.values(current).includes(null);
    for (const [round, count] of ROUNDS.entries()) {
      const isLast = round === ROUNDS.length - 1;
      // Only in the last round may a value break its declared type.
      const rows = this.candidates(draft, check, current, free, count).filter(
        (row) => isLast || free.every((column) => typeAccepts(column, row[column.property])),
      );
      const tried = round > 0 ? rows : [current, ...rows, ...proven];
      let found = await this.firstPassing(check, tried, (row) => !isDoubted && isUnspoiled(row));
      if (!found && isLast && isDoubted) {
        found = await this.firstPassing(check, [current], isUnspoiled);
        if (found) this.oftenNull.add(check);
      }
      if (!found) continue;
      for (const column of free)
        if (found[column.property] !== current[column.property]) choose(draft, column, found[column.property]);
      this.accepted.set(check, found);
      passed.set(check, textOfRow(found, check.columns));
      return;
    }
    throw this.checks.unsatisfied(draft, check);
  }

  /** Rows that differ from the current one in some free columns, and that no CHECK is known to refuse. */
  private candidates(draft: Draft, check: CheckRule, current: Row, free: readonly Column[], count: number): Row[] {
    const literals = entry(literalLists, check, () =>
      [check.sql, check.calledCode ?? ''].flatMap((text) => parseSyntax(text, draft.table.dialect).literals),
    );
    const draws = free.map((column) => drawFor(draft, column));
    const random = draft.random('judgement', ++draft.edit.revise().rounds);
    const rows = Array.from({ length: count }, () => {
      const row = { ...current };
      const always = random.pick(draws);
      for (const draw of draws) {
        const guess =
          draw === always || random.chance(0.5)
            ? drawingFor(draw.column, random, () => guessValue(draw, literals))
            : undefined;
        if (guess !== undefined) row[draw.column.property] = guess;
      }
      return row;
    });
    return rows.filter((row) => {
      const changed = withValues(
        draft,
        new Map(free.map((column) => [column, toSqlValue(column, row[column.property])])),
      );
      return draft.plan.constraints.checks.every(
        (other) => !this.checks.applies(draft, other) || isMet(other, changed) !== false,
      );
    });
  }

  /** A candidate that makes the CHECK itself fail, as by a cast, fails the whole statement. The rows are then asked about in halves. */
  private async firstPassing(
    check: CheckRule,
    rows: readonly Row[],
    mayBeNull: (row: Row) => boolean,
  ): Promise<Row | undefined> {
    if (rows.length === 0) return undefined;
    try {
      const passing = await this.database.judge(check, check.columns, rows, mayBeNull);
      return rows.find((_, position) => passing.includes(position));
    } catch (error) {
      if (!hasCode(error, 'INVALID_VALUE', 'DATABASE_ERROR', 'CONSTRAINT_VIOLATION')) throw error;
      if (rows.length === 1) return undefined;
      const half = rows.length >> 1;
      return (
        (await this.firstPassing(check, rows.slice(0, half), mayBeNull)) ??
        this.firstPassing(check, rows.slice(half), mayBeNull)
      );
    }
  }
}
