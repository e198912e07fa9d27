// Brings a row in line with its table's CHECKs, by changing the columns that are furrow's to choose.
import { type Goal, isMet } from '../../inference/checks/evaluation.js';
import { columnsOf } from '../../inference/checks/expression.js';
import { planRepair, presenceIn, type Situation } from '../../inference/checks/repair.js';
import type { CheckRule } from '../../inference/constraints.js';
import type { Column, ForeignKey } from '../../schema/model.js';
import { clip } from '../../support/arguments.js';
import { FurrowError } from '../../support/errors.js';
import type { Chooser } from '../parents/choice.js';
import { OMITTED } from '../row/cell.js';
import { debugRedo } from '../row/debug.js';
import type { Draft } from '../row/draft.js';
import { keyGroup } from '../row/foreign-keys.js';
import { meetGoals, ownerOf, redraw } from '../row/revision.js';
import { RowNotes } from '../row/row-notes.js';

const MOST_REPAIRS = 150;
/** The limit for a CHECK that an earlier row's repairs failed to meet. */
const FEW_REPAIRS = 5;
const LAST_RESORT = 50;
/** After this many repairs, a row need only pass now, and not at every time of the day. */
const REPAIRS_WITH_SAFE_CLOCK = 40;
/** After this many repairs, the row draws other parents, since the CHECK keeps refusing these. */
const REPAIRS_WITH_SAME_PARENTS = 12;
const DRAWS_OF_SAME_PARENTS = 6;

interface Progress {
  /** Since the last clash with a key. */
  repairs: number;
  /** CHECKs that the user's values fail, and that are left for the database to report. */
  readonly waived: Set<CheckRule>;
  /** CHECKs that no repair has met, and that the database is asked about. */
  readonly referred: Set<CheckRule>;
}

/** The CHECK's columns for which furrow may try any value. */
export function freeColumns(draft: Draft, check: CheckRule): Column[] {
  return check.columns.filter((column) => ownerOf(draft, column) === 'furrow' && column.default?.kind !== 'sequence');
}

/** For a column that cannot meet all its goals at once. The other columns are then repaired to follow it. */
function meetFewerGoals(draft: Draft, column: Column, own: readonly Goal[], tried: number): void {
  const alone = own.filter(({ condition }) => columnsOf(condition).length === 1);
  const failing = own.find((goal) => !alone.includes(goal) && isMet(goal, draft) === false);
  // Goals from earlier repairs may have been for a branch that the row has since left.
  for (const goals of [own, failing ? [...alone, failing] : alone, alone]) {
    if (goals.length < tried && meetGoals(draft, column, draft.edit.revise().goals.set(column, goals))) return;
    tried = goals.length;
  }
  const presences = own.filter((goal) => presenceIn(goal) !== undefined);
  meetGoals(draft, column, draft.edit.revise().goals.set(column, presences));
}

export class Checks {
  private readonly progress = new RowNotes<Progress>(() => ({ repairs: 0, waived: new Set(), referred: new Set() }));
  private readonly unrepairable = new Set<CheckRule>();

  /** With `canAsk`, `OpaqueChecks` runs afterwards and asks the database. */
  constructor(
    private readonly chooser: Chooser,
    private readonly canAsk = false,
  ) {}

  /** Returns true if no CHECK is known to fail. Otherwise it has changed something, and the row is to be looked at again. */
  enforce(draft: Draft): boolean {
    const { checks } = draft.plan.constraints;
    const failing = checks.find((check) => this.applies(draft, check) && isMet(check, draft) === false);
    if (!failing) return true;

    debugRedo(draft, `it fails the CHECK "${failing.name}"`);
    const progress = this.progress.of(draft);
    const mostRepairs = this.unrepairable.has(failing) ? FEW_REPAIRS : MOST_REPAIRS;
    if (++progress.repairs > REPAIRS_WITH_SAFE_CLOCK) draft.edit.revise().exactClock = true;
    if (progress.repairs <= mostRepairs && this.repair(draft, failing)) return false;

    // The database reports a failure that the user's own values cause.
    const isSetByUser = (column: Column): boolean => ['fixed', 'function'].includes(ownerOf(draft, column));
    const related = checks.filter((check) => check.columns.some((column) => failing.columns.includes(column)));
    const isWaived = related.some((check) => check.columns.some(isSetByUser));
    if (!isWaived && !(this.canAsk && freeColumns(draft, failing).length > 0)) throw this.unsatisfied(draft, failing);
    if (progress.repairs > mostRepairs) this.unrepairable.add(failing);
    (isWaived ? progress.waived : progress.referred).add(failing);
    progress.repairs = 0;
    return false;
  }

  isWaived(draft: Draft, check: CheckRule): boolean {
    return this.progress.find(draft)?.waived.has(check) === true;
  }

  isReferred(draft: Draft, check: CheckRule): boolean {
    return this.progress.find(draft)?.referred.has(check) === true;
  }

  /** Whether furrow's own evaluation of the CHECK counts for this row. */
  applies(draft: Draft, check: CheckRule): boolean {
    return !this.isWaived(draft, check) && !this.isReferred(draft, check);
  }

  /** Resets the row's repairs, after another constraint has changed the row. */
  startOver(draft: Draft): void {
    const progress = this.progress.find(draft);
    if (progress) progress.repairs = 0;
  }

  /** Takes one step towards the goal, changing none of the `spared` columns. False if it cannot be reached. */
  repair(draft: Draft, goal: Goal, isSpared: (column: Column) => boolean = () => false): boolean {
    draft.random('repair', ++draft.edit.revise().rounds);
    const { cost, goals, changes } = planRepair(goal, this.situationOf(draft, isSpared));
    if (cost === Infinity || changes.length === 0) return false;

    for (const column of new Set(changes)) {
      const own = goals.filter(({ condition }) => columnsOf(condition).includes(column));
      const all = draft.edit.revise().goals.add(column, own);
      if (ownerOf(draft, column) === 'parent') this.redrawParent(draft, column);
      else if (!meetGoals(draft, column, all)) meetFewerGoals(draft, column, own, all.length);
    }
    return true;
  }

  unsatisfied(draft: Draft, check: CheckRule): FurrowError {
    const { table } = draft;
    const free = check.columns.filter((column) => this.isFree(draft, column));
    const line = (free.length > 0 ? free : check.columns)
      .map((column) => `${column.property}: ({ faker }) => …`)
      .join(', ');
    const text = check.sql.replace(/\s+/g, ' ').trim();
    return new FurrowError(
      'CHECK_UNSATISFIED',
      `furrow found no row of "${table.id}" that passes the CHECK "${check.name}" (${clip(text, 160)}). ` +
        `Give it values that do: defineFactory(${table.name}, { ${line} }).`,
    );
  }

  private redrawParent(draft: Draft, column: Column): void {
    const { alternatives } = this.chooser;
    const isStuck =
      this.progress.of(draft).repairs > REPAIRS_WITH_SAME_PARENTS && draft.attempt(column) >= DRAWS_OF_SAME_PARENTS;
    const key = isStuck ? keyGroup(column).find(({ columns }) => columns.includes(column)) : undefined;
    if (key && alternatives && !alternatives.widen(key) && alternatives.hasFew(draft, key))
      alternatives.requestNew(draft, key, 'shared');
    redraw(draft, column);
  }

  private isFree(draft: Draft, column: Column): boolean {
    const owner = ownerOf(draft, column);
    if (owner !== 'parent') return owner === 'furrow';
    return (
      column.notNull || !keyGroup(column).some((key) => this.chooser.isPostponed(key) && key.columns.includes(column))
    );
  }

  /** Whether the column is an optional key to its own table, and the row the first, which should be a root. */
  private staysRoot(draft: Draft, column: Column): boolean {
    const isAtRoot = (key: ForeignKey): boolean =>
      key.columns.includes(column) && this.chooser.alternatives?.isAtRoot(draft, key) === true;
    return !column.notNull && draft.peek(column) === OMITTED && keyGroup(column).some(isAtRoot);
  }

  private situationOf(draft: Draft, isSpared: (column: Column) => boolean): Situation {
    const { random } = draft.environment.scope;
    return {
      exactClock: draft.exactClock,
      read: (column, clock) => random.aside(() => draft.read(column, clock)),
      random,
      noise: 0.5 + this.progress.of(draft).repairs,
      mayBeNull: (column) => !column.notNull && !draft.cell(column).given,
      price: (column) => {
        if (!this.isFree(draft, column) || isSpared(column)) return Infinity;
        const { kind } = draft.cell(column);
        if (column.default?.kind === 'sequence' || (kind === 'parent' && this.staysRoot(draft, column)))
          return LAST_RESORT;
        // A default is the application's own choice, and an earlier repair had its reason.
        if (kind === 'default' && column.default) return column.default.kind === 'function' ? 12 : 3;
        return draft.attempts?.goals.of(column) ? 2 : 1;
      },
    };
  }
}
