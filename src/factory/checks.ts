// Brings a row in line with its table's CHECKs, by changing the columns that are furrow's to choose.
import { type Goal, isMet } from '../inference/checks/evaluation.js';
import { columnsOf } from '../inference/checks/expression.js';
import { planRepair, presenceIn, type Situation } from '../inference/checks/repair.js';
import type { CheckRule } from '../inference/constraints.js';
import type { Column } from '../schema/model.js';
import { clip } from '../support/arguments.js';
import { FurrowError } from '../support/errors.js';
import { LEFT } from './cells.js';
import type { Draft } from './draft.js';
import { keyGroup } from './links.js';
import { wouldBeRoot } from './parents.js';
import { addGoals, meetGoals, ownerOf, redraw } from './revision.js';

const MOST_REPAIRS = 150;
const LAST_RESORT = 50;
/** From here on, a row no longer has to pass at any time of the day. */
const REPAIRS_WITH_SAFE_CLOCK = 40;

function isFree(draft: Draft, column: Column): boolean {
  const owner = ownerOf(draft, column);
  if (owner !== 'parent') return owner === 'furrow';
  const postponed = draft.call.options.fill?.postponed;
  return column.notNull || !keyGroup(column).some((key) => postponed?.has(key) && key.columns.includes(column));
}

function situationOf(draft: Draft): Situation {
  const { effort, call } = draft;
  return {
    exactClock: draft.exactClock,
    read: (column, clock) => call.scope.random.aside(() => draft.read(column, clock)),
    random: call.scope.random,
    noise: 0.5 + effort.repairs,
    mayBeNull: (column) => !column.notNull && !draft.cells[column.index]!.source,
    price(column) {
      if (!isFree(draft, column)) return Infinity;
      const { kind } = draft.cells[column.index]!;
      if (
        column.default?.kind === 'sequence' ||
        (kind === 'parent' && wouldBeRoot(draft, column) && draft.values[column.index] === LEFT)
      )
        return LAST_RESORT;
      // A default is the application's own choice, and an earlier repair had its reason.
      if (kind === 'left' && column.default) return column.default.kind === 'function' ? 12 : 3;
      return effort.goals.has(column) ? 2 : 1;
    },
  };
}

/** Takes one step towards the goal. False if the columns that furrow may change cannot reach it. */
export function applyRepair(draft: Draft, goal: Goal): boolean {
  const { effort, call } = draft;
  call.scope.random.seek(draft.stream('repair'), draft.seq, ++effort.rounds);
  const { cost, goals, changes } = planRepair(goal, situationOf(draft));
  if (cost === Infinity || changes.length === 0) return false;

  for (const column of new Set(changes)) {
    const own = goals.filter(({ condition }) => columnsOf(condition).includes(column));
    const all = addGoals(draft, column, own);
    if (ownerOf(draft, column) === 'parent') redraw(draft, column);
    else if (!meetGoals(draft, column, all)) {
      // Goals from earlier repairs may have been for a branch that the row has since left.
      effort.goals.set(column, all.length > own.length ? own : own.filter((one) => presenceIn(one) !== undefined));
      meetGoals(draft, column, effort.goals.get(column)!);
    }
  }
  return true;
}

export function unsatisfied(draft: Draft, check: CheckRule): FurrowError {
  const { table } = draft;
  const free = check.columns.filter((column) => isFree(draft, column));
  const line = (free.length > 0 ? free : check.columns).map((column) => `${column.key}: ({ faker }) => …`).join(', ');
  const text = check.sql.replace(/\s+/g, ' ').trim();
  return new FurrowError(
    'CHECK_UNSATISFIED',
    `furrow found no row of "${table.id}" that passes the CHECK "${check.name}" (${clip(text, 160)}). ` +
      `Give it values that do: defineFactory(${table.name}, { ${line} }).`,
  );
}

/** Returns true if no CHECK is known to fail. Otherwise it has changed something, and the row is to be looked at again. */
export function meetChecks(draft: Draft, checks: readonly CheckRule[]): boolean {
  const { call } = draft;
  const failing = checks.find((check) => !draft.struggle?.waived.has(check) && isMet(check, draft) === false);
  if (!failing) return true;

  const { effort } = draft;
  const mostRepairs = call.waived.has(failing) ? 5 : MOST_REPAIRS;
  if (++effort.repairs > REPAIRS_WITH_SAFE_CLOCK) draft.exactClock = true;
  if (effort.repairs <= mostRepairs && applyRepair(draft, failing)) return false;

  // The user's own values are theirs to get wrong, and the database's to refuse.
  const isUsers = (column: Column): boolean => ['fixed', 'function'].includes(ownerOf(draft, column));
  const related = checks.filter((check) => check.columns.some((column) => failing.columns.includes(column)));
  if (!related.some((check) => check.columns.some(isUsers))) throw unsatisfied(draft, failing);
  if (effort.repairs > mostRepairs) call.waived.add(failing);
  effort.waived.add(failing);
  effort.repairs = 0;
  return false;
}
