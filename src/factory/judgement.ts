// For a CHECK that furrow cannot evaluate: the database is shown candidate rows, and says which pass.
import type { Database } from '../database/database.js';
import { isMet, withValues } from '../inference/checks/evaluation.js';
import { guessValue } from '../inference/checks/search.js';
import { parseSyntax } from '../inference/checks/syntax.js';
import type { CheckRule } from '../inference/constraints.js';
import { textOfRow, toSqlValue } from '../inference/sql-value.js';
import type { Column, Row } from '../schema/model.js';
import { entry } from '../support/collections.js';
import { FurrowError } from '../support/errors.js';
import { drawFor, LEFT } from './cells.js';
import { unsatisfied } from './checks.js';
import type { Draft } from './draft.js';
import { ownerOf, pin } from './revision.js';

/** Candidates in each round. Most rows need only the first. */
const ROUNDS = [24, 200, 600];

const literalLists = new WeakMap<CheckRule, readonly string[]>();

function currentValues(draft: Draft, check: CheckRule): Row {
  return Object.fromEntries(
    check.columns.map((column) => {
      const fallback = column.default;
      const value = fallback?.kind === 'sql' ? draft.value(column) : draft.settle(column);
      return [column.key, value !== LEFT ? value : fallback?.kind === 'sql' ? fallback.expression : null];
    }),
  );
}

/** Rows that differ from the current one in some free columns, and that no CHECK is known to refuse. */
function candidates(draft: Draft, check: CheckRule, current: Row, free: readonly Column[], count: number): Row[] {
  const literals = entry(literalLists, check, () => parseSyntax(check.sql).literals);
  const draws = free.map((column) => drawFor(draft, column));
  const { random } = draft.call.scope;
  random.seek(draft.stream('judgement'), draft.seq, ++draft.effort.rounds);
  const rows = Array.from({ length: count }, () => {
    const row = { ...current };
    const always = random.pick(draws);
    for (const draw of draws) {
      const guess = draw === always || random.chance(0.5) ? guessValue(draw, literals) : undefined;
      if (guess !== undefined) row[draw.column.key] = guess;
    }
    return row;
  });
  return rows.filter((row) => {
    const changed = withValues(draft, new Map(free.map((column) => [column, toSqlValue(column, row[column.key])])));
    return draft.plan.constraints.checks.every(
      (other) => draft.struggle?.waived.has(other) || isMet(other, changed) !== false,
    );
  });
}

/** A candidate that makes the CHECK itself fail, as by a cast, takes the whole statement with it. So halve until it is found. */
async function firstPassing(database: Database, check: CheckRule, rows: readonly Row[]): Promise<Row | undefined> {
  if (rows.length === 0) return undefined;
  try {
    const passing = await database.judge(check, check.columns, rows);
    return rows.find((_, position) => passing.includes(position));
  } catch (error) {
    if (
      !(error instanceof FurrowError) ||
      !['INVALID_VALUE', 'DATABASE_ERROR', 'CONSTRAINT_VIOLATION'].includes(error.code)
    )
      throw error;
    if (rows.length === 1) return undefined;
    const half = rows.length >> 1;
    return (
      (await firstPassing(database, check, rows.slice(0, half))) ?? firstPassing(database, check, rows.slice(half))
    );
  }
}

/** Pauses for the database's verdict on each CHECK that is still in doubt. */
export function askDatabase(draft: Draft, checks: readonly CheckRule[]): void {
  const { call } = draft;
  for (const check of checks) {
    if (draft.struggle?.waived.has(check) || isMet(check, draft) !== undefined) continue;
    const free = check.columns.filter(
      (column) => ownerOf(draft, column) === 'furrow' && column.default?.kind !== 'sequence',
    );
    if (free.length === 0) continue;
    const current = currentValues(draft, check);
    if (draft.effort.judged.get(check) === textOfRow(current, check.columns)) continue;

    call.pause(async (database) => {
      const accepted = call.accepted.get(check);
      const proven = accepted
        ? [{ ...current, ...Object.fromEntries(free.map(({ key }) => [key, accepted[key]])) }]
        : [];
      let found: Row | undefined;
      for (const [round, count] of ROUNDS.entries()) {
        const rows = candidates(draft, check, current, free, count);
        // A row that was refused for being a repeat gains nothing from the value that passed before.
        found = await firstPassing(
          database,
          check,
          round > 0 ? rows : [current, ...rows, ...(draft.effort.clashes.size > 0 ? [] : proven)],
        );
        if (found) break;
      }
      if (!found) throw unsatisfied(draft, check);
      for (const column of free) if (found[column.key] !== current[column.key]) pin(draft, column, found[column.key]);
      call.accepted.set(check, found);
      draft.effort.judged.set(check, textOfRow(found, check.columns));
    });
  }
}
